import { describe, expect, it } from 'vitest';
import { admin } from '../../src/admin/index.js';
import { compare } from '../../src/analysis/index.js';
import { createClient } from '../../src/client/index.js';
import {
  allowedFields,
  deniedFields,
  filterFieldsAsync,
  filterRecords,
} from '../../src/fields/index.js';
import { guard } from '../../src/guards/handler.js';
import { defineModel } from '../../src/model/index.js';
import { PBAC } from '../../src/pbac.js';
import { planQuery, toSQL } from '../../src/query/index.js';
import { Directory, memoryStore, policyOf } from '../../src/roles/index.js';
import {
  accessOf,
  allow,
  ALLOW_ALL,
  ana,
  denyIf,
  engineOf,
  errorOf,
  model,
  taskWith,
} from './support.js';

const directory = new Directory({ store: memoryStore(), catalog: model.catalog });
await directory.putPolicy('all', policyOf(['*']));
await directory.putRole('admin', { policies: ['all'] });
await directory.assign('ana', ['admin']);
await directory.tenant('acme').assign('ana', ['admin']);

const inAcme = await directory.tenant('acme').for('ana');
const withoutTenant = await directory.for('ana');
const [own, foreign] = [taskWith(), taskWith({}, { orgId: 'globex' })];
const read = (task) => model.request('task:read', task);
const succeeds = async (run) => {
  try {
    await run();
    return true;
  } catch (error) {
    if (error.status !== 403) throw error;
    return false;
  }
};

const byHand = ({ project }) => ({ action: 'task:read', resource: 'task/1', context: { project } });

const PATHS = {
  can: (view, task) => model.for(view).can('task:read', task),
  assert: (view, task) => succeeds(() => model.for(view).assert('task:read', task)),
  explain: (view, task) => model.for(view).explain('task:read', task).allowed,
  actions: (view, task) => model.for(view).actions('task', task).length > 0,
  'redact of one': (view, task) => succeeds(() => model.for(view).redact('task:read', task)),
  'redact of a list': (view, task) => model.for(view).redact('task:read', [task]).length > 0,
  assertWrite: (view, task) => succeeds(() => model.for(view).assertWrite('task:update', task, {})),
  'a grandchild': (view, task) =>
    model.for(view).can('comment:read', { id: 1, authorId: 'a', task }),
  evaluate: (view, task) => view.evaluate(read(task)),
  evaluateAsync: (view, task) => view.evaluateAsync(read(task)),
  'a request sent as JSON': (view, task) => view.evaluate(JSON.parse(JSON.stringify(read(task)))),
  'a cloned request': (view, task) => view.evaluate(structuredClone(read(task))),
  'a context with more in it': (view, task) =>
    view.evaluateAsync({ ...read(task), context: { ...read(task).context, more: () => 1 } }),
  'a bound record': (view, task) =>
    view.with({ context: read(task).context }).evaluate({ action: 'task:read' }),
  'a snapshot of a bound record': (view, task) =>
    PBAC.fromJSON(view.with({ context: read(task).context }).toJSON()).evaluate({
      action: 'task:read',
    }),
  'a narrowed view': (view, task) =>
    view.with({ boundaries: [policyOf(['task:*'])] }).evaluate(read(task)),
  'a snapshot of a snapshot': (view, task) =>
    PBAC.fromJSON(PBAC.fromJSON(view.toJSON()).toJSON()).evaluate(read(task)),
  allowedFields: (view, task) => allowedFields(view, read(task), ['title']).length > 0,
  deniedFields: (view, task) => deniedFields(view, read(task), { title: 'a' }).length === 0,
  filterFieldsAsync: (view, task) => succeeds(() => filterFieldsAsync(view, read(task), task)),
  filterRecords: (view, task) => filterRecords(view, [task], read).length > 0,
  planQuery: (view, task) => planQuery(view, { ...read(task), columns: {} }).kind === 'always',
  'a hand-written request': (view, task) => view.evaluate(byHand(task)),
  'a hand-written request in other spellings': (view, task) =>
    view.evaluate({ action: 'Task:READ', context: { 'project:orgId': task.project.orgId } }),
  'a hand-written request with a lazy record': (view, task) =>
    view.evaluateAsync({ ...byHand(task), context: { project: async () => task.project } }),
  'a hand-written request for fields': (view, task) =>
    allowedFields(view, byHand(task), ['title']).length > 0,
  'a hand-written request with a misspelt action': (view, task) =>
    view.evaluate({ ...byHand(task), action: 'tasks:read' }),
  'a hand-written plan': (view, task) =>
    planQuery(view, { ...byHand(task), columns: {} }).kind === 'always',
  'a hand-written guard': (view, task) =>
    succeeds(() =>
      guard(
        { policies: view, action: 'task:read', context: ({ project }) => ({ project }) },
        () => 1,
      )(task),
    ),
  "a guard's request": (view, task) =>
    succeeds(() => guard({ policies: view, request: read }, () => 1)(task)),
  "a guard's guardContext": (view, task) =>
    succeeds(() =>
      guard(
        { policies: view, action: 'task:read', guardContext: (one) => read(one).context },
        () => 1,
      )(task),
    ),
  'the client': (view, task) => createClient(JSON.stringify(view)).evaluate(read(task)),
  "the client's records": (view, task) =>
    createClient(view.toJSON(), { record: (one, action) => model.request(action, one) }).can(
      'task:read',
      task,
      { req: {} },
    ),
};

describe.each(Object.entries(PATHS))(
  'an admin who is allowed everything, by %s',
  (_, isAllowed) => {
    it("is allowed only their own tenant's records", async () => {
      expect([await isAllowed(inAcme, own), await isAllowed(inAcme, foreign)]).toEqual([
        true,
        false,
      ]);
    });

    it('is denied without a tenant', async () => {
      expect(await isAllowed(withoutTenant, own)).toBe(false);
    });
  },
);

describe("a hand-written request under a model's catalog", () => {
  const columns = { 'project:orgId': { column: 'org_id', type: 'string', notNull: true } };
  const list = { action: 'project:read', resource: '', columns };

  it('passes if it names no tenant, or only that of a related record', () => {
    expect(inAcme.evaluate({ action: 'task:read', resource: 'task/1' })).toBe(true);
    const context = { project: { orgId: 'acme' }, team: { orgId: 'globex' } };
    expect(inAcme.evaluate({ action: 'task:read', context })).toBe(true);
    expect(inAcme.evaluate({ ...byHand(foreign), action: 'task:export' })).toBe(true);
  });

  it.each([[['acme']], [{}], [() => 'acme']])('is denied if the tenant is %j', (orgId) => {
    expect(inAcme.explain(byHand({ project: { orgId } })).refusal).toBe('other-tenant');
  });

  it("gets a filter that keeps to the caller's tenant", () => {
    const { text, values } = toSQL(planQuery(inAcme, list), { dialect: 'sqlite' });
    expect([text.includes('org_id'), values]).toEqual([true, expect.arrayContaining(['acme'])]);
    const context = { user: { tenant: ['acme', 'globex'] } };
    expect(planQuery(engineOf([ALLOW_ALL]), { ...list, context }).kind).toBe('never');
  });

  it.each([[{}], [{ project: { orgId: null } }]])(
    'gets no filter if the tenant has no column, and the context is %j',
    (context) => {
      expect(() => planQuery(inAcme, { ...list, context, columns: {} })).toThrow('needs a column');
    },
  );

  it("gets no filter if a bound record would replace the rows' tenant", () => {
    const view = inAcme.with({ context: { project: own.project } });
    expect(() => planQuery(view, list)).toThrow('would replace the tenant');
  });

  it('holds in whoCan', async () => {
    const who = async (task) => (await directory.tenant('acme').whoCan(byHand(task))).items;
    expect([await who(own), await who(foreign)]).toEqual([['ana'], []]);
  });

  it("holds in the console's check", async () => {
    const handle = admin({ directory, caller: () => ({ tenant: 'acme', user: 'ana' }) });
    const check = async (task) => {
      const request = new Request('http://app.test/api/users/ana/explain', {
        method: 'POST',
        headers: { 'content-type': 'application/json', origin: 'http://app.test' },
        body: JSON.stringify(byHand(task)),
      });
      return (await handle.fetch(request)).json();
    };
    expect(await check(own)).toMatchObject({ allowed: true });
    expect(await check(foreign)).toMatchObject({ allowed: false, refusal: 'other-tenant' });
  });

  it('leaves proofs to the policies', () => {
    const ofGlobex = allow('task:read', {
      Condition: { StringEquals: { 'project:orgId': 'globex' } },
    });
    const { result } = compare(engineOf([ofGlobex]), engineOf([allow('billing:view')]));
    expect(result).toBe('exceeds');
  });
});

it('says why, to the caller and to onDecision', () => {
  const events = [];
  const options = { onDecision: ({ refusal }) => events.push(refusal) };
  expect(
    errorOf(() => accessOf([ALLOW_ALL], ana, options).assert('task:read', foreign)).message,
  ).toBe(
    'Denied: "task:read" on "task/1", because the record does not belong to the caller\'s tenant',
  );
  expect(
    errorOf(() => accessOf([ALLOW_ALL], { id: 'ana' }, options).assert('task:read', own)).message,
  ).toContain('has no "user:tenant"');
  accessOf([ALLOW_ALL], ana, options).can('task:read', own);
  expect(events).toEqual(['other-tenant', 'no-tenant', undefined]);
});

it.each([[null], [['acme']], [{}], [true]])(
  'denies where the tenant on either side is %j',
  (tenant) => {
    const task = taskWith({}, { orgId: tenant });
    expect([
      accessOf([ALLOW_ALL]).can('task:read', task),
      accessOf([ALLOW_ALL], { ...ana, tenant }).can('task:read', task),
    ]).toEqual([false, false]);
    expect(accessOf([ALLOW_ALL], { ...ana, tenant }).plan('task:read').kind).toBe('never');
  },
);

it("does not let the context replace a directory's tenant", () => {
  expect(model.for(inAcme, { user: { tenant: 'globex' } }).can('task:read', foreign)).toBe(false);
  expect(model.for(withoutTenant, { user: { tenant: 'acme' } }).can('task:read', own)).toBe(false);
});

it('needs no tenant for an action without a record', () => {
  expect(model.for(withoutTenant).can('billing:view')).toBe(true);
});

it('keeps the tenant in the snapshot of an engine without the catalog', () => {
  const client = createClient(accessOf([ALLOW_ALL], ana, {}).toJSON());
  expect([own, foreign].map((task) => client.evaluate(read(task)))).toEqual([true, false]);
});

it("takes the caller's keys from a guard, and waits for them", async () => {
  const policies = engineOf(
    [ALLOW_ALL, denyIf({ 'ForAnyValue:StringEquals': { 'user:teams': 'blocked' } })],
    {},
  );
  const passes = (task, user) =>
    succeeds(() =>
      guard({ policies, context: { user: async () => user }, request: read }, () => 1)(task),
    );
  expect([await passes(own, ana), await passes(foreign, ana)]).toEqual([true, false]);
  expect(await passes(own, { ...ana, teams: '[staff blocked]' })).toBe(false);
  expect(await passes(own, { ...ana, teams: undefined })).toBe(false);
});

it('checks the tenants of a record and of its parent, which may be null', () => {
  const attributes = { id: 'string', orgId: 'string' };
  const files = defineModel({
    resources: {
      folder: { tenant: 'orgId', attributes },
      file: { tenant: 'orgId', parent: 'folder?', actions: ['read'], attributes },
    },
  });
  const me = files.for(engineOf([ALLOW_ALL], {}), { user: ana });
  const can = (orgId, parent) =>
    me.can('file:read', { id: 'a', orgId, folder: parent && { id: 'f', orgId: parent } });
  expect([can('acme', 'acme'), can('acme', null)]).toEqual([true, true]);
  expect([can('acme', 'globex'), can('globex', 'acme'), can('globex', null)]).toEqual([
    false,
    false,
    false,
  ]);
});

it("refuses a guard whose context has a record beside the request's", async () => {
  const guarded = guard(
    { policies: inAcme, context: { project: own.project }, request: read },
    () => 1,
  );
  await expect(guarded(own)).rejects.toThrow('would replace the values of the record');
});

it('answers alike in the client if a policy tests only whether the caller has a key', () => {
  const answers = ['bo', null].map((manager) => {
    const me = accessOf([{ ...ALLOW_ALL, Condition: { Null: { 'user:manager': false } } }], {
      ...ana,
      manager,
    });
    return [me.can('task:read', own), createClient(me.toJSON()).evaluate(read(own))];
  });
  expect(answers).toEqual([
    [true, true],
    [false, false],
  ]);
});
