import { describe, expect, test } from 'vitest';
import { defineCatalog, PBAC } from '../../src/index.js';
import { planQuery, QueryError, toMongo, toSQL } from '../../src/query/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { openMongo } from './databases.js';
import { COLUMNS, planFor, when } from './support.js';

const owns = when('StringEquals', 'doc:owner', '${user:id}');
const context = { user: { id: 'ana' } };
const isIn = (name, ...values) => ({ op: 'in', column: { name }, values });

describe('what the context decides', () => {
  test.each([
    ['always', [allow({ Resource: 'doc/*' })]],
    ['always', [allow(owns), allow(when('StringEquals', 'user:id', 'ana'))]],
    ['always', [allow(), deny({ Resource: 'img/*' })]],
    ['never', [allow({ Action: 'doc:edit' })]],
    ['never', [{ Effect: 'Allow', Action: '*', NotResource: 'doc/*' }]],
    ['never', [allow(when('StringEquals', 'doc:owner', '${user:missing}'))]],
    ['never', [allow(owns), deny(when('NumericEquals', 'user:id', 1))]],
  ])('%s for %j', (kind, statements) => expect(planFor(statements, { context })).toEqual({ kind }));

  test('an empty boundary allows nothing', () =>
    expect(planFor([allow()], {}, { boundaries: [[]] }).kind).toBe('never'));

  test('a request past a limit is denied', () => {
    const long = 'x'.repeat(20_000);
    expect(planFor([allow()], { action: long }).kind).toBe('never');
    expect(
      planFor([allow()], { resource: '${org}/${doc:id}', context: { org: long.slice(3616) } }).kind,
    ).toBe('never');
  });

  test('a lazy entry is not run, and arms a Deny', () => {
    const lazy = { user: () => expect.unreachable() };
    expect(
      planFor([allow(), deny(when('Bool', 'user:banned', true))], { context: lazy }).kind,
    ).toBe('never');
  });

  test('a custom operator runs on known values', () => {
    const conditions = { Short: (value, most) => value.length <= most };
    expect(planFor([allow(when('Short', 'user:id', 3))], { context }, { conditions }).kind).toBe(
      'always',
    );
  });
});

describe('the tree', () => {
  test('an owner condition is one test', () =>
    expect(planFor([allow({ Sid: 'Own', ...owns })], { context }).condition).toEqual({
      op: 'in',
      column: { name: 'owner', type: 'string', maxLength: 16_384 },
      values: ['ana'],
      statement: { document: 0, index: 0, sid: 'Own' },
    }));

  test('resources become one list of ids', () =>
    expect(
      planFor([allow({ Resource: 'doc/42' }), allow({ Resource: 'doc/7' })]).condition,
    ).toMatchObject(isIn('id', '42', '7')));

  test('a column that can hold no slash is compared whole', () => {
    const columns = {
      ...COLUMNS,
      'doc:org': { column: 'org', type: 'number', storedAs: 'integer' },
    };
    const { condition } = planFor([allow({ Resource: 'org/7/*' })], {
      columns,
      resource: 'org/${doc:org}/doc/${doc:id}',
    });
    expect(condition).toMatchObject(isIn('org', 7));
  });

  test('NULL in the resource is empty text, or the default', () => {
    const store = openMongo();
    store.load({}, [{ id: null }, { id: '' }, { id: 'new' }]);
    const rowsOf = (Resource, resource) =>
      store.select(planFor([allow({ Resource })], { resource }));
    expect(rowsOf('doc/', 'doc/${doc:id}')).toEqual([0, 1]);
    expect(rowsOf('doc/new', "doc/${doc:id, 'new'}")).toEqual([0, 2]);
  });

  test('a thousand grants on resources of two columns stay within the work limit', () => {
    const long = (n) => String(n).padStart(36, '0');
    const grants = Array.from({ length: 1000 }, (_, n) =>
      allow({ Resource: `user/${long(n)}/doc/${long(n)}` }),
    );
    const { condition } = planFor(grants, { resource: 'user/${doc:owner}/doc/${doc:id}' });
    expect(condition.conditions).toHaveLength(1000);
    expect(condition.conditions[7].conditions).toMatchObject([
      isIn('owner', long(7)),
      isIn('id', long(7)),
    ]);
  });
});

describe('where a key comes from', () => {
  test('a column wins over the context', () =>
    expect(
      planFor([allow(owns)], { context: { ...context, doc: { owner: 'ana' } } }).condition,
    ).toMatchObject(isIn('owner', 'ana')));

  test('a bound key wins over a column, but not in the row’s resource', () => {
    expect(planFor([allow(owns)], { context, bound: { DOC: { Owner: 'ana' } } }).kind).toBe(
      'always',
    );
    expect(planFor([allow(owns)], { context, bound: { doc: null } }).kind).toBe('never');
    expect(
      planFor([allow({ Resource: 'doc/1' })], { bound: { 'doc:id': '1' } }).condition,
    ).toMatchObject(isIn('id', '1'));
  });

  test.each(['doc:secret', 'doc', 'doc:owner.id', 'doc.owner', 'DOC/Secret'])(
    '%s, which has no column, does not disarm a Deny',
    (key) => {
      const variable = `\${${key}}`;
      for (const test of [
        when('Null', key, false),
        when('StringEquals', 'user:id', variable),
        { Resource: variable },
      ])
        expect(() => planFor([allow(), deny(test)], { context })).toThrow(`the key "${key}"`);
    },
  );

  test.each([{ doc: { secret: null } }, { doc: { secret: false } }, { doc: null }])(
    'the context %j settles such a key',
    (context) =>
      expect(planFor([allow(), deny(when('Bool', 'doc:secret', true))], { context }).kind).toBe(
        'always',
      ),
  );

  test('a deep column guards its whole record, and no other', () => {
    const request = { resource: '', columns: { 'doc:tag/env': { column: 'env', type: 'string' } } };
    const plan = (key) => planFor([allow(), deny(when('Bool', key, true))], request);
    expect(() => plan('doc:secret')).toThrow('has no column');
    expect(plan('docs:secret').kind).toBe('always');
  });

  test('the catalog gives a column’s type', () => {
    const catalog = defineCatalog({ actions: { 'doc:read': {} }, keys: { 'doc:*': 'number' } });
    const plan = (definition) =>
      planFor(
        [allow(when('NumericEquals', 'doc:id', 1))],
        { columns: { 'doc:id': definition } },
        { catalog },
      );
    expect(plan({ column: 'id' }).condition.column.type).toBe('number');
    expect(() => plan({ column: 'id', type: 'string' })).toThrow('the catalog says number');
  });
});

describe('what cannot be translated', () => {
  const conditions = { Short: (value, most) => value.length <= most };
  const gaps = [
    when('Short', 'doc:owner', 3),
    when('NumericLessThan', 'doc:owner', 3),
    when('StringLike', 'doc:size', '1*'),
    when('StringLike', 'doc:id', '?${doc:owner}'),
    when('NumericEquals', 'doc:size', '1${doc:size}'),
    when('IpAddress', 'doc:ip', '${doc:ip}'),
  ];

  test.each(gaps)('%j names its statement', (gap) => {
    const boundaries = [{ Id: 'Cap', ...policy(allow(), deny({ Sid: 'Odd', ...gap })) }];
    expect(() => planFor([allow()], {}, { conditions, boundaries })).toThrow(
      expect.objectContaining({
        name: 'QueryError',
        message: expect.stringContaining('statement "Odd" of policy "Cap" in boundary 0'),
        statement: { boundary: 0, document: 0, policy: 'Cap', index: 1, sid: 'Odd' },
      }),
    );
  });

  test.each(gaps)('%j is no error where it does not matter', (gap) => {
    const kindOf = (...statements) => planFor(statements, {}, { conditions }).kind;
    expect(kindOf(allow(gap), allow())).toBe('always');
    expect(kindOf(allow(gap), deny())).toBe('never');
    expect(kindOf(allow(), deny({ ...gap, Resource: 'img/*' }))).toBe('always');
  });

  test('a dialect names the statement too', () => {
    const plan = planFor([allow(owns), allow(when('IpAddress', 'doc:ip', '10.0.0.0/8'))], {
      context,
    });
    expect(() => toSQL(plan, { dialect: 'sqlite' })).toThrow('statement 1 of policy 0');
    expect(() => toMongo(plan)).toThrow('statement 1 of policy 0');
  });

  test.each([
    [{ Resource: '?*'.repeat(100) }],
    [{ Resource: `*${'?'.repeat(4000)}` }],
    [{ Resource: Array(200).fill("${doc:id, 'a'}${doc:owner, 'b'}".repeat(100)) }],
  ])('planning stops at the work limit (%#)', (statement) =>
    expect(() =>
      planFor([allow(statement)], { resource: '${doc:id}${doc:owner}'.repeat(3) }),
    ).toThrow('the limit "work"'),
  );

  test('too many parameters are refused', () =>
    expect(() =>
      toSQL(planFor([allow(owns)], { context }), { dialect: 'postgres', firstParameter: 32_767 }),
    ).toThrow(QueryError));
});

describe('a key through two lists', () => {
  const text = { column: 'text', type: 'string' };
  const people = { column: 'people', members: { id: text } };
  const tags = { column: 'tags', type: 'string[]' };
  const groups = { column: 'groups', members: { name: text, tags, people } };
  const columns = { 'doc:groups': groups, 'doc:teams': { column: 'teams', members: { groups } } };
  const plan = (test, bound?) => planFor([allow(test)], { resource: '', columns, bound });
  const has = (key) => when('ForAnyValue:StringEquals', key, 'ana');
  const forAny = (key, { Condition }) => when('AnyMember', key, Condition);

  test.each([
    has('doc:groups.people.id'),
    has('doc:Groups/People/id'),
    has('doc:groups.tags'),
    has('doc:teams.groups.people.id'),
    forAny('doc:teams', has('groups.people.id')),
  ])('%j gets the advice to use AnyMember', (test) =>
    expect(() => plan(test)).toThrow('goes through two lists. Test it with "AnyMember".'),
  );

  test('the advice gives a filter', () => {
    expect(plan(forAny('doc:groups', has('people.id'))).kind).toBe('conditional');
    expect(plan(forAny('doc:groups', has('tags'))).kind).toBe('conditional');
  });

  test('a key that only begins like a list, or that is bound, gets no such advice', () => {
    expect(() => plan(has('doc:groups.peopleCount'))).toThrow('a column of its own');
    const bound = { doc: { groups: [{ people: { id: 'ana' } }] } };
    expect(plan(has('doc:groups.people.id'), bound).kind).toBe('always');
  });
});

describe('output', () => {
  const plan = planFor([allow(owns)], {
    context,
    columns: { ...COLUMNS, 'doc:owner': { column: 'a"b', table: 'd', type: 'string' } },
  });

  test('SQL has quoted names and numbered parameters', () => {
    const { text, values, strings } = toSQL(plan, { dialect: 'postgres', firstParameter: 3 });
    expect(text).toMatch(/^\(+"d"\."a""b"::text = \$3::text AND .* = \$4::text.*\)$/);
    expect(values).toEqual(['ana', 'ana']);
    expect(String.raw(strings, '$3', '$4')).toBe(text);
  });

  test('SQL needs a join for a list of objects', () => {
    const columns = { 'doc:shares': { column: 'shares', members: { id: COLUMNS['doc:id'] } } };
    const shared = allow(when('AnyMember', 'doc:shares', { StringEquals: { id: 'a' } }));
    const convert = () =>
      toSQL(planFor([shared], { resource: '', columns }), { dialect: 'sqlite' });
    expect(convert).toThrow('needs a "join"');
  });

  test('MongoDB gets the driver’s ids, and 64-bit integers', () => {
    const hex = 'a'.repeat(24);
    const columns = {
      ...COLUMNS,
      'doc:id': { column: '_id', type: 'string', storedAs: 'objectId' },
    };
    const byId = planFor([allow({ Resource: [`doc/${hex}`, 'doc/junk'] })], { columns });
    const [rough, exact] = toMongo(byId, { objectId: (id) => ({ id }) }).$and;
    expect(rough).toEqual({ _id: { $in: [{ id: hex }] } });
    expect(JSON.stringify(exact)).toContain(`{"$in":["$_id",{"$literal":[{"id":"${hex}"}]}]}`);
    expect(() => toMongo(byId)).toThrow('"objectId"');
    const big = planFor([allow(when('NumericLessThan', 'doc:size', '9007199254740993'))]);
    const [, test] = toMongo(big).$and[1].$expr.$let.vars.allowed.$cond;
    expect(test.$lt[1]).toEqual({ $literal: 9007199254740993n });
  });

  test.each(['$where', 'a.$ne', 'a..b', 'a.0', '__proto__'])(
    'MongoDB refuses the field %s',
    (column) => {
      const columns = { 'doc:id': { column, type: 'string' } };
      expect(() => toMongo(planFor([allow({ Resource: 'doc/1' })], { columns }))).toThrow(
        'plain field names',
      );
    },
  );
});

describe('bad input', () => {
  const column = (definition) => ({ columns: { 'doc:id': definition } });
  test.each([
    [{ colums: {} }, 'Did you mean "columns"?'],
    [{ columns: undefined }, '"columns" must be an object'],
    [{ columns: { ...COLUMNS, 'DOC:ID': COLUMNS['doc:id'] } }, 'twice'],
    [column('id'), 'must be an object'],
    [column({ column: 'id' }), 'needs a "type"'],
    [column({ column: 'id', type: 'text' }), 'unknown type'],
    [column({ column: 'a\0', type: 'string' }), 'needs a name'],
    [column({ column: 'id', type: 'string', storedAs: 'integer' }), '"storedAs"'],
    [column({ column: 'id', type: 'date' }), 'cannot hold "doc:id"'],
    [{ resource: 'doc/${doc:key}' }, 'needs "doc:key"'],
    [{ resource: 'doc/${doc:id' }, 'malformed'],
    [{ action: undefined }, 'action must be a string'],
  ])('%j', (request, message) => expect(() => planFor([allow()], request)).toThrow(message));

  test('the engine, the plan and the options are checked', () => {
    const plan = planQuery(new PBAC([]), { action: 'a:b', columns: {} });
    expect(() => planQuery({}, { action: 'a:b', columns: {} })).toThrow('needs a PBAC');
    for (const wrong of [undefined, Promise.resolve(plan), { kind: 'conditional' }])
      expect(() => toMongo(wrong)).toThrow('Expected a plan');
    expect(() => toSQL(plan, { dialect: 'oracle' })).toThrow('"dialect"');
    expect(() => toSQL(plan, { dialect: 'postgres', firstParameter: '2' })).toThrow(
      '"firstParameter"',
    );
    expect(() => toSQL(plan, { dialect: 'postgres', first: 2 })).toThrow('Unknown option');
  });
});

describe('a slip in the request lets no row past a Deny', () => {
  const secret = [allow(), deny(when('Bool', 'doc:secret', true))];

  test.each([
    [[allow(), deny({ Resource: 'doc/legal-*' })]],
    [[{ Effect: 'Allow', Action: '*', NotResource: 'doc/legal-*' }]],
  ])('no resource, under %j', (statements) => {
    expect(() => planFor(statements, { resource: undefined })).toThrow('the request has none');
    expect(planFor(statements, { resource: '' }).kind).toBe('always');
  });

  test('columns that were not awaited', () =>
    expect(() => planFor(secret, { columns: Promise.resolve(COLUMNS) })).toThrow(TypeError));

  test('a record that is undefined', () => {
    expect(() => planFor(secret, { context: { doc: undefined } })).toThrow('has no column');
    expect(planFor(secret, { context: { doc: null } }).kind).toBe('always');
  });

  test.each([
    ['Doc:secret', 'doc'],
    ['doc:secret', 'DOC'],
  ])('the key %s beside an undefined %s', (key, name) => {
    const statements = [allow(), deny(when('Bool', key, true))];
    expect(() => planFor(statements, { context: { [name]: undefined } })).toThrow('has no column');
    expect(planFor(statements, { context: { [name]: null } }).kind).toBe('always');
  });

  test('a required key without a column, where the keys have one part', () => {
    const keys = { id: 'string', secret: { type: 'boolean', required: true } };
    const catalog = defineCatalog({ actions: { 'doc:read': {} }, keys });
    const request = { resource: '', columns: { id: { column: 'id' } } };
    const statements = [allow(), deny(when('Bool', 'secret', true))];
    expect(planFor(statements, request, { catalog }).kind).toBe('never');
  });

  test.each([
    [{ type: 'string', epoch: 'seconds' }, '"epoch"'],
    [{ type: 'date', epoch: 'ms' }, '"epoch"'],
    [{ type: 'number', enum: ['1'] }, '"enum"'],
    [{ type: 'string', enum: 'a' }, '"enum"'],
    [{ type: 'string', alwaysReadable: 'false' }, '"alwaysReadable"'],
  ])('the settings %j', (settings, message) => {
    const columns = { 'doc:id': { column: 'id', ...settings } };
    expect(() => planFor([allow()], { columns })).toThrow(message);
  });

  test('a column whose key the catalog lacks', () => {
    const catalog = defineCatalog({
      actions: { 'doc:read': {} },
      keys: { 'doc:secret': 'boolean' },
    });
    const planWith = (key) => {
      const columns = { 'doc:id': COLUMNS['doc:id'], [key]: { column: 'secret', type: 'boolean' } };
      return planFor(secret, { columns }, { catalog });
    };
    expect(() => planWith('docs:secret')).toThrow('"docs:secret" is not in the catalog');
    expect(planWith('doc:secret').kind).toBe('conditional');
  });
});

describe('a key that the action has in the catalog, and that has no column', () => {
  const KEYS = ['task:id', 'project:teamId', 'project:members', 'user:id'];
  const isHr = when('StringEquals', 'project:teamId', 'hr');
  const notHr = [allow(), deny(isHr)];

  function planWith(statements, { action = { keys: KEYS }, teamId = 'string', ...rest } = {}) {
    const keys = {
      'task:id': 'string',
      'project:teamId': teamId,
      'project:members': { members: { userId: 'string' } },
      'user:id': 'string',
    };
    const catalog = defineCatalog({ actions: { 'task:read': action }, keys });
    const columns = { 'task:id': { column: 'id' }, ...rest.columns };
    const request = { action: 'task:read', resource: 'task/${task:id}', ...rest, columns };
    return planFor(statements, request, { catalog });
  }

  test.each([
    ['a Deny', notHr],
    [
      'a Deny with it as a variable',
      [allow(), deny(when('StringEquals', 'task:id', '${project:teamId}'))],
    ],
    ['a Deny with it in a resource', [allow(), deny({ Resource: 'task/${project:teamId}-*' })]],
    [
      'a Deny through a list',
      [allow(), deny(when('ForAnyValue:StringEquals', 'project:members.userId', 'bo'))],
    ],
    ['a negated Allow', [allow(when('StringNotEquals', 'project:teamId', 'hr'))]],
    ['an Allow with IfExists', [allow(when('StringEqualsIfExists', 'project:teamId', 'dev'))]],
    ['an Allow with Null', [allow(when('Null', 'project:teamId', true))]],
    ['an Allow with a default', [allow(when('StringEquals', 'task:id', "${project:teamId, 'a'}"))]],
  ])('is refused in %s', (_, statements) => {
    expect(() => planWith(statements)).toThrow(QueryError);
    expect(() => planWith(statements)).toThrow(/"project:.*neither a column nor a value/);
  });

  test.each([
    ['a pattern names it', { action: { keys: ['task:*', 'project:*'] } }],
    ['its record is undefined', { context: { project: undefined } }],
    ['its record lacks it', { context: { project: {} } }],
  ])('is refused if %s', (_, request) =>
    expect(() => planWith(notHr, request)).toThrow('neither a column nor a value'),
  );

  test.each([
    ['conditional', 'a column', { columns: { 'project:teamId': { column: 'team' } } }],
    ['never', 'the denied value', { context: { project: { teamId: 'hr' } } }],
    ['always', 'another value', { context: { project: { teamId: 'dev' } } }],
    ['always', 'null', { context: { project: { teamId: null } } }],
    ['always', 'the key named as undefined', { context: { project: { teamId: undefined } } }],
    ['always', 'a record that is null', { context: { project: null } }],
    ['always', 'a bound value', { bound: { project: { teamId: 'dev' } } }],
    ['always', 'a bound null', { bound: { project: { teamId: null } } }],
    ['never', 'a required key', { teamId: { type: 'string', required: true } }],
    ['always', 'an action without keys', { action: {} }],
  ])('plans as %s with %s', (kind, _, request) => expect(planWith(notHr, request).kind).toBe(kind));

  test('makes an Allow that needs it fail, and leaves the others', () => {
    expect(planWith([allow(isHr)]).kind).toBe('never');
    expect(planWith([allow(isHr), allow({ Resource: 'task/1' })]).kind).toBe('conditional');
  });

  test('does not matter where the rest of the plan decides', () => {
    expect(planWith([deny(isHr)]).kind).toBe('never');
    expect(planWith([allow(), deny({ ...isHr, Resource: 'other/*' })]).kind).toBe('always');
  });
});
