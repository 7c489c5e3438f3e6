import { expect, test } from 'vitest';
import { allowing, define, lateCommit, open, refusal, rigged } from '../support.js';

const acme = (directory) => directory.tenant('acme');
const assign = (d) => acme(d).assign('eve', ['admin']);

/** A write that times out, and the acknowledged one that must beat it. The last part sets up. */
export const LATE_WRITES = [
  ['unassign, in a new tenant', assign, (d) => acme(d).unassign('eve', ['admin'])],
  ['deleteUser, in a new tenant', assign, (d) => acme(d).deleteUser('eve')],
  ['deleteTenant, of a new tenant', assign, (d) => d.deleteTenant('acme')],
  ['an empty import', assign, (d) => acme(d).import({ format: 1 }, { replace: true })],
  [
    'unassign',
    assign,
    (d) => acme(d).unassign('eve', ['admin']),
    (d) => acme(d).putUser('eve', {}),
  ],
  [
    'an import that changes another user',
    assign,
    (d) => acme(d).import({ format: 1, users: [{ id: 'eve' }, { id: 'bo' }] }),
    (d) => acme(d).putUser('eve', {}),
  ],
  [
    'a user who came and went',
    assign,
    (d) => assign(d).then(() => acme(d).deleteUser('eve')),
    (d) => acme(d).putUser('bo', {}),
  ],
  ['a tenant that came and went', assign, (d) => assign(d).then(() => d.deleteTenant('acme'))],
  ['detach', (d) => d.attach('eve', ['admin']), (d) => d.detach('eve', ['admin'])],
  [
    'an unchanged role',
    (d) => d.putRole('spare', { inherits: ['admin'] }),
    (d) => d.putRole('spare', {}),
  ],
  [
    'deletePolicy',
    (d) => acme(d).putPolicy('new', allowing('*')),
    (d) => acme(d).deletePolicy('new'),
  ],
  [
    'an unchanged boundary',
    (d) => acme(d).deleteBoundary(),
    (d) => acme(d).setBoundary([]),
    (d) => acme(d).setBoundary([]),
  ],
];

export async function seed(directory) {
  await define(directory, 'admin', '*');
  await directory.putRole('spare', {});
  return directory;
}

export function orderContract(fresh) {
  test.each([
    ...LATE_WRITES,
    ['revoke', (d) => d.grant('spare', ['a:b']), (d) => d.revoke('spare', ['a:b'])],
  ])('a write that timed out does not land after %s', async (_, late, later, before) => {
    const store = fresh()();
    const directory = await seed(open({ store }));
    await before?.(directory);
    const deliver = await lateCommit(store, late);
    await later(directory);
    expect(await deliver()).toBe(false);
  });

  test('a write that timed out does land if nothing followed it', async () => {
    const store = fresh()();
    const directory = await seed(open({ store, maxAge: 0 }));
    const deliver = await lateCommit(store, assign);
    await directory.tenant('other').unassign('eve', ['admin']);
    expect(await deliver()).toBe(true);
    expect(await acme(directory).rolesOf('eve')).toEqual(['admin']);
    expect((await directory.listTenants()).items).toEqual(['acme']);
  });

  test.each([
    ['unassign', (d) => acme(d).unassign('eve', ['admin'])],
    ['deleteUser', (d) => acme(d).deleteUser('eve')],
    ['deleteTenant', (d) => d.deleteTenant('acme')],
  ])('a slow assign is not tried again after %s overtook it', async (_, revoke) => {
    const store = rigged(fresh()());
    const other = await seed(open({ store: store.inner }));
    await acme(other).putUser('bo', {});
    store.once('before', 'commit', () => revoke(other));
    await refusal(assign(open({ store })), 'conflict', 'overtook');
    expect(await acme(other).rolesOf('eve')).toEqual([]);
  });

  test('a slow assign is tried again after other revocations', async () => {
    const store = rigged(fresh()());
    const other = acme(await seed(open({ store: store.inner })));
    await other.unassign('eve', ['admin']);
    store.once('before', 'commit', () =>
      Promise.all([other.unassign('eve', ['spare']), other.deleteUser('bo')]),
    );
    await assign(open({ store }));
    expect(await other.rolesOf('eve')).toEqual(['admin']);
  });

  test('a write keeps its place while its review is under way, and close waits for it', async () => {
    const [store, reviews] = [fresh()(), []];
    const pass = { valid: true, diagnostics: [] };
    const review = () => new Promise((resolve) => reviews.push(resolve));
    const directory = open({ store, review, timeout: 60_000 });
    const writes = Promise.allSettled([
      directory.putPolicy('p', allowing('*')),
      directory.putPolicy('p', allowing('doc:read')),
      directory.putPolicy('p', allowing('doc:edit')),
      directory.attach('eve', ['p']),
    ]);
    const closed = directory.close();
    reviews[2]({ valid: false, diagnostics: [] });
    reviews[1](pass);
    await store.get([]);
    reviews[0](pass);
    await closed;
    const view = await open({ store }).for('eve');
    expect(view.allowedActions({}, ['doc:read', 'doc:edit'])).toEqual(['doc:read']);
    expect((await writes).map(({ reason }) => reason?.name)).toEqual([
      undefined,
      undefined,
      'PolicyError',
      undefined,
    ]);
  });

  test('tenants write no key in common, and still stop a deletion of the shared role', async () => {
    const store = rigged(fresh()());
    const directory = await seed(open({ store }));
    for (const user of ['ana', 'bo'])
      for (const name of ['a', 'b']) await directory.tenant(name).assign(user, ['spare']);
    const [first, second] = store.calls
      .filter(([method]) => method === 'commit')
      .slice(-2)
      .map(([, commit]) => commit);
    expect([first.lane, second.lane]).toEqual(['a', 'b']);
    expect(
      [...first.write.keys()].filter((key) => second.write.has(key) || second.expect.has(key)),
    ).toEqual([]);

    for (const user of ['ana', 'bo'])
      for (const name of ['a', 'b']) await directory.tenant(name).deleteUser(user);
    store.once('before', 'commit', () =>
      open({ store: store.inner }).tenant('a').assign('cy', ['spare']),
    );
    await refusal(directory.deleteRole('spare'), 'in-use');
  });
}
