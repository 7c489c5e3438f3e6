import { expect, test } from 'vitest';
import { can, controlDate, define, open, overwrite, refusal, rigged, textOf } from './support.js';

async function setUp(name = 'admin') {
  const [pass, store] = [controlDate(), rigged()];
  const directory = open({ store, maxAge: 3_600_000 });
  await define(directory, name, '*');
  await directory.putRole('viewer', {});
  const until = new Date(Date.now() + 1000);
  await directory.assign('ana', [name], { until });
  return { pass, store, directory, until };
}

test.each([
  ['putUser with the lists alone', (d, { roles }) => d.putUser('ana', { roles })],
  ['putUser with what getUser gave', (d, user) => d.putUser('ana', user)],
  ['another assignment', (d) => d.assign('ana', ['viewer'])],
  [
    'a restore',
    (d, { revision }) => d.deleteUser('ana').then(() => d.restore('user', 'ana', revision)),
  ],
  ['an export', async (d) => d.import(JSON.stringify(await d.export()))],
  ['a backup', async (d) => d.importStream(await textOf(d.exportStream()))],
])('an expiry outlasts %s', async (_, rewrite) => {
  const { pass, directory } = await setUp('__proto__');
  await rewrite(directory, await directory.getUser('ana'));
  expect(await can(directory, 'ana', 'a:b')).toBe(true);
  pass(1000);
  expect(await can(directory, 'ana', 'a:b')).toBe(false);
  expect((await directory.getUser('ana')).roles).not.toContain('__proto__');
});

test.each([
  ['assign', (d) => d.assign('ana', ['admin'])],
  ['assign with null', (d) => d.assign('ana', ['admin'], { until: null })],
  ['putUser with no times', (d) => d.putUser('ana', { roles: ['admin'], until: {} })],
])('%s makes a role permanent', async (_, write) => {
  const { pass, directory } = await setUp();
  await write(directory);
  pass(1000);
  expect(await can(directory, 'ana', 'a:b')).toBe(true);
  expect((await directory.usersOf('admin')).items).toEqual(['ana']);
  expect((await directory.export()).format).toBe(1);
});

test('a permanent role can be given an end, and a user like another does not share theirs', async () => {
  const { pass, directory, until } = await setUp();
  for (const user of ['bo', 'cy']) await directory.assign(user, ['admin']);
  await directory.assign('bo', ['admin'], { until: until.toISOString() });
  const allowed = () => Promise.all(['cy', 'ana', 'bo'].map((user) => can(directory, user, 'a:b')));
  expect(await allowed()).toEqual([true, true, true]);
  expect((await directory.getUser('bo')).until).toEqual({
    roles: { admin: until.toISOString() },
    policies: {},
  });
  expect((await directory.export()).format).toBe(2);
  pass(1000);
  expect(await allowed()).toEqual([true, false, false]);
  expect(await directory.usersOf('admin', { limit: 1 })).toEqual({
    items: ['cy'],
    next: undefined,
  });
});

test.each(['assign', 'attach'])('a cached answer ends with what %s gave', async (give) => {
  const { pass, directory, until } = await setUp();
  await directory[give]('bo', ['admin'], { until });
  expect(await can(directory, 'bo', 'a:b')).toBe(true);
  pass(999);
  expect([await can(directory, 'bo', 'a:b'), directory.stats().cache.hits]).toEqual([true, 1]);
  pass(1);
  expect(await can(directory, 'bo', 'a:b')).toBe(false);
});

test('assignments that have ended give way to new ones at the limit of a list', async () => {
  const { pass, store, directory, until } = await setUp();
  const names = Array.from({ length: 999 }, (_, place) => `n${place}`);
  await directory.import({ format: 1, roles: names.map((name) => ({ name })) });
  await directory.assign('ana', names, { until });
  await refusal(directory.assign('ana', ['viewer']), 'limit-exceeded');
  pass(1000);
  await directory.assign('ana', ['viewer']);
  expect(await directory.rolesOf('ana')).toEqual(['viewer']);
  const [record] = await store.get(['item//user/ana']);
  expect(JSON.parse(record).expiring.roles).toHaveLength(1000);
});

test('deleting a role rewrites no user who lost it long ago, and that user can still be changed', async () => {
  const { pass, store } = await setUp();
  const directory = open({ store: { ...store, currentTime: async () => Date.now() } });
  const before = await store.get(['item//user/ana']);
  pass(48 * 3_600_000);
  await directory.deleteRole('admin');
  expect(await store.get(['item//user/ana'])).toEqual(before);
  await directory.assign('ana', ['viewer']);
  expect(await directory.rolesOf('ana')).toEqual(['viewer']);
});

test('a role that ends during its load is not given', async () => {
  const { pass, store, directory } = await setUp();
  store.after = () => void (store.calls.length === 2 && pass(1000));
  store.calls.length = 0;
  expect(await can(directory, 'ana', 'a:b')).toBe(false);
});

test('a role that has ended does not come back with a restore, or with a new role of its name', async () => {
  const { pass, directory } = await setUp();
  const { revision } = await directory.getUser('ana');
  pass(1000);
  await directory.deleteRole('admin');
  await directory.putRole('admin', { policies: ['admin'] });
  expect(await can(directory, 'ana', 'a:b')).toBe(false);
  await directory.restore('user', 'ana', revision);
  expect(await can(directory, 'ana', 'a:b')).toBe(false);
});

test.each([3600, '2001-01-01', 'tomorrow', '', new Date(NaN), NaN, Infinity, true, {}])(
  'refuses until: %j',
  async (until) => {
    const { directory } = await setUp();
    await expect(directory.assign('bo', ['admin'], { until })).rejects.toThrow('"until" must be');
    expect(await directory.getUser('bo')).toBeUndefined();
  },
);

test.each([
  [
    'not in the list. Add it to "roles", or remove it from "until"',
    { roles: { admn: '2999-01-01' } },
  ],
  ['Did you mean "roles"?', { role: {} }],
  ['Expected an object', new Date()],
  ['Expected an object', { roles: new Map([['admin', '2999-01-01']]) }],
  ['"until" must be', { roles: { admin: undefined } }],
])('putUser refuses times that would leave a role permanent: %s', async (message, until) => {
  const { directory } = await setUp();
  await expect(directory.putUser('bo', { roles: ['admin'], until })).rejects.toThrow(message);
});

test('a damaged time is refused', async () => {
  const { store, directory } = await setUp();
  const [record] = await store.get(['item//user/ana']);
  await overwrite(store, { 'item//user/ana': record.replace(/\d{4}-[^"]+Z/, 'soon') });
  await refusal(directory.for('ana'), 'unreadable');
});
