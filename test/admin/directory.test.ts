// The console keeps the rules that the directory's own methods keep.
import { expect, test } from 'vitest';
import { open, rigged } from '../roles/support.js';
import { allow, policy, world } from './support.js';

test('a deleted role is restored after its grants, and never with shared ones', async () => {
  const { directory, acme, ana, newest } = await world();
  await acme.grant('author', ['doc:edit'], ['doc/*']);
  const { revision } = await newest('role', 'author');
  expect((await ana('DELETE roles/author')).status).toBe(200);
  await directory.putPolicy('grants:author', policy(allow('doc:delete', 'doc/*')));

  const restore = (path) => ana(`POST history/${path}/${revision}/restore`);
  expect((await restore('roles/author')).body).toMatchObject({
    code: 'unknown-name',
    detail: expect.stringContaining('Restore that policy first'),
  });
  await directory.deletePolicy('grants:author');
  expect((await restore('policies/grants:author')).status).toBe(201);
  expect((await restore('roles/author')).status).toBe(201);
  expect((await acme.forRoles(['author'])).allowedActions({ resource: 'doc/1' })).toEqual([
    'doc:edit',
  ]);
});

test.each([
  [409, [], (remote) => remote.deleteUser('bo')],
  [409, [], (remote) => remote.putUser('bo', {})],
  [200, ['editor', 'owner', 'viewer'], (remote) => remote.assign('bo', ['owner'])],
])('an assignment that another write overtakes gives %i (%#)', async (status, roles, overtake) => {
  const store = rigged();
  const { ana } = await world({}, { store });
  const remote = open({ store: store.inner, maxAge: 0 }).tenant('acme');
  store.once('before', 'commit', () => overtake(remote));
  expect((await ana('PUT users/bo/roles/editor', {})).status).toBe(status);
  expect(await remote.rolesOf('bo')).toEqual(roles);
});
