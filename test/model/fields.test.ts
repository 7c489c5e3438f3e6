import { describe, expect, it } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import {
  accessOf,
  allow,
  ALLOW_ALL,
  ana,
  denyIf,
  engineOf,
  errorOf,
  projectWith,
  refusalOf,
  taskWith,
} from './support.js';

const admin = accessOf([ALLOW_ALL]);
const asEditor = {
  AnyMember: { 'project:members': { StringEquals: { userId: '${user:id}', role: 'editor' } } },
};
const EDITOR = [
  allow('task:read', { NotField: 'budget', Condition: asEditor }),
  allow(['task:create', 'task:update'], {
    Field: ['title', 'projectId', 'confidential'],
    Condition: asEditor,
  }),
  denyIf({ Bool: { 'task:confidential': true } }),
];
const editor = accessOf(EDITOR);

describe('redact', () => {
  it('gives only declared fields that the caller may see', () => {
    const task = taskWith({ passwordHash: 'x' });
    const open = { id: 1, projectId: 'p', title: 'Plan', confidential: false, assigneeId: null };
    expect(editor.redact('task:read', task)).toStrictEqual(open);
    expect(admin.redact('task:read', task)).toStrictEqual({ ...open, budget: 500 });
  });

  it('leaves a denied record out of a list, and throws for one alone', () => {
    const secret = taskWith({ id: 2, confidential: true });
    expect(editor.redact('task:read', [secret, taskWith()]).map(({ id }) => id)).toEqual([1]);
    expect(refusalOf(() => editor.redact('task:read', secret))).toBe('explicit-deny');
  });
});

describe('an update', () => {
  const update = (me, changes, related = undefined, task = taskWith()) =>
    me.assertWrite('task:update', task, changes, related);

  it('needs each changed field', () => {
    expect(update(editor, { title: 'New', budget: undefined })).toEqual({ title: 'New' });
    expect(refusalOf(() => update(editor, { title: 'New', assigneeId: 'bo' }))).toBe('assigneeId');
  });

  it('needs the old and the new record', () => {
    expect(refusalOf(() => update(editor, { confidential: true }))).toBe('explicit-deny');
    expect(
      refusalOf(() =>
        update(editor, { confidential: false }, {}, taskWith({ confidential: true })),
      ),
    ).toBe('explicit-deny');
    expect(refusalOf(() => update(editor, { confidential: { set: true } }))).toBe('explicit-deny');
  });

  it('needs a field in the new record too', () => {
    const me = accessOf([
      allow('task:*', { NotField: 'budget' }),
      allow('task:*', { Condition: { Null: { 'task:assigneeId': true } } }),
    ]);
    expect(update(me, { budget: 1 })).toEqual({ budget: 1 });
    expect(refusalOf(() => update(me, { budget: 1, assigneeId: 'bo' }))).toBe('budget');
  });

  it('takes a value that is sent back unchanged for no write, and leaves it out', () => {
    const task = taskWith({ dueAt: new Date('2026-03-01T10:00Z') });
    const form = JSON.parse(JSON.stringify(editor.redact('task:read', task)));
    expect(update(editor, { ...form, title: 'New' }, {}, task)).toEqual({ title: 'New' });
    expect(
      refusalOf(() => update(editor, { ...form, dueAt: '2026-03-02T10:00:00.000Z' }, {}, task)),
    ).toBe('dueAt');
  });

  it('does not confirm a guess at a hidden value', () => {
    expect([500, 501].map((budget) => refusalOf(() => update(editor, { budget })))).toEqual([
      'budget',
      'budget',
    ]);
  });

  it.each([['createdAt'], ['project'], ['$set'], ['title.x'], ['Title'], ['__proto__']])(
    'refuses the undeclared %s, even to an admin',
    (name) => {
      expect(refusalOf(() => update(admin, Object.fromEntries([[name, projectWith()]])))).toBe(
        `${name}: unknown-field`,
      );
    },
  );

  it('needs the new parent for a move, and judges by it', () => {
    const move = (me, project) =>
      update(me, { projectId: 'q' }, { project: projectWith({ id: 'q', ...project }) });
    expect(move(editor, {})).toEqual({ projectId: 'q' });
    expect(refusalOf(() => move(editor, { members: [] }))).toBe('implicit-deny');
    expect(refusalOf(() => move(admin, { orgId: 'globex' }))).toBe('other-tenant');
    expect(() => move(admin, { id: 'r' })).toThrow('is not the project that "projectId" names');
    expect(() => move(admin, { members: undefined })).toThrow('"project.members" is not loaded');
    for (const projectId of ['q', { set: 'q' }])
      expect(() => update(admin, { projectId })).toThrow('pass { project }');
    expect(() => update(admin, { projectId: 'q' }, { project: null })).toThrow('no such project');
    expect(() => update(admin, { projectId: null })).toThrow('"project" is null');
    expect(() => update(admin, { title: 'a' }, { project: projectWith({ id: 'q' }) })).toThrow(
      'is not the project',
    );
    expect(() => update(admin, { projectId: 'q' }, { projct: {} })).toThrow(
      'Did you mean "project"?',
    );
  });

  it('moves by a foreign key that is a field and no attribute', () => {
    const notes = defineModel({
      resources: {
        book: { tenant: 'orgId', attributes: { id: 'integer', orgId: 'string' } },
        note: {
          parent: 'book',
          actions: ['update'],
          attributes: { id: 'integer' },
          fields: ['bookId'],
        },
      },
    });
    const me = notes.for(engineOf([ALLOW_ALL], {}), { user: ana });
    const move = (book) =>
      me.assertWrite(
        'note:update',
        { id: 1, book: { id: 1, orgId: 'acme' } },
        { bookId: 2 },
        { book },
      );
    expect(move({ id: 2, orgId: 'acme' })).toEqual({ bookId: 2 });
    expect(refusalOf(() => move({ id: 2, orgId: 'globex' }))).toBe('other-tenant');
    expect(() => move(undefined)).toThrow('pass { book }');
  });

  it('keeps a record and what it links to within the tenant', () => {
    const change = (changes, related = undefined, old = {}) =>
      admin.assertWrite('project:update', projectWith(old), changes, related);
    const team = { id: 't', orgId: 'acme', members: [] };
    expect(refusalOf(() => change({ orgId: 'globex' }))).toBe('other-tenant');
    expect(change({ teamId: 't' }, { team })).toEqual({ teamId: 't' });
    expect(change({ teamId: null }, {}, { teamId: 't', team })).toEqual({ teamId: null });
    expect(refusalOf(() => change({ teamId: 't' }, { team: { ...team, orgId: 'globex' } }))).toBe(
      'teamId: other-tenant',
    );
  });

  it('does not let a nested write change what the model cannot see', () => {
    const docs = defineModel({
      resources: {
        doc: {
          tenant: 'orgId',
          actions: ['update'],
          attributes: { id: 'string', orgId: 'string' },
          fields: ['org', 'notes', 'meta', 'secret'],
        },
      },
    });
    const write = (statement, changes) =>
      docs
        .for(engineOf([statement], {}), { user: ana })
        .assertWrite('doc:update', { id: 'a', orgId: 'acme' }, changes);
    const limited = allow('*', { NotField: 'secret' });
    expect(refusalOf(() => write(ALLOW_ALL, { org: { connect: { id: 'globex' } } }))).toBe(
      'org: nested-write',
    );
    expect(
      refusalOf(() => write(limited, { notes: { create: { doc: { update: { secret: 1 } } } } })),
    ).toBe('notes: nested-write');
    expect(write(limited, { meta: { colour: 'red' } })).toEqual({ meta: { colour: 'red' } });
  });

  it('needs an action that writes', () => {
    expect(() => admin.assertWrite('task:read', taskWith(), { title: 'a' })).toThrow('only reads');
  });

  it('lets no caller change the id', () => {
    expect(update(accessOf([allow('task:update')]), { id: 1, title: 'a' })).toEqual({ title: 'a' });
    expect(refusalOf(() => update(admin, { id: 2 }))).toBe('id: id-field');
    expect([update(admin, { id: 1 }), update(admin, { id: '1', projectId: 'p' })]).toEqual([
      {},
      {},
    ]);
  });

  it('answers alike to a right and a wrong guess at a hidden field that may be written', () => {
    const me = accessOf([allow('task:update'), allow('task:read', { Field: 'title' })]);
    expect([500, 501].map((budget) => update(me, { budget }))).toEqual([
      { budget: 500 },
      { budget: 501 },
    ]);
    for (const projectId of ['p', 'q'])
      expect(() => update(me, { projectId })).toThrow('pass { project }');
  });

  it('says if it is the new record that is denied', () => {
    expect(() => update(editor, { confidential: true })).toThrow(
      /a Deny applies once the changes are made$/,
    );
    expect(() => update(editor, { title: 'a' }, {}, taskWith({ confidential: true }))).toThrow(
      /a Deny applies$/,
    );
  });

  it('does not trust a date that an ORM may read differently', () => {
    const docs = defineModel({
      resources: { doc: { actions: ['update'], attributes: { id: 'string', due: 'date' } } },
    });
    const me = docs.for(
      engineOf([ALLOW_ALL, denyIf({ DateLessThan: { 'doc:due': '2026-01-01' } })], {}),
    );
    const write = (due) =>
      me.assertWrite('doc:update', { id: 'a', due: new Date('2027-01-01') }, { due });
    for (const due of [
      new Date('2030-01-01'),
      '2030-01-01',
      '2030-01-01T10:00:00.000Z',
      '2030-01-01T10:00+01:00',
    ])
      expect(write(due)).toEqual({ due });
    for (const due of [1_893_456_000, '1893456000', '2026-01-01T00:30'])
      expect(refusalOf(() => write(due))).toBe('explicit-deny');
  });

  it('is one decision for onDecision', () => {
    const events = [];
    const me = accessOf(EDITOR, ana, {
      onDecision: ({ action, allowed, field }) => events.push([action, allowed, field]),
    });
    update(me, { id: 1, title: 'New' });
    errorOf(() => update(me, { budget: 1 }));
    expect(events).toEqual([
      ['task:update', true, undefined],
      ['task:update', false, 'budget'],
    ]);
  });

  it.each([[undefined], [null], [[]], [new URLSearchParams('budget=1')]])(
    'refuses %j as its changes',
    (changes) => {
      expect(() => update(admin, changes)).toThrow('must be a plain object');
    },
  );
});

describe('a creation', () => {
  const draft = { projectId: 'p', confidential: false, assigneeId: null, project: projectWith() };

  it("needs no id, and counts only the caller's own fields", () => {
    expect(editor.can('task:create', draft)).toBe(true);
    expect(editor.assertWrite('task:create', draft, { title: 'New' })).toEqual({ title: 'New' });
    expect(refusalOf(() => editor.assertWrite('task:create', draft, { budget: 1 }))).toBe('budget');
    expect(refusalOf(() => editor.assertWrite('task:create', draft, { confidential: true }))).toBe(
      'explicit-deny',
    );
  });

  it('counts a value although the draft has it too', () => {
    expect(
      refusalOf(() => editor.assertWrite('task:create', { ...draft, budget: 1 }, { budget: 1 })),
    ).toBe('budget');
  });

  it('counts all fields of the draft if no changes are given', () => {
    expect(refusalOf(() => editor.assertWrite('task:create', draft))).toBe('assigneeId');
  });

  it("takes an id only from the application, so that an upsert cannot reach another's record", () => {
    expect(refusalOf(() => admin.assertWrite('task:create', draft, { id: 2 }))).toBe(
      'id: id-field',
    );
    expect(admin.assertWrite('task:create', { ...draft, id: 2 }, { title: 'a' })).toEqual({
      title: 'a',
    });
    expect(admin.assertWrite('task:create', { ...draft, id: 2 })).not.toHaveProperty('id');
  });

  it("may not link to another tenant's record", () => {
    const withTeamOf = (orgId) =>
      projectWith({ teamId: 't', team: { id: 't', orgId, members: [] } });
    expect(
      ['acme', 'globex'].map((orgId) => admin.can('project:create', withTeamOf(orgId))),
    ).toEqual([true, false]);
  });

  it('checks the parent and its tenant', () => {
    expect(() => admin.assertWrite('task:create', draft, { projectId: 'q' })).toThrow(
      '"projectId"',
    );
    expect(
      refusalOf(() =>
        admin.assertWrite(
          'task:create',
          { ...draft, project: projectWith({ orgId: 'globex' }) },
          {},
        ),
      ),
    ).toBe('other-tenant');
  });

  it('needs every attribute, but no members and no relation whose key is null', () => {
    const project = { orgId: 'acme', archived: false, teamId: null };
    expect([
      admin.can('project:create', project),
      admin.assertWrite('project:create', project),
    ]).toEqual([true, project]);
    expect(() => admin.can('project:create', { ...project, archived: undefined })).toThrow(
      'Give the value that will be stored',
    );
  });

  it('matches a pattern for all records, and no rule for one', () => {
    const can = (Resource) =>
      accessOf([allow('task:create', { Resource })]).can('task:create', draft);
    expect(['task/*', 'task/new', 'task/undefined'].map(can)).toEqual([true, false, false]);
  });
});

describe('fields within a field', () => {
  const shops = defineModel({
    resources: {
      shop: {
        actions: ['read', 'update'],
        attributes: { id: 'string' },
        fields: ['id', 'address.city', 'address.zip', 'tags'],
      },
    },
  });
  const shop = { id: 's', tags: ['a'], address: { city: 'Oslo', zip: '1' } };
  const meWith = (...statements) => shops.for(engineOf(statements, { catalog: shops.catalog }));

  it('are shown and written only as far as they are declared', () => {
    const stored = { ...shop, address: { ...shop.address, doorCode: 7 } };
    expect(meWith(ALLOW_ALL).redact('shop:read', stored)).toEqual(shop);
    expect(
      refusalOf(() =>
        meWith(ALLOW_ALL).assertWrite('shop:update', shop, { address: stored.address }),
      ),
    ).toBe('address.doorCode: unknown-field');
  });

  it('count one by one, and a missing one is erased', () => {
    const me = meWith(allow('shop:read'), allow('shop:update', { Field: 'address.city' }));
    const address = { city: 'Bergen', zip: '1' };
    expect(me.assertWrite('shop:update', shop, { address, tags: ['a'] })).toEqual({ address });
    expect(
      refusalOf(() => me.assertWrite('shop:update', shop, { address: { city: 'Bergen' } })),
    ).toBe('address.zip');
    expect(refusalOf(() => me.assertWrite('shop:update', shop, { address: null }))).toBe(
      'address.zip',
    );
    expect(refusalOf(() => me.assertWrite('shop:update', shop, { tags: ['a', 'b'] }))).toBe('tags');
  });

  it.each([
    ['is null', null],
    ['is new', undefined],
  ])('can be set where their holder %s', (_, old) => {
    const address = { city: 'Bergen', zip: '2' };
    expect(
      meWith(ALLOW_ALL).assertWrite('shop:update', { ...shop, address: old }, { address }),
    ).toEqual({ address });
  });

  it('can all be erased at once', () => {
    expect(meWith(ALLOW_ALL).assertWrite('shop:update', shop, { address: null })).toEqual({
      address: null,
    });
  });
});

describe('a relation among the fields', () => {
  const notes = defineModel({
    resources: {
      book: { attributes: { id: 'string' } },
      note: {
        parent: 'book',
        actions: ['read', 'update'],
        attributes: { id: 'string' },
        relations: { book: { one: 'book', by: 'book' }, shares: { many: { userId: 'string' } } },
        fields: ['book', 'shares', 'meta', 'meta.secret'],
      },
    },
  });
  const note = {
    id: 'n',
    book: { id: 'b', apiKey: 'k' },
    shares: [{ userId: 'bo', token: 't' }],
    meta: null,
  };
  const meWith = (...statements) => notes.for(engineOf(statements, { catalog: notes.catalog }));

  it('shows only its id, or what its members declare', () => {
    expect(meWith(ALLOW_ALL).redact('note:read', note)).toEqual({
      book: 'b',
      shares: [{ userId: 'bo' }],
      meta: null,
    });
  });

  it('is unchanged if its id is sent back', () => {
    expect(
      meWith(allow('note:read'), allow('note:update', { Field: 'meta' })).assertWrite(
        'note:update',
        note,
        { book: 'b' },
      ),
    ).toEqual({});
  });

  it("neither confirms nor takes a member's undeclared parts", () => {
    const write = (token) =>
      meWith(ALLOW_ALL).assertWrite('note:update', note, { shares: [{ userId: 'bo', token }] });
    expect(['t', 'u'].map((token) => refusalOf(() => write(token)))).toEqual(
      Array(2).fill('shares.token: unknown-field'),
    );
  });

  it('is not stored without its hidden parts when a form sends it back', () => {
    const stored = { ...note, meta: { a: 1, secret: 2 } };
    const sendBack = (Action) => {
      const me = meWith(ALLOW_ALL, { Effect: 'Deny', Action, Field: 'meta.secret' });
      return me.assertWrite('note:update', stored, me.redact('note:read', stored));
    };
    expect(sendBack('note:read')).toEqual({});
    // An application may store what it was sent, and that would erase the secret.
    expect(refusalOf(() => sendBack('*'))).toBe('meta: protected-part');
  });

  it('needs the whole of an object that was not loaded', () => {
    const me = meWith(ALLOW_ALL, { Effect: 'Deny', Action: '*', Field: 'meta.secret' });
    expect(
      refusalOf(() =>
        me.assertWrite('note:update', { ...note, meta: undefined }, { meta: { a: 1 } }),
      ),
    ).toBe('meta: protected-part');
  });

  it('leaves an object writable beside its denied part', () => {
    const write = (meta) =>
      meWith(ALLOW_ALL, { Effect: 'Deny', Action: '*', Field: 'meta.secret' }).assertWrite(
        'note:update',
        note,
        { meta },
      );
    expect(write({ a: 1 })).toEqual({ meta: { a: 1 } });
    expect(
      [{ secret: 1 }, { set: { secret: 1 } }].map((meta) => refusalOf(() => write(meta))),
    ).toEqual(['meta.secret', 'meta: nested-write']);
  });
});

it("does not link to a record whose parent is another tenant's", () => {
  const id = { id: 'string' };
  const clinics = defineModel({
    resources: {
      clinic: { tenant: 'orgId', attributes: { ...id, orgId: 'string' } },
      patient: { parent: 'clinic', attributes: id },
      bill: {
        tenant: 'orgId',
        actions: ['update'],
        attributes: { ...id, orgId: 'string' },
        relations: { patient: { one: 'patient?' } },
        fields: ['patientId'],
      },
    },
  });
  const me = clinics.for(engineOf([ALLOW_ALL], {}), { user: ana });
  const link = (clinic) =>
    me.assertWrite(
      'bill:update',
      { id: 'b', orgId: 'acme', patient: null },
      { patientId: 'p' },
      { patient: { id: 'p', clinic } },
    );
  expect(link({ orgId: 'acme' })).toEqual({ patientId: 'p' });
  expect(refusalOf(() => link({ orgId: 'globex' }))).toBe('patientId: other-tenant');
  expect(() => link(undefined)).toThrow('Load it with its "clinic.orgId"');
});

it('takes JSON that looks like a nested write, if its parts are declared', () => {
  const apps = defineModel({
    resources: {
      app: {
        actions: ['update'],
        attributes: { id: 'string' },
        fields: ['config', 'config.update'],
      },
    },
  });
  const write = (config) =>
    apps.for(engineOf([ALLOW_ALL], {})).assertWrite('app:update', { id: 'a' }, { config });
  expect(write({ update: { channel: 'beta' } })).toEqual({
    config: { update: { channel: 'beta' } },
  });
  expect(refusalOf(() => write({ create: { channel: 'beta' } }))).toBe('config: nested-write');
});
