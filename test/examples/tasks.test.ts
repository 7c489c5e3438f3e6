import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { afterEach, describe, expect, test } from 'vitest';
import { ROOT } from '../support/doc-examples.js';
import { README, useTasks } from './tasks.js';

const FOLDER = join(ROOT, 'examples/tasks');
const USERS = ['ana', 'max', 'eve', 'vic', 'tom', 'gus'];
const LISTS = ['/tasks', '/drizzle/query/tasks', '/drizzle/select/tasks'];
// The tasks of demo-data.ts.
const ALL = [1, 2, 3, 4, 5, 6].map((id) => `/tasks/${id}`);
const [LOGO, CONFIDENTIAL, , , ARCHIVED, OF_GLOBEX] = ALL;

const app = useTasks();
const [ana, max, eve, vic, tom, gus] = USERS.map(app.as);
afterEach(() => expect(app.errors).toBe(''));

/** The users for whom an attempt succeeds. Each of the others must get a 403. */
async function whoMay(attempt) {
  const allowed = [];
  for (const user of USERS) {
    const status = await attempt(app.as(user));
    expect([200, 201, 204, 403], user).toContain(status);
    if (status !== 403) allowed.push(user);
  }
  return allowed.join(' ');
}

/** Each user tries on a task of their own, so that one success does not change the next attempt. */
const whoMayOn = (create, method, body, suffix = '') =>
  whoMay(async (user) => user.status(method, (await create()) + suffix, body));

const whoMayCreate = (task) =>
  whoMay(async (user) => {
    const { status, body } = await user.send('POST', '/tasks', { title: 'New', ...task });
    if (status === 201) await user.send('DELETE', `/tasks/${body.id}`);
    return status;
  });

async function expectListsToEqualReads(caller) {
  const answers = await Promise.all(ALL.map((path) => caller.send('GET', path)));
  const reads = answers.filter(({ status }) => status !== 403).map(({ body }) => body);
  const titles = reads.filter((task) => 'title' in task).map(({ id, title }) => ({ id, title }));
  expect(await Promise.all(LISTS.map(caller.get))).toEqual([reads, reads, titles]);
  return reads.map(({ id }) => id);
}

describe('the source', () => {
  test('it compiles', () => {
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const { status, stdout } = spawnSync(process.execPath, [tsc], {
      cwd: FOLDER,
      encoding: 'utf8',
    });
    expect([stdout, status]).toEqual(['', 0]);
  });

  test('the authorization module has at most 90 formatted lines', async () => {
    const filepath = join(FOLDER, 'authorization.ts');
    const source = readFileSync(filepath, 'utf8');
    const formatted = await format(source, { ...(await resolveConfig(filepath)), filepath });
    expect(source).not.toContain('prettier-ignore');
    expect(formatted.trimEnd().split('\n').length).toBeLessThanOrEqual(90);
  });

  test("the README's commands give the README's answers", async () => {
    const exchanges = [...README[1].code.matchAll(/^\$ curl -b user=(\w+) \S+:3001(\S+)\n(.*)/gm)];
    expect(exchanges).toHaveLength(3);
    for (const [, user, path, answer] of exchanges)
      expect(await app.as(user).get(path)).toEqual(JSON.parse(answer));
  });
});

describe('reading', () => {
  test.each([
    ['ana', [1, 2, 3, 4, 5]],
    ['max', [1, 5]],
    ['eve', [1, 2, 3, 4]],
    ['vic', [1, 2]],
    ['tom', [1]],
    ['gus', [6]],
  ])('the three lists and the single reads give %s the tasks %j', async (user, ids) => {
    expect(await expectListsToEqualReads(app.as(user))).toEqual(ids);
  });

  test("they still agree under a tenant's own policy", async () => {
    await app.give(
      'tom',
      { Effect: 'Allow', Action: 'task:read', Condition: { Null: { 'team:id': true } } },
      { Effect: 'Deny', Action: 'task:read', Resource: 'task/3' },
      { Effect: 'Deny', Action: 'task:read', Resource: 'task/4', Field: 'title' },
    );
    expect(await expectListsToEqualReads(tom)).toEqual([1, 4, 5]);
  });

  test.each(LISTS)('%s has pages', async (list) => {
    expect(await eve.get(`${list}?after=1&limit=2`)).toMatchObject([{ id: 2 }, { id: 3 }]);
  });

  test('only managers and admins see the budget', async () => {
    const tasks = await Promise.all([ana, max, eve, vic, tom].map(({ get }) => get(LOGO)));
    expect(tasks.map(({ budget }) => budget)).toEqual([500, 500, undefined, undefined, undefined]);
  });
});

describe('writing', () => {
  test('editors and managers create and change tasks', async () => {
    expect(await whoMayCreate({ projectId: 'site' })).toBe('ana max eve');
    expect(await whoMayCreate({ projectId: 'hiring' })).toBe('ana');
    expect(await whoMayOn(max.create, 'PATCH', { title: 'Other' })).toBe('ana max eve');
  });

  test('an editor cannot set, erase or guess the budget', async () => {
    expect(await whoMayCreate({ projectId: 'site', budget: 1 })).toBe('ana max');
    for (const budget of [2, null, 1])
      expect(await whoMayOn(() => max.create({ budget: 1 }), 'PATCH', { budget })).toBe('ana max');
  });

  test('an editor deletes only their own tasks', async () => {
    expect(await whoMayOn(eve.create, 'DELETE')).toBe('ana max eve');
    expect(await whoMayOn(max.create, 'DELETE')).toBe('ana max');
  });

  test('a form may send back a value that its user cannot change', async () => {
    const path = await max.create({ budget: 40, assigneeId: 'vic' });
    await app.give('eve', { Effect: 'Deny', Action: 'task:update', Field: 'assigneeId' });
    const form = { ...(await eve.get(path)), title: 'Renamed' };
    expect(await eve.send('PATCH', path, form)).toEqual({ status: 200, body: form });
    expect(await eve.status('PATCH', path, { ...form, assigneeId: 'eve' })).toBe(403);
    expect(await max.get(path)).toEqual({ ...form, budget: 40 });
  });

  test("nobody chooses a task's id or creator", async () => {
    const path = await eve.create({ id: 99, createdById: 'max' });
    const { body } = await ana.send('PATCH', path, { id: 99, createdById: 'max' });
    expect([body.id === 99, body.createdById]).toEqual([false, 'eve']);
  });

  test('a move needs the right to change the task in both projects', async () => {
    expect(await whoMayOn(max.create, 'PATCH', { projectId: 'app' })).toBe('ana eve');
    expect(await whoMayOn(max.create, 'PATCH', { projectId: 'hiring' })).toBe('ana');
    const inHiring = () => ana.create({ projectId: 'hiring' });
    expect(await whoMayOn(inHiring, 'PATCH', { projectId: 'site' })).toBe('ana');
  });

  test('a moved task has the readers of its new project', async () => {
    const path = await eve.create();
    expect((await eve.send('PATCH', path, { projectId: 'app' })).body.projectId).toBe('app');
    expect(await whoMay((user) => user.status('GET', path))).toBe('ana eve');
  });
});

describe('confidential tasks', () => {
  test('only the creator, the assignee and admins reach one', async () => {
    const create = () => eve.create({ confidential: true, assigneeId: 'vic' });
    expect(await whoMay((user) => user.status('GET', CONFIDENTIAL))).toBe('ana eve vic');
    expect(await whoMayOn(create, 'POST', { body: 'Hi' }, '/comments')).toBe('ana eve vic');
    expect(await whoMayOn(create, 'PATCH', { confidential: false })).toBe('ana eve');
    expect(await whoMayOn(create, 'DELETE')).toBe('ana eve');
  });

  test('one without an assignee is hidden from the lists too', async () => {
    const path = await eve.create({ confidential: true });
    expect(await max.status('GET', path)).toBe(403);
    expect(await expectListsToEqualReads(max)).toEqual([1, 5]);
  });
});

test('nobody changes an archived project, or moves a task into or out of it', async () => {
  expect(await whoMayCreate({ projectId: 'fair' })).toBe('');
  expect(await whoMayOn(max.create, 'PATCH', { projectId: 'fair' })).toBe('');
  for (const request of [
    ['PATCH', ARCHIVED, { title: 'Other' }],
    ['PATCH', ARCHIVED, { projectId: 'site' }],
    ['POST', `${ARCHIVED}/comments`, { body: 'Hi' }],
    ['DELETE', ARCHIVED],
  ])
    expect(await whoMay((user) => user.status(...request))).toBe('');
});

describe('comments', () => {
  const commentBy = async (user, task) =>
    `/comments/${(await user.send('POST', `${task}/comments`, { body: 'Hi' })).body.id}`;

  test('whoever reads a task may comment on it', async () => {
    const comment = (task) =>
      whoMay((user) => user.status('POST', `${task}/comments`, { body: 'Hi' }));
    expect(await comment(LOGO)).toBe('ana max eve vic tom');
    expect(await comment(await eve.create({ projectId: 'app' }))).toBe('ana eve');
  });

  test('the author, a manager or an admin deletes one', async () => {
    expect(await whoMayOn(() => commentBy(tom, LOGO), 'DELETE')).toBe('ana max tom');
  });

  test("an admin cannot delete another tenant's", async () => {
    expect(await whoMayOn(() => commentBy(gus, OF_GLOBEX), 'DELETE')).toBe('gus');
  });
});

test("to an admin, another tenant's records look like missing ones", async () => {
  const before = await gus.get('/tasks');
  const missing = await ana.send('GET', '/tasks/9999');
  expect(missing.status).toBe(403);
  for (const request of [
    ['GET', OF_GLOBEX],
    ['PATCH', OF_GLOBEX, { title: 'Ours' }],
    ['PATCH', OF_GLOBEX, { projectId: 'site' }],
    ['PATCH', LOGO, { projectId: 'rocket' }],
    ['PATCH', LOGO, { projectId: 'none' }],
    ['POST', '/tasks', { projectId: 'rocket', title: 'Ours' }],
    ['POST', `${OF_GLOBEX}/comments`, { body: 'Hi' }],
    ['DELETE', OF_GLOBEX],
  ])
    expect(await ana.send(...request), request.join(' ')).toEqual(missing);
  expect(await gus.get('/tasks')).toEqual(before);
});

describe('API keys', () => {
  test("a key that reads gives its user's tasks, and changes nothing", async () => {
    const key = app.withKey('ana-reads');
    expect(await expectListsToEqualReads(key)).toEqual([1, 2, 3, 4, 5]);
    expect(await key.status('PATCH', LOGO, { title: 'Other' })).toBe(403);
    expect(await key.status('DELETE', LOGO)).toBe(403);
  });

  test('a key that creates gives no more than its user has, and is told only the id', async () => {
    const key = app.withKey('eve-creates');
    const task = { projectId: 'site', title: 'New' };
    const { status, body } = await key.send('POST', '/tasks', task);
    expect([status, Object.keys(body)]).toEqual([201, ['id']]);
    expect(await eve.status('DELETE', `/tasks/${body.id}`)).toBe(204);
    expect(await key.status('POST', '/tasks', { ...task, projectId: 'hiring' })).toBe(403);
  });

  test('a key without actions allows nothing', async () => {
    expect(await expectListsToEqualReads(app.withKey('eve-disabled'))).toEqual([]);
  });

  test('an unknown key or user is a 401', async () => {
    for (const caller of [app.withKey('none', { cookie: 'user=ana' }), app.as('zed'), app.as()])
      expect(await caller.status('GET', '/tasks')).toBe(401);
  });
});

describe('the console', () => {
  test("admins get in, but not with an admin's API key", async () => {
    expect(await whoMay((user) => user.status('GET', '/access/api/policies'))).toBe('ana gus');
    expect(await app.withKey('ana-reads').status('GET', '/access/api/policies')).toBe(401);
  });

  test('signing in leads to its page', async () => {
    const signIn = await fetch(`${app.origin}/sign-in/ana`, { redirect: 'manual' });
    const [cookie] = signIn.headers.get('set-cookie').split(';');
    const { status, headers } = await fetch(`${app.origin}/access/`, { headers: { cookie } });
    expect([status, headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
  });

  test('it refuses a policy that a list could not filter by', async () => {
    const Condition = { StringEquals: { 'task:assigneeId': '${project:id}' } };
    const Statement = { Effect: 'Deny', Action: 'task:read', Condition };
    const policy = { Version: '2012-10-17', Statement };
    const { status, body } = await ana.send('PUT', '/access/api/policies/odd', policy);
    expect(status).toBe(422);
    expect(body.diagnostics).toContainEqual(expect.objectContaining({ code: 'not-filterable' }));
  });
});

test.each([
  ['GET', '/tasks/x'],
  ['GET', '/tasks/%ff'],
  ['GET', '/tasks/99999999999'],
  ['GET', '/tasks?limit=-1'],
  ['POST', '/tasks', { title: 'New' }],
  ['POST', '/tasks', '{"title":'],
  ['PATCH', LOGO, { title: 'a\0' }],
  ['PATCH', LOGO, { budget: { increment: 1 } }],
])('%s %s with %j is a 400', async (...request) => {
  expect(await ana.status(...request)).toBe(400);
});
