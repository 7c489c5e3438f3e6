import { describe, expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { folderWith } from '../files/folder.js';
import { allow, deny, policy } from '../support/policies.js';
import { shell } from './pbac.js';

const READ = policy(allow({ Sid: 'Read', Action: 'doc:read', Resource: 'doc/*' }));
const cwd = folderWith({
  'p/read.json': READ,
  'p/deny.yaml': `Statement: { Sid: Legal, Effect: Deny, Action: "doc:*", Resource: doc/legal-* }
---
PolicyDocument:
  Statement:
    - { Effect: Deny, Action: doc:delete, Resource: "*" }
    - Sid: Big
      Effect: Deny
      Action: doc:read
      Resource: "*"
      Condition: { NumericGreaterThan: { doc:size: 9007199254740992 } }
`,
  'bad.json': policy(allow({ Action: 'doc:read', Condition: { StringEqual: { a: 'b' } } })),
  'all.json': policy(allow()),
  'team.json': policy(
    allow({
      Principal: { Role: 'staff' },
      Field: 'name',
      Condition: { 'ForAnyValue:StringEquals': { 'user:teams': 'a=b' } },
    }),
  ),
  'opt-in.json': policy(
    deny({
      Condition: {
        StringNotMatchesIfExists: { a: 'x+' },
        PathGlob: { b: '*' },
        TimeWindow: { c: 'Mon UTC' },
      },
    }),
  ),
  'catalog.yaml': 'actions: { doc:read: {}, doc:delete: {} }\nkeys: { doc:size: number }',
  'request.json': { action: 'doc:read', resource: 'doc/1' },
});
const run = (line, input) => shell(cwd, `pbac ${line}`, input);
async function json(line, input) {
  const { code, stdout } = await run(`${line} --format json`, input);
  return { code, ...JSON.parse(stdout) };
}

describe('validate', () => {
  test('exits 0 for valid files', async () =>
    expect(await run("validate 'p/*' --catalog catalog.yaml")).toEqual({
      code: 0,
      stdout: '2 files valid (0 errors, 0 warnings)\n',
      stderr: '',
    }));

  test('exits 1, and reports on every file', async () =>
    expect(await json('validate bad.json all.json')).toMatchObject({
      code: 1,
      valid: false,
      files: [
        { file: 'bad.json', valid: false },
        { file: 'all.json', valid: true },
      ],
      diagnostics: [
        { file: 'bad.json', line: 9, column: 9, code: 'unknown-operator', severity: 'error' },
        { file: 'all.json', code: 'allow-all', severity: 'warning' },
      ],
    }));

  test.each([
    ['all.json', 0, '1 warning)'],
    ['all.json --strict', 1, '1 error,'],
    ['all.json --warning allow-all=error', 1, '[allow-all]'],
    ['all.json --warning allow-all=off --strict', 0, '0 warnings'],
    ['p --limit statements=1', 1, 'limit of 1 statements'],
    ['p --limit documentBytes=20 --catalog catalog.yaml', 1, '2 of 2 files invalid'],
    ['team.json --catalog catalog.yaml', 1, '[unknown-key]'],
    ['opt-in.json', 1, 'add --operator StringMatches.'],
    ['opt-in.json --operator StringMatches,PathGlob --operator TimeWindow', 0, '1 file valid'],
    ['<(cat p/deny.yaml)', 0, '1 file valid'],
    ['- < p/deny.yaml', 0, '1 file valid'],
    ['- all.json < bad.json', 1, '<stdin>:9:9'],
    ['- < /dev/null', 1, 'The policy is empty.'],
  ])('%s exits %i', async (line, code, words) =>
    expect(await run(`validate ${line}`)).toEqual({
      code,
      stdout: expect.stringContaining(words),
      stderr: '',
    }),
  );
});

describe('eval', () => {
  test("prints the library's explanation, with the place of each statement", async () => {
    const explanation = new PBAC(READ).explain({ action: 'doc:read', resource: 'doc/1' });
    expect(await json('eval p/read.json --request request.json')).toEqual({
      code: 0,
      ...explanation,
      statements: [{ ...explanation.statements[0], file: 'p/read.json', line: 4 }],
    });
  });

  test('keeps the digits of a request, and finds a statement in a later, wrapped document', async () => {
    const request = (size) =>
      `{"action":"doc:read","resource":"doc/1","context":{"doc:size":${size}}}`;
    expect((await run('eval p --request -', request('9007199254740992'))).code).toBe(0);
    expect(await json('eval p --request -', request('9007199254740993'))).toMatchObject({
      code: 1,
      decision: 'explicit-deny',
      statements: [{ sid: 'Big', file: 'p/deny.yaml', line: 6 }],
    });
  });

  const staff = 'team.json --action x --principal Role=staff --context user:teams=a=b';
  test.each([
    [`${staff} --context user:teams=c --field name`, 0, 'Allowed: "x", field "name"'],
    [`${staff} --field salary`, 1, 'Field: no match'],
    ['team.json --action x --context user:teams=a=b', 1, 'Principal: no match'],
    ['all.json --action doc:edit --boundary p', 1, 'boundary 0 does not allow it'],
    [
      'all.json --request request.json --boundary p --boundary all.json',
      0,
      'boundary 1, policy "all.json:4"',
    ],
    ['p --request request.json --limit requestString=3', 1, 'the limit "requestString"'],
    ['- --request request.json < p/read.json', 0, '"<stdin>:4"'],
    ['all.json opt-in.json --action x --operator PathGlob,StringMatches,TimeWindow', 0, 'Allowed'],
  ])('%s exits %i', async (line, code, words) =>
    expect(await run(`eval ${line}`)).toEqual({
      code,
      stdout: expect.stringContaining(words),
      stderr: '',
    }),
  );

  test('gives no decision if any policy is invalid', async () =>
    expect(await run('eval all.json bad.json --action x')).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^bad\.json:9:9[^]*Did you mean "StringEquals"\?/),
    }));
});

describe('test', () => {
  const CASES = `
- { name: reads, action: doc:read, resource: doc/1, expect: allow }
- { action: doc:read, resource: doc/legal-1, expect: deny }
- { action: doc:read, resource: doc/1, context: { doc:size: huge }, expect: explicit-deny }
- { action: doc:delete, resource: doc/1, expect: implicit-deny }
`;

  test('exits 1 and explains each case that fails', async () =>
    expect(await json('test p --cases -', CASES)).toMatchObject({
      code: 1,
      passed: false,
      cases: [
        { name: 'reads', file: '<stdin>', line: 2, passed: true, decision: 'allow' },
        { passed: true, expected: 'deny', decision: 'explicit-deny' },
        { passed: true },
        { line: 5, passed: false, explanation: { statements: [{ file: 'p/deny.yaml', line: 5 }] } },
      ],
      unexercised: [],
    }));

  test('lists the statements that applied to no request, those of boundaries too', async () => {
    const one = '{ "action": "doc:read", "resource": "doc/legal-1", "expect": "deny" }';
    expect(await json('test p --cases - --boundary team.json', one)).toMatchObject({
      code: 0,
      unexercised: [
        { file: 'p/deny.yaml', line: 5, index: 0, effect: 'Deny' },
        { file: 'p/deny.yaml', line: 6, index: 1, sid: 'Big' },
        { file: 'team.json', line: 4, effect: 'Allow' },
      ],
    });
    expect((await run('test --cases - p --require-coverage', one)).code).toBe(1);
  });

  test('exits 0 when all pass and all is exercised', async () =>
    expect(
      await run('test p --cases - --require-coverage', CASES.replace('implicit-', '')),
    ).toEqual({
      code: 0,
      stdout: '4 of 4 cases passed, 4 of 4 statements exercised\n',
      stderr: '',
    }));
});

describe('a file that is no policy', () => {
  const request = 'eval p --catalog catalog.yaml --request -';
  const cases = 'test p --cases -';
  const catalog = 'validate p --catalog -';

  test('may be saved in any of the ways that a policy may', async () => {
    const text = '\ufeff// note\r\n{ "action": "doc:read", "resource": "doc/1", }';
    expect((await run(`${request} --strict`, Buffer.from(text, 'utf16le'))).code).toBe(0);
  });

  // prettier-ignore
  test.each([
    [request, 'action: doc:read\ncontxt: {}', ['2:1'], 'Did you mean "context"?'],
    [request, 'Action: doc:read', ['1:1'], 'Did you mean "action"?'],
    [request, '{ "action": "doc:read",\n  "action": "x" }', ['2:3'], 'stands twice'],
    [request, 'action: doc:raed', ['1:9'], 'no action "doc:raed". Did you mean "doc:read"?'],
    [request, 'resource: 42\ncontext: []', ['1:1', '1:11', '2:10'], 'not 42. Put it in quotes.'],
    [request, 'action: doc:read\nprincipal: { User: [a, {}] }', ['2:24'], 'must be text or a number'],
    [request, 'action: doc:read\ncontext: {}\nvariables: {}', ['3:1'], 'Merge it into "context"'],
    [request, 'action: a\n---\naction: b', ['1:1'], 'but found a list'],
    [request, '', ['1:1'], 'The request is empty.'],
    [cases, '[]', ['1:1'], 'would test nothing'],
    [cases, '- { action: a, expect: alow }\n- { action: a }\n- 1', ['1:24', '2:3', '3:3'], 'Did you mean "allow"?'],
    [catalog, 'actions:\n  a: { resorce: x }\nkeys:\n  k: strng', ['2:3', '4:3'], 'Did you mean "string"?'],
    [catalog, 'actions: [a]', ['1:10'], 'must be an object of names'],
    [catalog, 'actions: { a: {}, A: {} }', ['1:1'], 'letter case is ignored'],
  ])('%s refuses %j', async (line, input, places, words) => {
    const { code, diagnostics } = await json(line, input);
    expect([code, diagnostics.map(({ line, column }) => `${line}:${column}`)]).toEqual([2, places]);
    expect(diagnostics.map(({ message }) => message).join()).toContain(words);
  });
});
