// The reader is held against two others: `JSON.parse`, and jsonc-parser for comments and positions.
import fc from 'fast-check';
import { parse, parseTree } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { validatePolicy } from '../../src/index.js';
import { DEFAULT_LIMITS } from '../../src/policy/limits.js';
import { Findings } from '../../src/validate/findings.js';
import { parseJson } from '../../src/validate/parse-json.js';
import { SEED } from '../support/arbitraries.js';
import { allow, policy } from '../support/policies.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1500);
const LENIENT = { allowTrailingComma: true };
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: RUNS });

function read(text) {
  const findings = new Findings(DEFAULT_LIMITS.diagnostics);
  const source = findings.collect(() => parseJson(text, DEFAULT_LIMITS, findings));
  return { source, codes: findings.list().map(({ code }) => code) };
}

const gap = fc.constantFrom('', '', ' ', '\t', '\r\n', '\r', '/* "[, */', '/***/', '// "{\n');
const string = fc
  .array(fc.constantFrom(...'a é😀{],:/*', '\\"', '\\\\', '\\/', '\\n', '\\u0061', '\\ud800'))
  .map((parts) => `"${parts.join('')}"`);
const word = fc.constantFrom('true', 'false', 'null', '0', '-0', '12', '-1.50', '1e3', '2E-2');
const spaced = (token) => fc.tuple(gap, token, gap).map((parts) => parts.join(''));
const enclosed = (open, members, close) =>
  fc
    .tuple(fc.array(members, { maxLength: 4 }), fc.constantFrom('', '', ','))
    .map(([list, comma]) => `${open}${list.join()}${list.length > 0 ? comma : ''}${close}`);
const { text: withComments } = fc.letrec((tie) => ({
  text: spaced(
    fc.oneof(
      { maxDepth: 3 },
      fc.oneof(string, word),
      enclosed('[', tie('text'), ']'),
      enclosed(
        '{',
        fc.tuple(spaced(string), tie('text')).map((pair) => pair.join(':')),
        '}',
      ),
    ),
  ),
}));

test('strict JSON reads as JSON.parse reads it, without a finding', () => {
  holds(fc.json({ stringUnit: 'binary', maxDepth: 4 }), (text) => {
    // Past 2^53, an integer keeps its digits.
    fc.pre(!/\d{16}/.test(text.replace(/\.\d+/g, '')));
    const { source, codes } = read(text);
    expect(codes).toEqual([]);
    expect(JSON.stringify(source.value)).toBe(JSON.stringify(JSON.parse(text)));
  });
});

test('a damaged text is refused, or read, exactly as by jsonc-parser', () => {
  const insert = fc.constantFrom(
    '',
    ...'{}[]",:\\/*-+.e01u \n\t\0\u00a0',
    '//',
    '/*',
    '*/',
    'null',
  );
  let refused = 0;
  holds(withComments, fc.nat(), fc.nat(2), insert, (whole, place, cut, inserted) => {
    const at = place % (whole.length + 1);
    const text = whole.slice(0, at) + inserted + whole.slice(at + cut);
    const errors = [];
    const expected = parse(text, errors, LENIENT);
    const { source, codes } = read(text);
    expect(source === undefined).toBe(errors.length > 0);
    if (!source) refused++;
    else if (!codes.includes('duplicate-key')) expect(source.value).toEqual(expected);
  });
  expect(refused).toBeGreaterThan(RUNS / 5);
  expect(refused).toBeLessThan(RUNS * 0.9);
});

/** Each value's path and offsets. Of a key that stands twice, the first counts. */
function placesIn(node, path = [], key = node) {
  const members = new Map();
  for (const [index, child] of (node.children ?? []).entries()) {
    const [name, value] = node.type === 'object' ? child.children : [child, child];
    const step = node.type === 'object' ? name.value : index;
    if (!members.has(step)) members.set(step, placesIn(value, [...path, step], name));
  }
  return [[path, key.offset, node.offset], ...[...members.values()].flat()];
}

test('each value and key is found where it stands, in whatever order they are asked for', () => {
  holds(withComments, fc.nat(), (text, turn) => {
    const { source } = read(text);
    const places = placesIn(parseTree(text, [], LENIENT));
    places.unshift(...places.splice(turn % places.length));
    for (const [path, keyOffset, offset] of places) {
      expect([source.locate(path, 'key'), source.locate(path, 'value')]).toEqual([
        keyOffset,
        offset,
      ]);
      expect(source.locate([...path, 'missing', 0], 'value')).toBe(offset);
    }
  });
});

test.each([
  ['escapes', `"${'\\n'.repeat(5_000_000)}"`, 'wrong-type'],
  ['escapes that never end', `"${'\\"'.repeat(5_000_000)}`, 'syntax'],
  ['plain text that never ends', `["${'a'.repeat(10_000_000)}`, 'truncated'],
  ['a comment that never ends', `[/*${'*'.repeat(10_000_000)}`, 'truncated'],
  ['digits', `[${'1'.repeat(10_000_000)}x]`, 'syntax'],
])('10 MB of %s do not overflow the stack of a pattern', (_, text, code) => {
  const limits = { documentBytes: Infinity, stringLength: Infinity };
  expect(validatePolicy(text, { limits }).diagnostics.map((one) => one.code)).toEqual([code]);
});

test.each([1, 2, 100])('faults past a limit of %i diagnostics are never passed over', (limit) => {
  const many = Array.from({ length: 5000 }, (_, index) => [
    ' '.repeat(index % 200) + 'k'.repeat(index / 200),
    null,
  ]);
  for (const faulty of [
    { Action: many },
    Object.fromEntries(many),
    { Principal: Object.fromEntries(many) },
    { Condition: { Bool: Object.fromEntries(many) } },
  ]) {
    const { valid, diagnostics } = validatePolicy(policy(allow(faulty)), {
      limits: { diagnostics: limit },
    });
    expect(valid).toBe(false);
    expect(diagnostics).toHaveLength(limit);
    if (limit > 1) expect(diagnostics.at(-1).code).toBe('too-many-diagnostics');
  }
});
