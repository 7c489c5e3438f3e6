import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createClient } from '../../src/client/index.js';
import { PBAC } from '../../src/index.js';
import { SEED } from '../support/arbitraries.js';
import { allow, policy } from '../support/policies.js';
import { granting } from './snapshots.js';

const withAliases = (aliases) =>
  createClient(granting('yes', 'doc:read', 'users.list', 'GET /a(b)', 'é:😀', '@x'), { aliases });
const { check } = withAliases({});

test.each([
  ['yes | no & no', true],
  ['no & no | yes', true],
  ['(yes | no) & no', false],
  ['!no & no', false],
  ['!yes | yes', true],
  ['!(yes | yes)', false],
  ['!!yes', true],
  ['\n yes&!no\t', true],
  ['DOC:Read & users.list & é:😀', true],
  ["'GET /a(b)' & '@x'", true],
  ['doc:*', false],
  ['constructor | __proto__', false],
])('%j is %s', (expression, value) => expect(check(expression)).toBe(value));

test('a printed tree has the value of the tree', () => {
  const RANK = { '|': 1, '&': 2 };
  const wrap = (node, rank) => (node.rank < rank ? `(${node.text})` : node.text);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 6 },
      fc.boolean().map((value) => ({ text: value ? 'yes' : 'no', value, rank: 3 })),
      tie('tree').map((node) => ({ text: `!${wrap(node, 3)}`, value: !node.value, rank: 3 })),
      fc.tuple(tie('tree'), fc.constantFrom('&', '|'), tie('tree')).map(([left, sign, right]) => ({
        text: `${wrap(left, RANK[sign])} ${sign}${wrap(right, RANK[sign])}`,
        value: sign === '&' ? left.value && right.value : left.value || right.value,
        rank: RANK[sign],
      })),
    ),
  }));
  const property = fc.property(tree, ({ text, value }) => {
    expect(check(text)).toBe(value);
    expect(withAliases({ it: text }).check('!@it')).toBe(!value);
  });
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test.each([
  ['', 'Expected an action, an alias or "(" at position 0'],
  ['yes |', 'Expected an action, an alias or "(" at position 5'],
  ['yes && yes', 'Expected an action, an alias or "(" at position 5'],
  ['yes || yes', 'Expected an action, an alias or "(" at position 5'],
  ['no & ()', 'Expected an action, an alias or "(" at position 6'],
  ["yes | 'open", 'Expected an action, an alias or "(" at position 6'],
  ['"yes"', 'Expected an action, an alias or "(" at position 0'],
  ["!''", 'Expected an action, an alias or "(" at position 1'],
  ['yes yes', 'Expected "&" or "|" at position 4'],
  ['yes,no', 'Expected "&" or "|" at position 3'],
  ['yes!', 'Expected "&" or "|" at position 3'],
  ['(yes))', 'Expected "&" or "|" at position 5'],
  ['(yes | no', 'Expected "&", "|" or ")" at position 9'],
  ['yes | @gone', 'Unknown alias "@gone" at position 6'],
  ['!@constructor', 'Unknown alias "@constructor" at position 1'],
  ['@__proto__', 'Unknown alias "@__proto__" at position 0'],
])('%j: %s', (expression, message) => {
  expect(() => check(expression)).toThrow(
    new SyntaxError(`${message} of ${JSON.stringify(expression)}.`),
  );
});

test('brackets nest 32 deep, and length alone never fills the stack', () => {
  const nested = (depth) => `${'('.repeat(depth)}yes${')'.repeat(depth)}`;
  expect(check(nested(32))).toBe(true);
  for (const depth of [33, 50_000])
    expect(() => check(nested(depth))).toThrow('More than 32 levels of brackets at position 32');
  expect(check(`${'!'.repeat(50_001)}yes`)).toBe(false);
  expect(check(`${'no | '.repeat(20_000)}yes`)).toBe(true);
});

describe('aliases', () => {
  const chain = (length, body) =>
    Object.fromEntries(
      Array.from({ length }, (_, at) => [`a${at}`, at === 0 ? 'yes' : body(`@a${at - 1}`)]),
    );

  test('nest in groups, use later ones, and bind as a whole', () => {
    const client = withAliases({
      top: '@doc.team.either & @prüfer',
      doc: { team: { either: 'yes | no' } },
      prüfer: 'doc:read',
    });
    expect(client.check('@top')).toBe(true);
    expect(client.check('@doc.team.either & no')).toBe(false);
    expect(() => client.check('@doc.team')).toThrow('Unknown alias "@doc.team"');
  });

  test('get the resource, context and field of each call', () => {
    const Condition = { Bool: { open: true } };
    const snapshot = new PBAC(policy(allow({ Resource: 'r', Field: 'f', Condition }))).toJSON();
    const client = createClient(snapshot, { aliases: { both: 'a & b' } });
    expect(client.check('@both', 'r', { open: true }, 'f')).toBe(true);
    expect(client.check('@both', 's', { open: true }, 'f')).toBe(false);
    expect(client.check('@both', 'r', { open: false }, 'f')).toBe(false);
    expect(client.check('@both', 'r', { open: true }, 'g')).toBe(false);
  });

  test('a forgotten @ is an error, and quotes name the action', () => {
    const client = createClient(granting('*'), { aliases: { editor: "!'editor'" } });
    expect(() => client.check('editor')).toThrow("Expected @editor or 'editor' at position 0");
    expect([client.check('@editor'), client.check("'editor'")]).toEqual([false, true]);
  });

  test('a chain that doubles at each step is not expanded', () => {
    const aliases = chain(32, (last) => `${'('.repeat(32)}${last} & ${last}${')'.repeat(32)}`);
    expect(withAliases(aliases).check('@a31')).toBe(true);
  });

  const loop = {};
  loop.group = loop;
  test.each([
    [{ a: '@a' }, '@a uses itself at position 0 of "@a", in @a.'],
    [{ a: 'yes | @g.b', g: { b: '!@a' } }, '@a uses itself at position 1 of "!@a", in @a > @g.b.'],
    [{ a: 'no & @b' }, 'Unknown alias "@b" at position 5 of "no & @b", in @a.'],
    [{ g: { a: 'yes &' } }, 'at position 5 of "yes &", in @g.a.'],
    [{ a: '' }, 'at position 0 of "", in @a.'],
    [chain(33, (last) => last), 'More than 32 levels of aliases'],
    [loop, 'at most 32 deep'],
    [{ g: { a: ['yes'] } }, '"aliases.g.a" must hold expressions'],
    [{ a: undefined }, '"aliases.a" must hold expressions'],
    ['yes', '"aliases" must hold expressions'],
    [{ 'a.b': 'yes' }, 'Cannot name an alias or group "a.b".'],
    [{ '@a': 'yes' }, 'Cannot name an alias or group "@a".'],
    [{ constructor: 'yes' }, 'Cannot name an alias or group "constructor".'],
    [JSON.parse('{"__proto__":{"a":"yes"}}'), 'Cannot name an alias or group "__proto__".'],
  ])('set-up refuses case %#', (aliases, message) => {
    expect(() => createClient(undefined, { aliases })).toThrow(message);
  });
});
