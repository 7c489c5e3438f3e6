import { describe, expect, it } from 'vitest';
import { TimeWindow } from '../../conditions/index.js';
import { defineCatalog, PolicyError, validatePolicy } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { toSQL } from '../../src/query/index.js';
import { describePolicy, reviewPolicy } from '../../src/review/index.js';
import { allow, ALLOW_ALL, ana, definition, denyIf, engineOf, errorOf, model } from './support.js';

const id = { id: 'string' };

describe('a faulty definition', () => {
  it.each([
    [{ doc: { atributes: id } }, 'Did you mean "attributes"?'],
    [{ doc: { attributes: { id: 'strng' } } }, 'Did you mean "string"?'],
    [{ doc: { attributes: { ...id, state: [] } } }, 'must list strings'],
    [{ doc: { attributes: { name: 'string' } } }, 'needs the attribute "id"'],
    [{ doc: { attributes: { id: 'string?' } } }, 'an id that may be null'],
    [{ doc: { attributes: { id: 'date' } } }, 'Its type must be one of'],
    [{ doc: { attributes: { ...id, orgId: 'string' }, tenant: 'orgID' } }, 'Did you mean "orgId"?'],
    [{ doc: { attributes: id, tenant: undefined } }, 'as its "tenant"'],
    [{ doc: { attributes: id, parent: undefined } }, 'in "parent"'],
    [{ doc: { attributes: id, parent: '' } }, 'in "parent"'],
    [{ doc: { actions: ['read'], tenant: 'orgId' } }, 'needs "attributes"'],
    [{ doc: { attributes: { ...id, 'a.b': 'string' } } }, 'Use only letters'],
    [{ doc: { attributes: { ...id, constructor: 'string' } } }, 'which JavaScript uses'],
    [{ doc: { attributes: { ...id, ID: 'string' } } }, 'twice'],
    [{ doc: { actions: ['doc:read'] } }, 'Write a plain name'],
    [{ doc: { actions: { read: { kind: 'list' } } } }, '"kind"'],
    [
      { folder: { attributes: id }, doc: { attributes: id, parent: 'foldr' } },
      'Did you mean "folder"?',
    ],
    [{ doc: { attributes: id, parent: 'doc' } }, 'among its own parents'],
    [
      { doc: { attributes: id, relations: { tags: ['string'] } } },
      'needs { one: resource } or { many: attributes }',
    ],
    [
      {
        a: { attributes: id, tenant: 'id' },
        b: { attributes: id, actions: ['read'], relations: { a: { one: 'a' } } },
      },
      'write "tenant: false"',
    ],
    [
      { a: { attributes: id, tenant: 'id' }, b: { attributes: id, parent: 'a', tenant: false } },
      'inherits the tenant',
    ],
    [
      { a: { attributes: id }, b: { attributes: id, parent: 'a', fields: ['a'] } },
      'lists the relation "a" as a field',
    ],
    [
      {
        a: { attributes: id },
        b: { attributes: id, parent: 'a' },
        c: { attributes: id, parent: 'b', fields: ['b.a'] },
      },
      'lists the relation "b.a" as a field',
    ],
    ...['tasks', 'tasks.title', 'task'].map((field) => [
      {
        project: { attributes: id, fields: [field] },
        task: { actions: ['read'], attributes: id, parent: 'project' },
      },
      'would show records of "task"',
    ]),
    [
      { doc: { attributes: { ...id, a: 'boolean', b: { type: 'boolean', column: 'a' } } } },
      'gives the column "a" to both "a" and "b"',
    ],
    [
      { doc: { attributes: id, relations: { tags: { many: { aB: 'string', a_b: 'string' } } } } },
      'gives the column "a_b" to both',
    ],
    [
      {
        patient: { actions: ['read'], attributes: id },
        visit: { attributes: id, parent: 'patient', fields: ['patient.id', 'patient.ssn'] },
      },
      'lists "patient.ssn" as a field',
    ],
    [
      {
        project: { attributes: id, relations: { tasks: { many: id } }, fields: ['tasks'] },
        task: { actions: ['read'], attributes: id, parent: 'project' },
      },
      'would show records of "task"',
    ],
    [{ doc: { attributes: { ...id, a: { type: 'string', column: 'ID' } } } }, 'to both "id"'],
    [
      { doc: { attributes: { ...id, a: { type: 'string', column: '' } } } },
      '"doc.a" has a "column"',
    ],
    [{ doc: { attributes: { ...id, address: { city: 'string' } } } }, '"doc.address" needs a type'],
    [{ user: { attributes: id } }, "which are the context's"],
    [{ doc: { attributes: id, relations: { user: { one: 'doc' } } } }, 'with "as"'],
    [
      { a: { attributes: id }, b: { attributes: id, relations: { a: { one: 'b' } } } },
      'which are those of "a"',
    ],
    [
      { a: { attributes: id }, b: { attributes: { ...id, aId: 'string' }, parent: 'a?' } },
      '"aId" may not',
    ],
    [
      { a: { attributes: id, tenant: 'id' }, b: { attributes: id, parent: 'a?' } },
      'a "tenant" of its own',
    ],
    [
      { doc: { attributes: id, conditions: { own: { StringEquals: { 'doc:ownr': 'a' } } } } },
      'The condition "own" of "doc" is not valid',
    ],
  ])('%j is refused', (resources, message) => {
    expect(() => defineModel({ resources })).toThrow(message);
  });
});

it('refuses a naming function that gives no name', () => {
  const naming = { table: (name) => name, column: () => undefined };
  expect(() => defineModel({ naming, resources: { doc: { attributes: id } } })).toThrow(
    '"naming.column"',
  );
});

it('takes a declared value as a field, even if a resource has its name', () => {
  const { catalog } = defineModel({
    resources: {
      invoice: { actions: ['read'], attributes: { ...id, notes: 'string' } },
      note: { attributes: id, parent: 'invoice' },
    },
  });
  expect(catalog.actions['invoice:read'].fields).toEqual(['id', 'notes']);
});

describe('the catalog', () => {
  const { catalog } = model;
  const codesOf = (Statement) =>
    validatePolicy({ Version: '2012-10-17', Statement }, { catalog }).diagnostics.map(
      ({ code }) => code,
    );

  it('is JSON, with the words and the named conditions', () => {
    expect(defineCatalog(JSON.parse(JSON.stringify(catalog)))).toEqual(catalog);
    expect(catalog.resources.task).toEqual({
      label: 'task',
      parent: 'project',
      tenantKeys: ['project:orgId'],
      conditions: definition.resources.task.conditions,
    });
    expect(catalog.actions['task:update']).toMatchObject({
      description: 'edit',
      resource: 'task/*',
      resourceType: 'task',
    });
    expect(catalog.keys['project:teamId']).toEqual({
      type: 'string',
      label: 'team id',
      description: "the project's team id",
    });
    const policy = model.policy(
      allow('task:update', { Condition: model.condition('task', 'assigned to them') }),
    );
    expect(describePolicy(policy, { catalog })[0].text).toBe(
      "May edit any task if the task's assignee is the user's id.",
    );
    const mixed = model.policy(allow(['task:update', 'project:update']));
    expect(describePolicy(mixed, { catalog })[0].text).toBe('May edit or update any resource.');
  });

  it("holds each action to its own keys, fields and resources, and has the console's", () => {
    expect(
      codesOf(allow('comment:read', { Condition: { Bool: { 'project:archived': false } } })),
    ).toEqual([]);
    expect(
      codesOf(
        allow('pbac:Assign', {
          Resource: 'role/*',
          Condition: { StringEquals: { 'pbac:user': '${user:id}' } },
        }),
      ),
    ).toEqual([]);
    expect(
      codesOf(allow('project:read', { Condition: { Bool: { 'task:confidential': false } } })),
    ).toEqual(['key-mismatch']);
    expect(codesOf(allow('task:read', { NotField: 'budgt' }))).toEqual(['unknown-field']);
    expect(codesOf(allow('task:read', { Resource: 'tasks/1' }))).toEqual(['resource-mismatch']);
  });
});

describe('model.policy', () => {
  it('gives a document, and checks it without the compiler too', () => {
    expect(model.policy(ALLOW_ALL)).toEqual({ Version: '2012-10-17', Statement: [ALLOW_ALL] });
    expect(errorOf(() => model.policy([allow('task:raed')]))).toBeInstanceOf(PolicyError);
    expect(() => model.condition('task', 'asigned to them')).toThrow(
      'Did you mean "assigned to them"?',
    );
  });

  it('refuses a variable without its dollar sign', () => {
    const statement = denyIf({ StringEquals: { 'task:assigneeId': '{user:id}' } });
    expect(() => model.policy(statement)).toThrow('For a variable, write "${user:id}"');
  });

  it('refuses a negated condition that would always allow an action without its key', () => {
    const notBo = { StringNotEquals: { 'task:assigneeId': 'bo' } };
    for (const Action of ['*', ['task:read', 'project:read']])
      expect(() => model.policy(allow(Action, { Condition: notBo }))).toThrow('would always allow');
    expect(() =>
      model.policy({ Effect: 'Allow', NotAction: 'task:delete', Condition: notBo }),
    ).toThrow('would always allow');
    const notAssigned = { StringNotEquals: { 'user:id': '${task:assigneeId}' } };
    expect(() =>
      model.policy(allow(['task:read', 'billing:view'], { Condition: notAssigned })),
    ).toThrow('would always allow');
    const fine = [
      allow('task:read', { Condition: notBo }),
      allow('*', { Condition: { ...notBo, Bool: { 'task:confidential': false } } }),
      allow('*', { Condition: { StringNotEqualsIfExists: notBo.StringNotEquals } }),
      denyIf(notBo),
    ];
    expect(model.policy(fine).Statement).toEqual(fine);
  });

  it('refuses a value that no uuid can have', () => {
    const docs = defineModel({
      resources: { doc: { actions: ['read'], attributes: { id: 'uuid' } } },
    });
    const denying = (id) => docs.policy(denyIf({ StringEquals: { 'doc:id': ['${user:id}', id] } }));
    const uuid = 'abcdef00-0000-4000-8000-000000000000';
    expect(denying(uuid).Statement).toHaveLength(1);
    expect(() => denying(uuid.toUpperCase())).toThrow('in lower case');
  });

  it("takes the model's own operators", () => {
    const statement = denyIf({ TimeWindow: { 'req:CurrentTime': 'Sat,Sun UTC' } });
    expect(() => model.policy(statement)).toThrow('TimeWindow');
    expect(
      defineModel({ ...definition, operators: { TimeWindow } }).policy(statement).Statement,
    ).toEqual([statement]);
  });
});

describe('names in SQL', () => {
  const namesFor = (naming, project = {}) => {
    const resources = {
      ...definition.resources,
      project: { ...definition.resources.project, ...project },
    };
    const Condition = { AnyMember: { 'project:members': { StringEquals: { userId: 'ana' } } } };
    const me = defineModel({ resources, naming }).for(engineOf([allow('*', { Condition })], {}), {
      user: ana,
    });
    const { text } = toSQL(me.plan('task:read'), { dialect: 'postgres' });
    return new Set(text.match(/"\w+"\."\w+"/g).map((name) => name.replaceAll('"', '')));
  };

  it.each([
    [undefined, 'project.org_id', 'project_member.project_id'],
    ['snake_case_plural', 'projects.org_id', 'project_members.user_id'],
    ['prisma', 'Project.orgId', 'ProjectMember.projectId'],
    [
      { table: (name) => `t_${name}`, column: (name) => name.toUpperCase() },
      't_project.ORGID',
      't_projectMember.USERID',
    ],
  ])('follow %j', (naming, ...names) => {
    expect([...namesFor(naming)]).toEqual(expect.arrayContaining(names));
  });

  it('can be overridden', () => {
    const project = {
      table: 'boards',
      attributes: { id: 'string', orgId: { type: 'string', column: 'company' } },
      relations: {
        members: {
          many: { userId: { type: 'string', column: 'who' } },
          table: 'seats',
          on: 'board',
        },
      },
    };
    expect([...namesFor('prisma', project)].sort()).toEqual([
      'boards.company',
      'boards.id',
      'seats.board',
      'seats.who',
    ]);
  });
});

describe('model.lists', () => {
  it('has one for each action that reads', () => {
    expect(model.lists('postgres').map(({ action }) => action)).toEqual([
      'project:read',
      'task:read',
      'comment:read',
    ]);
    expect(model.lists('mongo', ['task:update'])).toMatchObject([
      { action: 'task:update', backEnd: 'mongo' },
    ]);
    expect(() => model.lists('mongo', ['billing:view'])).toThrow('has no list');
  });

  it('lets a review refuse what the back end cannot filter', () => {
    const upload = model.policy(
      denyIf({ StringEqualsIgnoreCase: { 'project:teamId': 'hr' } }, 'task:read'),
    );
    const codesFor = (backEnd) =>
      reviewPolicy(upload, { catalog: model.catalog, lists: model.lists(backEnd) }).diagnostics.map(
        ({ code }) => code,
      );
    expect([codesFor('postgres'), codesFor('prisma-postgres')]).toEqual([[], ['not-filterable']]);
  });
});

it('lets all tenants share a resource that says so', () => {
  const shared = defineModel({
    resources: {
      org: { tenant: 'id', attributes: id },
      template: {
        tenant: false,
        actions: ['read'],
        attributes: id,
        relations: { org: { one: 'org' } },
      },
    },
  });
  const me = shared.for(engineOf([ALLOW_ALL], {}), { user: ana });
  expect(me.can('template:read', { id: 't', org: { id: 'globex' } })).toBe(true);
});
