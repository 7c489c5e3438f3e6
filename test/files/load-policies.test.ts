import { execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { TimeWindow } from '../../conditions/index.js';
import { loadPolicies } from '../../src/files/index.js';
import { PBAC, PolicyError } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { folderWith } from './folder.js';

/** Each file holds a policy whose `Id` is the file's name. */
const folderOf = (names, others = {}) =>
  folderWith({
    ...Object.fromEntries(names.map((Id) => [Id, { Id, ...policy(deny()) }])),
    ...others,
  });
const idsOf = async (globs, cwd) => (await loadPolicies(globs, { cwd })).map(({ Id }) => Id);
const failure = (globs, options) => loadPolicies(globs, options).catch((error) => error);

test('JSON, JSON with comments, YAML, lists and wrappers go straight into an engine', async () => {
  const cwd = folderWith({
    'a.json': [policy(allow()), { PolicyDocument: policy(deny({ Resource: 'a' })) }],
    'b.jsonc': `// note\n${JSON.stringify(policy(deny({ Resource: 'b' })))}`,
    'c.YML': 'Statement: { Effect: Deny, Action: "*", Resource: c }',
    'd.policy': 'Statement: { Effect: Deny, Action: "*", Resource: d }',
    'e.policy': policy(deny({ Resource: 'e' })),
  });
  const policies = await loadPolicies('*', { cwd });
  expect(policies[0]).toStrictEqual(policy(allow()));
  const pbac = new PBAC(policies);
  expect([...'abcdef'].filter((resource) => pbac.evaluate({ action: 'x', resource }))).toEqual([
    'f',
  ]);
});

describe('globs', () => {
  const cwd = folderOf(
    ['b.json', 'a.json', 'Z.json', 'c.yaml', '.dot.json', 'x/d.json', 'x/y/e.yml', '.git/f.json'],
    { 'x/README.md': '# Policies' },
  );

  test.each([
    ['*.json', 'Z.json a.json b.json'],
    ['./?.{json,yaml,yml}', 'Z.json a.json b.json c.yaml'],
    ['[!a].json', 'Z.json b.json'],
    ['@(a|c).*', 'a.json c.yaml'],
    ['./!(a|Z).json', 'b.json'],
    ['.*.json', '.dot.json'],
    ['**/*.json', 'Z.json a.json b.json x/d.json'],
    ['*/d.json', 'x/d.json'],
    ['**/y/**', 'x/y/e.yml'],
    ['x', 'x/d.json x/y/e.yml'],
    ['.', 'Z.json a.json b.json c.yaml x/d.json x/y/e.yml'],
    ['{x/y,a.json}', 'a.json x/y/e.yml'],
    ['x/../a.*', 'a.json'],
    [['b.json', '*.json', './a.json'], 'b.json Z.json a.json'],
    [['.', '!x', '!./[ab].json'], 'Z.json c.yaml'],
    [['!**/*.json', '.'], 'c.yaml x/y/e.yml'],
    [['a.json', 'b.json', '!b.json'], 'a.json'],
  ])('%j finds %s', async (globs, ids) => expect(await idsOf(globs, cwd)).toEqual(ids.split(' ')));

  test('may be absolute, above the folder, or a URL', async () => {
    expect(await idsOf([join(cwd, '*.json'), `!${cwd}/[ab].*`], '/')).toEqual(['Z.json']);
    expect(await idsOf(['../*.json', '!**/[ab].json'], join(cwd, 'x'))).toEqual(['Z.json']);
    expect(await idsOf(pathToFileURL(join(cwd, 'a.json')), undefined)).toEqual(['a.json']);
    expect(await idsOf('a.json', pathToFileURL(cwd))).toEqual(['a.json']);
  });

  test.each([
    [['a.json', 'deny/*.json'], 'deny'],
    [['a.json', '*.yml'], 'No file matches "*.yml"'],
    [['a.json', 'deny.json'], 'Cannot read "deny.json": it does not exist'],
    ['{a,deny}.json', 'Cannot read "deny.json"'],
    ['{x,deny}/*.json', 'Cannot read "deny"'],
    [['a.json', 'x/*.json', '!**/d.json'], 'No file matches "x/*.json"'],
    ['!a.json', 'No file matches'],
  ])('%j is an error, since a Deny may be missing', async (globs, message) => {
    const error = await failure(globs, { cwd });
    expect([error.code, error.message]).toEqual(['ENOENT', expect.stringContaining(message)]);
  });
});

describe('names that hold glob characters', () => {
  const names = [
    '[id].json',
    'i.json',
    '!no.json',
    'a (1).json',
    '{a,b} [x] (y)/p.json',
    '\n.json',
  ];
  const cwd = folderOf(names);

  test.each(names)('%j is that file', async (name) => {
    expect(await idsOf(name, cwd)).toEqual([name]);
    expect(await idsOf(join(cwd, name), cwd)).toEqual([name]);
  });

  test('are found by globs, and may lead one', async () => {
    expect(await idsOf('**/*.json', cwd)).toEqual(names.toSorted());
    expect(await idsOf('* (1).json', cwd)).toEqual(['a (1).json']);
    expect(await idsOf(join(cwd, '{a,b} [x] (y)/*.json'), '/')).toEqual([names[4]]);
  });

  test('a file named *.json hides no other', async () =>
    expect(await idsOf('*.json', folderOf(['*.json', 'deny.json']))).toEqual([
      '*.json',
      'deny.json',
    ]));
});

describe('links', () => {
  test('are followed, and loops end', async () => {
    const cwd = folderOf(['p/a.json', 'q/b.json'], {
      'p/q': { linkTo: '../q' },
      'p/self': { linkTo: '.' },
      'q/back': { linkTo: '../p' },
      'p/same.json': { linkTo: 'a.json' },
    });
    expect(await idsOf('p/**/*.json', cwd)).toEqual(['p/a.json', 'q/b.json']);
  });

  test('of a Kubernetes volume give each file once', async () => {
    const cwd = folderOf(['..2026/a.json'], {
      '..data': { linkTo: '..2026' },
      'a.json': { linkTo: '..data/a.json' },
    });
    expect(await idsOf('.', cwd)).toEqual(['..2026/a.json']);
  });

  test.each([
    ['deny.json', 'gone.json', '*.json', 'broken link'],
    ['deny.json', 'deny.json', '*.json', 'in a circle'],
    ['denies', 'gone', '**/*.json', 'broken link'],
  ])('%s → %s is an error under %s, unless left out', async (name, linkTo, glob, cause) => {
    const cwd = folderOf(['a.json'], { [name]: { linkTo } });
    await expect(idsOf(glob, cwd)).rejects.toThrow(new RegExp(`"${name}": .*${cause}`));
    expect(await idsOf([glob, `!${name}`], cwd)).toEqual(['a.json']);
  });
});

test('a pipe that a glob meets is an error, not a wait', async () => {
  const cwd = folderOf(['a.json']);
  execFileSync('mkfifo', [join(cwd, 'b.json')]);
  await expect(idsOf('*.json', cwd)).rejects.toThrow('"b.json": it is not a regular file');
});

describe('faults', () => {
  test('of every file come in one PolicyError, each with its place', async () => {
    const cwd = folderWith({
      'p/a.json': [policy(deny()), policy(allow({ Effect: 'deny' }))],
      'p/b.json': policy(allow()),
      'p/c.yaml': 'Statement:\n  Effect: Deny\n  Action: a:b\n  Resourse: r\n',
    });
    const error = await failure('p', { cwd, warnings: { 'no-resource': 'off' } });
    expect(error).toBeInstanceOf(PolicyError);
    expect(error.diagnostics).toMatchObject([
      { file: 'p/a.json', line: 16, column: 19, document: 1, path: '/Statement/0/Effect' },
      { file: 'p/c.yaml', line: 4, column: 3, code: 'unknown-element' },
    ]);
    expect(error.message).toMatch(/p\/c\.yaml:4:3 .*Did you mean "Resource"\?/);
  });

  test('an empty list is named as the cause', async () =>
    expect((await failure('a.json', { cwd: folderWith({ 'a.json': '[]' }) })).message).toContain(
      'The list of policies is empty.',
    ));

  test.each(['', '[]', 'null'])('a file that holds only %j is one', async (text) =>
    expect(await failure('a.json', { cwd: folderWith({ 'a.json': text }) })).toBeInstanceOf(
      PolicyError,
    ),
  );

  test('a file too large for any buffer is refused for its size', async () => {
    const cwd = folderWith({ 'a.json': '{' });
    truncateSync(join(cwd, 'a.json'), 2 ** 33);
    expect((await failure('a.json', { cwd })).diagnostics).toMatchObject([
      { code: 'limit-exceeded', file: 'a.json', line: 1, column: 1 },
    ]);
  });

  test('the size limit is exact', async () => {
    const text = JSON.stringify(policy(deny())).padEnd(65_536 * 2);
    const cwd = folderWith({ 'fits.json': text, 'over.json': `${text} ` });
    const options = { cwd, limits: { documentBytes: text.length } };
    expect(await loadPolicies('fits.json', options)).toHaveLength(1);
    await expect(loadPolicies('over.json', options)).rejects.toThrow('larger than the limit');
  });
});

describe('options', () => {
  const Condition = { TimeWindow: { now: 'Mon UTC' } };
  const cwd = folderWith({ 'a.json': policy(allow()), 'b.json': policy(deny({ Condition })) });

  test('are those of validatePolicy', async () => {
    const codes = async (...given) => (await failure(...given)).diagnostics.map(({ code }) => code);
    expect(await codes('a.json', { cwd, warnings: { 'allow-all': 'error' } })).toEqual([
      'allow-all',
    ]);
    expect(await codes('b.json', { cwd })).toEqual(['unknown-operator']);
    const conditions = { TimeWindow };
    expect(await loadPolicies('b.json', { cwd, conditions })).toHaveLength(1);
    const catalog = { actions: { 'a:b': {} } };
    expect(await codes('b.json', { cwd, conditions, catalog })).toEqual(['unknown-key']);
  });

  test.each([
    ['a.json', { cdw: cwd }, 'Did you mean "cwd"?'],
    ['a.json', { cwd: 5 }, '"cwd" must be'],
    ['!(a).json', {}, 'could find files or leave them out'],
    [[], {}, 'at least one glob'],
    ['', {}, 'not empty'],
    [undefined, {}, 'must be a string'],
  ])('%j is a TypeError: %#', async (globs, options, message) => {
    const error = await failure(globs, options);
    expect([error.name, error.message]).toEqual(['TypeError', expect.stringContaining(message)]);
  });
});
