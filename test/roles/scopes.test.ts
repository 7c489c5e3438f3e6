import { expect, test } from 'vitest';
import { memoryStore } from '../../src/roles/index.js';
import { allowing, can, define, denying, dump, everyPage, open, refusal } from './support.js';

async function setUp(options) {
  const directory = open(options);
  await define(directory, 'viewer', 'doc:read');
  return { directory, acme: directory.tenant('acme'), other: directory.tenant('other') };
}

test("a tenant's role takes the place of the shared one, for that tenant alone", async () => {
  const { acme, other } = await setUp();
  for (const tenant of [acme, other]) await tenant.assign('ana', ['viewer']);
  expect(await can(acme, 'ana', 'doc:read')).toBe(true);
  await define(acme, 'viewer', 'doc:list');
  expect((await acme.for('ana')).allowedActions({}, ['doc:read', 'doc:list'])).toEqual([
    'doc:list',
  ]);
  expect((await other.for('ana')).allowedActions({}, ['doc:read', 'doc:list'])).toEqual([
    'doc:read',
  ]);
  expect([(await acme.getRole('viewer')).shared, (await other.getRole('viewer')).shared]).toEqual([
    false,
    true,
  ]);
});

test('a shared role keeps its shared policies and parents, whatever a tenant defines', async () => {
  const { directory, acme } = await setUp();
  await directory.putPolicy('guard', denying('doc:purge'));
  await directory.putRole('careful', { policies: ['guard'] });
  await directory.putRole('editor', { inherits: ['careful'] });
  await acme.putPolicy('guard', allowing('*'), { replaceShared: true });
  // If names in shared roles meant the tenant's roles, this would be a cycle.
  await acme.putRole('careful', { policies: ['guard'], inherits: ['editor'] });
  await acme.assign('ana', ['careful']);
  expect((await acme.for('ana')).allowedActions({}, ['doc:edit', 'doc:purge'])).toEqual([
    'doc:edit',
  ]);
});

test('a tenant cannot drop a shared Deny by choosing a name', async () => {
  const { directory, acme } = await setUp();
  await directory.putPolicy('guard', denying('doc:purge'));
  await directory.putRole('careful', { policies: ['guard'] });
  await directory.putRole('everyone', { inherits: ['careful'] });
  await define(acme, 'admin', '*');
  await acme.assign('ana', ['admin']);
  await refusal(acme.putPolicy('guard', allowing('a:b')), 'hides-deny', 'shared policy "guard"');
  await refusal(acme.putRole('everyone', {}), 'hides-deny', 'shared role "everyone"');
  await refusal(acme.import({ format: 1, roles: [{ name: 'everyone' }] }), 'hides-deny');
  await acme.putRole('everyone', { inherits: ['everyone'] });
  expect(await can(acme, 'ana', 'doc:purge')).toBe(false);
  await acme.putRole('everyone', {}, { replaceShared: true });
  expect(await can(acme, 'ana', 'doc:purge')).toBe(true);
});

test('a cycle that arises by taking the place of a shared role is refused', async () => {
  const { acme } = await setUp();
  await acme.putRole('editor', { inherits: ['viewer'] });
  await refusal(
    acme.putRole('viewer', { inherits: ['editor'] }),
    'cycle',
    '"viewer" → "editor" → "viewer"',
  );
});

test('a shared item cannot be deleted while a tenant uses it', async () => {
  const { directory, acme, other } = await setUp();
  // These fill more than one page of uses, and all mean the tenant's own role.
  const users = Array.from({ length: 450 }, (_, id) => ({ id, roles: ['viewer'] }));
  await acme.import({ format: 1, roles: [{ name: 'viewer' }], users });
  await other.assign('ana', ['viewer']);
  await refusal(directory.deleteRole('viewer'), 'in-use', 'user "ana" of tenant "other"');
  await refusal(other.deleteRole('viewer'), 'not-found', 'A tenant cannot delete');
  await other.putRole('viewer', { inherits: ['viewer'] });
  await refusal(directory.deleteRole('viewer'), 'in-use', 'role "viewer" of tenant "other"');
  await refusal(directory.import({ format: 1 }, { replace: true }), 'in-use');
  await other.putRole('viewer', {});
  expect(await directory.deleteRole('viewer')).toBe(true);
  expect(await acme.rolesOf(1)).toEqual(['viewer']);
});

test('deleting an own role does not hand its users the shared one', async () => {
  const { acme } = await setUp();
  await acme.putRole('viewer', {});
  await acme.assign('ana', ['viewer']);
  await refusal(acme.deleteRole('viewer'), 'in-use');
});

test('assignments stay in their scope', async () => {
  const { directory, acme, other } = await setUp();
  await directory.assign('ana', ['viewer']);
  await acme.assign('bo', ['viewer']);
  const allowed = (user) =>
    Promise.all([directory, acme, other].map((scope) => can(scope, user, 'doc:read')));
  expect(await allowed('ana')).toEqual([true, false, false]);
  expect(await allowed('bo')).toEqual([false, true, false]);
  await acme.putRole('private', {});
  await refusal(other.assign('bo', ['private']), 'not-found');
  await refusal(directory.putRole('top', { inherits: ['private'] }), 'not-found');
});

test("the application's, the shared and the tenant's boundaries all hold", async () => {
  const { directory, acme, other } = await setUp({ boundaries: [allowing(['a:1', 'a:2', 'a:3'])] });
  const allowed = async (scope) =>
    (await scope.for('ana')).allowedActions({}, ['a:1', 'a:2', 'a:3', 'a:4']);
  await directory.setBoundary(JSON.stringify([allowing(['a:1', 'a:2']), allowing('a:4')]));
  await acme.setBoundary([allowing('*'), JSON.stringify(denying('a:2'))]);
  expect(await allowed(acme)).toEqual([]);
  for (const tenant of [acme, other]) await define(tenant, 'everyone', '*');
  expect([await allowed(acme), await allowed(other)]).toEqual([['a:1'], ['a:1', 'a:2']]);
});

test('an empty boundary allows nothing, and only deleteBoundary removes one', async () => {
  const { acme } = await setUp();
  await acme.assign('ana', ['viewer']);
  expect([await acme.getBoundary(), await acme.deleteBoundary()]).toEqual([undefined, false]);
  const { revision } = await acme.setBoundary([]);
  for (const bad of [undefined, null, 'viewer', ['viewer'], [undefined], [allowing('*'), {}]])
    await expect(acme.setBoundary(bad)).rejects.toMatchObject({ name: 'PolicyError' });
  expect(await acme.getBoundary()).toEqual({ documents: [], revision });
  expect(await can(acme, 'ana', 'doc:read')).toBe(false);
  expect(await acme.deleteBoundary()).toBe(true);
  expect(await can(acme, 'ana', 'doc:read')).toBe(true);
});

test.each([1, 2, 4, 100])('lists own and shared roles once each, in pages of %i', async (limit) => {
  const { directory, acme } = await setUp();
  for (const name of ['a', 'c', 'd']) await directory.putRole(name, {});
  for (const name of ['b', 'c', 'é', 'z']) await acme.putRole(name, {});
  const roles = await everyPage((page) => acme.listRoles(page), limit);
  expect(roles.map(({ name, shared }) => (shared ? `shared ${name}` : name)).sort()).toEqual([
    'b',
    'c',
    'shared a',
    'shared d',
    'shared viewer',
    'z',
    'é',
  ]);
});

test('deleting a tenant leaves nothing of it, and nothing else changed', async () => {
  const store = memoryStore();
  const { directory, acme } = await setUp({ store });
  await directory.tenant('acme2').assign('ana', ['viewer']);
  const keys = async () => (await dump(store)).map(([key]) => key);
  const before = await keys();
  await define(acme, 'editor', 'doc:edit', ['viewer']);
  await acme.assign('ana', ['editor']);
  await acme.setBoundary(allowing('*'));
  expect(await can(acme, 'ana', 'doc:read')).toBe(true);
  expect([await directory.deleteTenant('acme'), await directory.deleteTenant('acme')]).toEqual([
    true,
    false,
  ]);
  expect(await can(acme, 'ana', 'doc:read')).toBe(false);
  expect(await keys()).toEqual(before);
  await expect(directory.deleteTenant('')).rejects.toThrow(TypeError);
});
