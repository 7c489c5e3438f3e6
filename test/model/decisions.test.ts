import { describe, expect, it } from 'vitest';
import { formatExplanation } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { PBAC } from '../../src/pbac.js';
import {
  accessOf,
  allow,
  ALLOW_ALL,
  ana,
  definition,
  denyIf,
  engineOf,
  errorOf,
  model,
  projectWith,
  taskWith,
} from './support.js';

const admin = accessOf([ALLOW_ALL]);
const isMember = (key) => ({ AnyMember: { [key]: { StringEquals: { userId: '${user:id}' } } } });

describe('a request', () => {
  it('has the resource, and only the declared values of the record and its relations', () => {
    const { action, resource, context } = model.request('task:read', taskWith({}, { secret: 1 }));
    expect([action, resource]).toEqual(['task:read', 'task/1']);
    expect(JSON.parse(JSON.stringify(context))).toEqual({
      task: { id: 1, projectId: 'p', confidential: false, assigneeId: null },
      project: {
        id: 'p',
        orgId: 'acme',
        archived: false,
        teamId: null,
        members: [{ userId: 'ana', role: 'editor' }],
      },
      team: { id: null, orgId: null, members: [] },
      'pbac:model': { tenants: ['acme'], heads: ['task', 'project', 'team'] },
    });
  });

  it('meets a Deny on its resource, however the driver gives the id', () => {
    const me = accessOf([ALLOW_ALL, { Effect: 'Deny', Action: 'task:*', Resource: 'task/1' }]);
    expect([1, 1n, '1', 2].map((id) => me.can('task:delete', taskWith({ id })))).toEqual([
      false,
      false,
      false,
      true,
    ]);
    for (const id of ['01', 1.5, null, {}, [1]])
      expect(() => me.can('task:delete', taskWith({ id }))).toThrow(
        '"id" is not of the type integer',
      );
  });

  it('lets one statement cover a project and all within it, and nothing else', () => {
    const me = accessOf([ALLOW_ALL, denyIf({ Bool: { 'project:archived': true } })]);
    const answers = (archived) => {
      const task = taskWith({}, { archived });
      return [
        me.can('project:read', task.project),
        me.can('task:read', task),
        me.can('comment:read', { id: 5, authorId: 'bo', task }),
      ];
    };
    expect([answers(false), answers(true)]).toEqual([
      [true, true, true],
      [false, false, false],
    ]);
    expect([
      me.can('billing:view'),
      me.can('task:export'),
      me.can('pbac:Assign', 'role/a'),
    ]).toEqual([true, true, true]);
  });

  it('reads a relation that is null as having no members', () => {
    const inTeam = { teamId: 't', team: { id: 't', orgId: 'acme', members: [{ userId: 'ana' }] } };
    const answers = (me) =>
      [{}, inTeam].map((project) => me.can('task:read', taskWith({}, project)));
    expect(
      answers(accessOf([allow('task:read', { Condition: isMember('team:members') })])),
    ).toEqual([false, true]);
    expect(answers(accessOf([ALLOW_ALL, denyIf(isMember('team:members'))]))).toEqual([true, false]);
  });

  it('asks about one field, which must be declared', () => {
    const me = accessOf([allow('task:read', { NotField: 'budget' })]);
    expect(['title', 'budget'].map((field) => me.can('task:read', taskWith(), field))).toEqual([
      true,
      false,
    ]);
    expect(() => me.can('task:read', taskWith(), 'budgt')).toThrow('Did you mean "budget"?');
  });

  it('gives the allowed actions of a record, or those that need none', () => {
    const me = accessOf([
      allow(['task:read', 'task:create', 'task:delete', 'task:export', 'billing:view']),
    ]);
    expect(me.actions('task', taskWith())).toEqual(['task:read', 'task:delete']);
    expect([me.actions('task'), me.actions('billing')]).toEqual([
      ['task:export'],
      ['billing:view'],
    ]);
    expect(() => me.actions('comment', undefined)).toThrow('Expected one comment');
  });

  it('reads the getters of a class', () => {
    class Task {
      get confidential() {
        return true;
      }
    }
    const { confidential, ...rest } = taskWith();
    const me = accessOf([
      allow('task:read', { Condition: { Bool: { 'task:confidential': !confidential } } }),
    ]);
    expect(me.can('task:read', Object.assign(new Task(), rest))).toBe(true);
  });
});

describe('a mistake in the call', () => {
  it.each([
    ['an unknown action', () => admin.can('task:raed', taskWith()), 'Did you mean "task:read"?'],
    ['no record', () => admin.can('task:read'), 'Expected one task, and got undefined'],
    ['a record that was not found', () => admin.can('task:read', null), 'got null'],
    ['a promise', () => admin.can('task:read', Promise.resolve(taskWith())), 'Await it first'],
    ['a list', () => admin.can('task:read', [taskWith()]), 'got Array'],
    [
      'a record of another type',
      () => admin.can('comment:delete', taskWith()),
      '"authorId" is undefined',
    ],
    [
      'a record for an action without one',
      () => admin.can('task:export', taskWith()),
      'without a record',
    ],
    [
      'an attribute that was not selected',
      () => admin.can('task:read', taskWith({ assigneeId: undefined })),
      '"assigneeId" is undefined',
    ],
    [
      'a parent that was not loaded',
      () => admin.can('task:read', taskWith({ project: undefined })),
      '"project" is not loaded',
    ],
    [
      'a lazy parent',
      () => admin.can('task:read', taskWith({ project: Promise.resolve(projectWith()) })),
      '"project" is not loaded',
    ],
    [
      'an id in place of the parent',
      () => admin.can('task:read', taskWith({ project: 'p' })),
      '"project" is not loaded',
    ],
    [
      'a parent that is null',
      () => admin.can('comment:read', { id: 1, authorId: 'a', task: null }),
      '"task" is null',
    ],
    [
      'a list that was not loaded',
      () => admin.can('task:read', taskWith({}, { members: undefined })),
      '"project.members" is not loaded',
    ],
    [
      'a null relation that was not loaded',
      () => admin.can('task:read', taskWith({}, { team: undefined })),
      '"project.team" is not loaded',
    ],
    [
      "a member's attribute",
      () => admin.can('task:read', taskWith({}, { members: [{ userId: 'a' }] })),
      '"project.members.role" is undefined',
    ],
    [
      'another parent than the key names',
      () => admin.can('task:read', taskWith({ projectId: 'q' })),
      'is not the project that "projectId" names',
    ],
    [
      'a key without its record',
      () => admin.can('task:read', taskWith({}, { teamId: 't' })),
      'is not the team that "project.teamId" names',
    ],
    [
      'a view that was not awaited',
      () => model.for(Promise.resolve(engineOf([ALLOW_ALL]))),
      'Await it first',
    ],
    [
      'a view that binds a record',
      () => model.for(engineOf([ALLOW_ALL]).with({ context: { 'Project:archived': false } })),
      'would replace',
    ],
    [
      'a record in the context',
      () => model.for(engineOf([ALLOW_ALL]), { task: taskWith() }),
      'would replace',
    ],
  ])('throws for %s, whatever the policies read', (_, run, message) => {
    expect(errorOf(run)).toBeInstanceOf(TypeError);
    expect(run).toThrow(message);
  });

  it('is not hidden by a polluted prototype', () => {
    const { confidential, ...task } = taskWith();
    Object.prototype.confidential = confidential;
    const error = (() => {
      try {
        return errorOf(() => admin.can('task:read', task));
      } finally {
        delete Object.prototype.confidential;
      }
    })();
    expect(error.message).toContain('"confidential" is undefined');
  });
});

describe.each([
  ['with the catalog', undefined],
  ['without it', {}],
])('on an engine %s', (_, options) => {
  const passesDeny = (Condition, task, user = ana) =>
    accessOf([ALLOW_ALL, denyIf(Condition)], user, options).can('task:read', task);
  const blocked = { 'ForAnyValue:StringEquals': { 'user:teams': 'blocked' } };

  it('finds a value of the wrong type unreadable', () => {
    const confidential = { Bool: { 'task:confidential': true } };
    const answers = (values) =>
      values.map((value) => passesDeny(confidential, taskWith({ confidential: value })));
    expect(answers([false, 0])).toEqual([true, true]);
    expect(answers([true, 1, null, 'false', 'no', [false], { set: false }])).not.toContain(true);
    expect(
      passesDeny({ StringEquals: { 'task:assigneeId': 'bo' } }, taskWith({ assigneeId: 7 })),
    ).toBe(false);
  });

  it('finds a value outside the listed ones unreadable', () => {
    const isViewer = { AnyMember: { 'project:members': { StringEquals: { role: 'viewer' } } } };
    const withRole = (role) => taskWith({}, { members: [{ userId: 'ana', role }] });
    expect(['editor', 'Viewer'].map((role) => passesDeny(isViewer, withRole(role)))).toEqual([
      true,
      false,
    ]);
  });

  it('does not take one string for a list', () => {
    const answers = [['staff'], new Set(['staff']), ['blocked'], '[staff blocked]'].map((teams) =>
      passesDeny(blocked, taskWith(), { ...ana, teams }),
    );
    expect(answers).toEqual([true, true, false, false]);
  });

  it('finds a context key unreadable that nobody gave, and absent one that is null', () => {
    const { teams, manager, ...user } = ana;
    const managed = { StringEquals: { 'user:manager': 'bo' } };
    expect([
      passesDeny(blocked, taskWith(), user),
      passesDeny(blocked, taskWith(), { ...user, teams }),
    ]).toEqual([false, true]);
    expect([
      passesDeny(managed, taskWith(), user),
      passesDeny(managed, taskWith(), { ...user, manager }),
    ]).toEqual([false, true]);
  });

  it('supplies the time, unless the context has one', () => {
    const after = (time) => ({ DateGreaterThan: { 'req:CurrentTime': time } });
    expect(['2020-01-01', '2999-01-01'].map((time) => passesDeny(after(time), taskWith()))).toEqual(
      [false, true],
    );
    const pbac = engineOf([ALLOW_ALL, denyIf(after('2020-01-01'))], options);
    expect(
      model.for(pbac, { user: ana, req: { CurrentTime: new Date(0) } }).can('billing:view'),
    ).toBe(true);
  });
});

describe('a key that the model does not declare', () => {
  it.each([
    [{ NumericGreaterThan: { 'task:budget': 1000 } }],
    [{ Bool: { 'tasks:confidential': true } }],
    [{ Null: { 'task:title': false } }],
    [{ StringLike: { 'user:passwordHash': 'a*' } }],
    [{ AnyMember: { 'project:members': { Bool: { banned: true } } } }],
    [{ StringEquals: { 'task:projectId': '${task:title}' } }],
  ])('is unreadable in %j', (Condition) => {
    const task = taskWith({}, { members: [{ userId: 'ana', role: 'editor', banned: false }] });
    const user = { ...ana, passwordHash: 'b' };
    const why = accessOf([ALLOW_ALL, denyIf(Condition)], user, {}).explain('task:read', task);
    expect(why.decision).toBe('explicit-deny');
    expect(formatExplanation(why)).toContain('the model does not declare it');
  });

  it('cannot be put in place of a declared one', () => {
    const passes = (Condition, task) =>
      accessOf([ALLOW_ALL, denyIf(Condition)]).can('task:read', task);
    const task = taskWith(
      { confidential: true, Confidential: false },
      { 'members.userId': ['bo'] },
    );
    expect(passes({ Bool: { 'task:Confidential': true } }, task)).toBe(false);
    expect(passes({ 'ForAnyValue:StringEquals': { 'project:members.userId': 'ana' } }, task)).toBe(
      false,
    );
  });

  it('reaches neither an audit log nor a custom operator', () => {
    const seen = [];
    const task = taskWith({}, { members: [{ userId: 'ana', role: 'editor', budget: 1 }] });
    accessOf([ALLOW_ALL], ana, { onDecision: ({ request }) => seen.push(request) }).can(
      'task:read',
      task,
    );
    const conditions = { Peek: (value) => seen.push(value) };
    accessOf([allow('*', { Condition: { Peek: { 'project:members': 1 } } })], ana, {
      conditions,
    }).can('task:read', task);
    expect(seen).toHaveLength(2);
    expect(JSON.stringify(seen)).not.toContain('budget');
  });

  it("leaves the engine's next request alone", () => {
    const pbac = engineOf([ALLOW_ALL, denyIf({ Bool: { 'doc:locked': true } })], {});
    expect(model.for(pbac, { user: ana }).can('task:read', taskWith())).toBe(false);
    expect(pbac.evaluate({ action: 'doc:read' })).toBe(true);
  });
});

describe('optionalMayBeMissing', () => {
  const lenient = defineModel({ ...definition, optionalMayBeMissing: true });
  const me = lenient.for(
    engineOf([allow('*', { Condition: { Null: { 'task:assigneeId': true } } })]),
    { user: ana },
  );
  const missing = { teamId: undefined, team: undefined };

  it('reads a missing optional attribute or relation as null', () => {
    expect(me.can('task:read', taskWith({ assigneeId: undefined }, missing))).toBe(true);
  });

  it('still needs all else', () => {
    expect(() => me.can('task:read', taskWith({ confidential: undefined }))).toThrow(
      '"confidential" is undefined',
    );
    expect(() => me.can('task:read', taskWith({}, { ...missing, teamId: 't' }))).toThrow(
      '"project.team" is not loaded',
    );
    expect(() => me.can('task:read', taskWith({}, { members: undefined }))).toThrow(
      'is not loaded',
    );
  });
});

it('takes numbers as the ids of users and tenants', () => {
  const numbered = defineModel({
    context: { user: { id: 'integer' } },
    resources: {
      doc: {
        tenant: 'orgId',
        actions: ['read'],
        attributes: { id: 'integer', orgId: 'integer', ownerId: 'integer' },
      },
    },
  });
  const own = numbered.policy(
    allow('doc:read', { Condition: { NumericEquals: { 'doc:ownerId': '${user:id}' } } }),
  );
  const pbac = new PBAC(own, { catalog: numbered.catalog });
  const users = [
    { id: 7, tenant: 3 },
    { id: '7', tenant: '3' },
    { id: 8, tenant: 3 },
    { id: 7, tenant: 4 },
  ];
  const answers = users.map((user) =>
    numbered.for(pbac, { user }).can('doc:read', { id: 1, orgId: 3, ownerId: 7 }),
  );
  expect(answers).toEqual([true, true, false, false]);
});

it('reads a uuid only as a database spells it', () => {
  const docs = defineModel({
    resources: { doc: { actions: ['create'], attributes: { id: 'integer', ownerId: 'uuid' } } },
  });
  const [denied, other] = ['a', 'b'].map(
    (digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`,
  );
  const me = docs.for(
    engineOf([ALLOW_ALL, denyIf({ StringEquals: { 'doc:ownerId': denied } })], {}),
  );
  const spellings = [other, denied, denied.toUpperCase(), denied.replaceAll('-', '')];
  expect(spellings.map((ownerId) => me.can('doc:create', { ownerId }))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

it("does not let a bound record take the place of the request's", () => {
  const view = engineOf([ALLOW_ALL, denyIf({ Bool: { 'project:archived': true } })]).with({
    context: { user: ana },
  });
  const request = model.request('task:read', taskWith({}, { archived: true }));
  const open = model.request('task:read', taskWith()).context;
  for (const context of [{ project: projectWith() }, { 'Project:archived': false }, open]) {
    const bound = view.with({ context });
    expect(() => bound.evaluate(request)).toThrow('would replace the values of the record');
    expect(() =>
      PBAC.fromJSON(bound.toJSON()).evaluate(JSON.parse(JSON.stringify(request))),
    ).toThrow('would replace');
  }
  expect(view.with({ context: open }).evaluate({ action: 'task:read', context: open })).toBe(true);
  expect(view.with({ context: { comment: {} } }).evaluate({ ...request, context: open })).toBe(
    true,
  );
});

it('reads an epoch number in the declared unit', () => {
  const isLate = (epoch, dueAt) =>
    defineModel({
      resources: {
        doc: { actions: ['read'], attributes: { id: 'string', dueAt: { type: 'date', epoch } } },
      },
    })
      .for(
        engineOf(
          [allow('*', { Condition: { DateGreaterThan: { 'doc:dueAt': '2020-01-01' } } })],
          {},
        ),
      )
      .can('doc:read', { id: 'a', dueAt });
  expect([isLate('seconds', 1_900_000_000), isLate('milliseconds', 1_900_000_000)]).toEqual([
    true,
    false,
  ]);
});

it.each(['boundaries', 'principal', 'context'])(
  'does not take "%s" for a part of the context',
  (name) => {
    expect(() => model.for(engineOf([ALLOW_ALL]), { user: ana, [name]: [] })).toThrow('view.with');
  },
);
