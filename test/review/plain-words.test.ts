import { describe, expect, test } from 'vitest';
import { StringMatches } from '../../conditions/index.js';
import { Registry } from '../../conditions/registry.js';
import { PBAC, PolicyError } from '../../src/index.js';
import { describePolicy, listGrants } from '../../src/review/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { catalog, when } from './support.js';

const doc = (rest?) => allow({ Action: 'doc:read', Resource: 'doc/*', ...rest });
const sentence = (statement, options: object = { catalog }) =>
  describePolicy(policy(statement), options)[0].text;

describe('describePolicy', () => {
  test('gives a sentence in parts', () => {
    const statement = doc({
      Sid: 'Own',
      Action: ['doc:edit', 'doc:delete'],
      ...when('StringEquals', 'doc:owner', '${user:id}'),
    });
    const [{ parts, ...rest }] = describePolicy(policy(statement), { catalog });
    expect(rest).toEqual({
      index: 0,
      sid: 'Own',
      effect: 'Allow',
      text: "May edit or delete doc/* if the document's owner is the user's id.",
    });
    expect(parts.filter(({ kind }) => kind !== 'words').map(({ kind }) => kind)).toEqual([
      'effect',
      'action',
      'action',
      'resource',
      'key',
      'key',
    ]);
  });

  test.each([
    [deny(), 'May not do anything to any resource.'],
    [doc({ Action: 'billing:read' }), 'May see the invoices on doc/*.'],
    [
      doc({ Action: ['doc:*', 'doc:read', 'Job:Run'] }),
      'May read, perform doc:* or Job:Run on doc/*.',
    ],
    [
      { Effect: 'Allow', NotAction: 'doc:delete', NotResource: ['a/*', 'b'] },
      'May do anything (except delete) to any resource except a/* and "b".',
    ],
    [
      doc({ Field: ['title', 'salary'] }),
      'May read doc/* (only for the fields "title" and "salary").',
    ],
    [
      doc({ Effect: 'Deny', NotField: 'title' }),
      'May not read doc/* (for every field except "title").',
    ],
    [
      doc({ Principal: { User: 'ana', Role: '*' } }),
      'A caller who is the User "ana" or any Role may read doc/*.',
    ],
    [
      doc({ Effect: 'Deny', NotPrincipal: { User: 'ana' } }),
      'Anyone except the User "ana" may not read doc/*.',
    ],
    [doc({ Principal: '*' }), 'Anyone may read doc/*.'],
  ])('%j', (statement, text) => expect(sentence(statement)).toBe(text));

  test.each([
    [
      { StringNotEquals: { 'doc:state': ['a', 'b'] } },
      'doc:state is not any of "a" or "b" (or is absent)',
    ],
    [
      { NumericLessThanEqualsIfExists: { 'user:level': '3' } },
      'user:level is at most 3 (or is absent)',
    ],
    [
      { 'ForAllValues:StringLike': { 'user:teams': 'a*' } },
      'every value of the user\'s teams matches "a*" (or there is none)',
    ],
    [
      { 'ForAnyValue:StringNotEquals': { 'user:teams': 'a' } },
      'some value of the user\'s teams is not "a"',
    ],
    [
      { StringEquals: { 'doc:tag/team': '${user:teams}' } },
      "doc:tag/team is one of the user's teams",
    ],
    [
      { StringEquals: { 'doc:owner': "${user:id, 'x'}" } },
      'the document\'s owner is the user\'s id (by default "x")',
    ],
    [{ Null: { 'a:b': false }, Bool: { 'a:c': 'FALSE' } }, 'a:b is present, and a:c is false'],
    [{ DateLessThan: { 'a:b': 1772366400 } }, 'a:b is before 2026-03-01T12:00:00.000Z'],
    [{ NotIpAddress: { 'a:b': '10.0.0.0/8' } }, 'a:b is not within "10.0.0.0/8" (or is absent)'],
    [
      { NoMember: { 'doc:shares': { StringEquals: { userId: '${user:id}', level: 'edit' } } } },
      'for none of doc:shares (its "userId" is the user\'s id, and its "level" is "edit")',
    ],
    [
      { StringMatchesIfExists: { 'a:b': 'x+' } },
      'a:b passes the test "StringMatchesIfExists" with "x+" (or is absent)',
    ],
  ])('%j', (Condition, text) =>
    expect(sentence(doc({ Condition }), { catalog, conditions: { StringMatches } })).toBe(
      `May read doc/* if ${text}.`,
    ),
  );

  test('two operators have one sentence only if they decide alike', () => {
    const VALUES = {
      String: 'a',
      Arn: 'arn:a:b:c:d:e',
      Numeric: 1,
      Date: '2026-01-01',
      Bool: true,
      Binary: 'YQ==',
      IpAddress: '10.0.0.1',
      Null: true,
    };
    const GIVEN = [
      undefined,
      'a',
      'A',
      0,
      1,
      2,
      true,
      false,
      'YQ==',
      'Yg==',
      '10.0.0.1',
      '10.0.0.2',
      '2025-01-01',
      '2026-01-01',
      '2027-01-01',
      'arn:a:b:c:d:e',
    ];
    const contexts = [
      [],
      ...GIVEN,
      ...GIVEN.flatMap((one) => GIVEN.map((other) => [one, other])),
    ].map((k) => ({ k }));
    const meanings = new Map();
    for (const name of new Registry().names()) {
      const value = Object.entries(VALUES).find(([family]) => name.includes(family))[1];
      const statement = allow(when(name, 'k', value));
      const pbac = new PBAC(policy(statement));
      const decisions = contexts
        .map((context) => +pbac.evaluate({ action: 'a', context }))
        .join('');
      const text = sentence(statement, {});
      expect(meanings.get(text) ?? decisions, `${name}: ${text}`).toBe(decisions);
      meanings.set(text, decisions);
    }
    expect(meanings.size).toBeGreaterThan(80);
  });

  test("a policy's text cannot pass for the sentence's, and is never cut short", () => {
    const long = 'x'.repeat(300);
    const text = sentence(
      allow({
        Action: 'a:b if false',
        Resource: ['doc/1. May not', 'anything'],
        ...when('StringEquals', 'k is', ['" or "\u202e\n', long]),
      }),
      {},
    );
    expect(text).toBe(
      `May perform "a:b if false" on "doc/1. May not" or "anything" if "k is" is "\\" or \\"\\u202e\\n" or "${long}".`,
    );
  });

  test('under an old Version, a variable is text', () =>
    expect(
      describePolicy({ Version: '2008-10-17', Statement: doc({ Resource: 'a/${u:id}' }) })[0].text,
    ).toBe('May perform doc:read on literally a/${u:id}.'));

  test('two actions with one description keep their names', () => {
    const twins = {
      actions: { 'a:get': { description: 'read' }, 'b:get': { description: 'Read' } },
    };
    expect(sentence(allow({ Action: 'b:get' }), { catalog: twins })).toBe(
      'May read (b:get) any resource.',
    );
  });

  test('a description may end where the resource follows', () => {
    const own = { actions: { log: { description: 'see the history of' } } };
    expect(sentence(doc({ Action: 'log' }), { catalog: own })).toBe(
      'May see the history of doc/*.',
    );
  });

  test('refuses an invalid document', () =>
    expect(() => describePolicy({ Statement: {} })).toThrow(PolicyError));
});

describe('listGrants', () => {
  const own = doc({
    Sid: 'Own',
    Action: 'doc:edit',
    ...when('StringEquals', 'doc:owner', '${user:id}'),
  });
  const admin = doc({ Action: 'doc:delete', ...when('NumericGreaterThan', 'user:level', 8) });
  const pbac = new PBAC(policy(doc(), own, admin), { catalog });
  const accessOf = (...given) => listGrants(...given).map(({ access }) => access);

  test("lists the catalog's actions, with what is behind each", () =>
    expect(listGrants(pbac)).toEqual([
      {
        action: 'doc:read',
        access: 'always',
        resources: ['doc/*'],
        statements: [{ document: 0, index: 0, effect: 'Allow' }],
      },
      {
        action: 'doc:edit',
        access: 'sometimes',
        resources: ['doc/*'],
        statements: [{ document: 0, index: 1, sid: 'Own', effect: 'Allow' }],
      },
      expect.objectContaining({ access: 'sometimes' }),
      { action: 'billing:read', access: 'never', resources: [], statements: [] },
    ]));

  test('counts what a view has bound', () => {
    const at = (level) =>
      accessOf(pbac.with({ context: { user: { level } } }), { actions: ['doc:delete'] });
    expect([at(9), at(1)]).toEqual([['always'], ['never']]);
  });

  test('counts Denies and boundaries', () => {
    const bounded = new PBAC(policy(allow()), {
      boundaries: [policy(allow({ Action: 'doc:*' }), deny({ Action: 'doc:delete' }))],
    });
    const grants = listGrants(bounded, { actions: ['doc:read', 'doc:delete', 'job:run'] });
    expect(grants.map(({ access }) => access)).toEqual(['always', 'never', 'never']);
    expect(grants[1].statements).toContainEqual({
      boundary: 0,
      document: 0,
      index: 1,
      effect: 'Deny',
    });
  });

  test('says when it cannot tell', () =>
    expect(accessOf(pbac, { actions: ['doc:edit'], steps: 5 })).toEqual(['unknown']));

  test.each([
    [pbac, { actions: ['doc:raed'] }, 'Did you mean "doc:read"?'],
    [pbac, { actions: ['doc:*'] }, 'without wildcards'],
    [new PBAC([]), {}, 'needs "actions"'],
    [policy(doc()), {}, 'needs a PBAC'],
  ])('refuses wrong use: %#', (engine, options, message) =>
    expect(() => listGrants(engine, options)).toThrow(message),
  );
});
