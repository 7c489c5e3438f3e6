import { describe, expect, test } from 'vitest';
import { asOlderRelease, MANY, open, refusal, rigged, usersWith } from '../support.js';

export function revocationContract(fresh) {
  /** `acme` is the writer under test, and `remote` is the same tenant in another process. */
  async function setUp(options) {
    const store = rigged(fresh()());
    const settings = { maxAge: 0, timeout: 60_000, ...options };
    const other = open({ store: store.inner, ...settings });
    await other.import({ format: 1, roles: [{ name: 'admin' }, { name: 'viewer' }] });
    const acme = open({ store, ...settings }).tenant('acme');
    return { store, other, acme, remote: other.tenant('acme') };
  }

  async function removeOthers(tenant, count) {
    for (let place = 0; place < count; place++) await tenant.deleteUser(`leaver${place}`);
  }

  describe('a write that is tried again', () => {
    test.each([
      ['held the role', ['admin'], 8],
      ['did not hold it yet', [], 8],
      ['did not hold it yet', [], 210],
    ])('does not undo the removal of a user who %s (%j), after %i more', async (_, roles, more) => {
      const { store, acme, remote } = await setUp();
      await remote.putUser('eve', { roles });
      store.once('before', 'commit', async () => {
        await remote.deleteUser('eve');
        await removeOthers(remote, more);
      });
      await refusal(acme.assign('eve', ['admin']), 'conflict');
      expect(await remote.rolesOf('eve')).toEqual([]);
    });

    test('is refused when an older release has made more removals than it records', async () => {
      const { store, acme } = await setUp();
      const older = open({ store: asOlderRelease(store.inner) }).tenant('acme');
      store.once('before', 'commit', async () => {
        await older.unassign('eve', ['admin']);
        await removeOthers(older, 8);
      });
      await refusal(acme.assign('eve', ['admin']), 'conflict', 'Try again');
    });

    test('succeeds while a whole team of other users is removed', async () => {
      const { store, acme, remote } = await setUp();
      await remote.deleteUser('eve');
      store.once('before', 'commit', () => removeOthers(remote, 40));
      await acme.assign('eve', ['admin']);
      expect(await remote.rolesOf('eve')).toEqual(['admin']);
    });

    const ADMIN = { id: 'eve', roles: ['admin'] };
    test.each([
      ['assign', 'putUser', (t) => t.assign('eve', ['admin']), (t) => t.putUser('eve', {})],
      [
        'putUser',
        'import',
        (t) => t.putUser('eve', ADMIN),
        (t) => t.import({ format: 1 }, { replace: true }),
      ],
      [
        'import',
        'unassign',
        (t) => t.import({ format: 1, users: [ADMIN] }),
        (t) => t.unassign('eve', ['admin']),
      ],
      [
        'restore',
        'deleteUser',
        (t, revision) => t.restore('user', 'eve', revision),
        (t) => t.deleteUser('eve'),
      ],
      [
        'assign',
        'deleteTenant, in a tenant that has come back',
        (t) => t.assign('eve', ['admin']),
        (t, directory) => directory.deleteTenant('acme').then(() => t.putUser('bo', {})),
      ],
    ])('by %s does not undo %s', async (_, __, write, revoke) => {
      const { store, other, acme, remote } = await setUp();
      const { revision } = await remote.putUser('eve', ADMIN);
      store.once('before', 'commit', () => revoke(remote, other));
      await refusal(write(acme, revision), 'conflict', 'overtook');
      expect(await remote.rolesOf('eve')).toEqual([]);
    });
  });

  describe('a large import', () => {
    const USERS = usersWith(['admin', 'viewer'], 2 * MANY);

    /** A backup of `USERS` that waits for `work` once it has given so many of them. */
    async function* pausingAfter(count, work) {
      const lines = (users) => users.map((user) => `${JSON.stringify({ user })}\n`).join('');
      yield `{"format":2}\n${lines(USERS.slice(0, count))}`;
      await work();
      yield `${lines(USERS.slice(count))}{"end":${USERS.length}}\n`;
    }

    async function withAdmins(options) {
      const parts = await setUp(options);
      const users = ['u1200', 'u1201', 'u1202', 'u1203'].map((id) => ({ id, roles: ['admin'] }));
      await parts.remote.import({ format: 1, users });
      return parts;
    }

    test.each([10, 1100])(
      'does not undo what was taken from users whom it has not reached, after %i',
      async (count) => {
        const { acme, remote } = await withAdmins();
        await acme.importStream(
          pausingAfter(count, async () => {
            await remote.unassign('u1200', ['admin']);
            await remote.deleteUser('u1201');
            await remote.putUser('u1202', {});
            await remote.assign('u1203', ['admin'], { until: '2999-01-01' });
          }),
        );
        expect((await remote.listUsers({ after: 'u1199', limit: 4 })).items).toMatchObject([
          { id: 'u1200', roles: ['viewer'] },
          { id: 'u1202', roles: ['viewer'] },
          { id: 'u1203', until: { roles: { admin: '2999-01-01T00:00:00.000Z' } } },
          { id: 'u1204', roles: ['admin', 'viewer'] },
        ]);
      },
    );

    test('into a new tenant does not bring back a user who came and went meanwhile', async () => {
      const { acme, remote } = await setUp();
      await acme.importStream(
        pausingAfter(1100, async () => {
          await remote.assign('u1200', ['admin']);
          await remote.deleteUser('u1200');
        }),
      );
      expect(await remote.getUser('u1200')).toBeUndefined();
      expect(await remote.rolesOf('u1201')).toEqual(['admin', 'viewer']);
    });

    test('is refused if something was taken and the history does not tell what', async () => {
      const { acme, remote } = await withAdmins({ history: { keep: 0 } });
      const backup = pausingAfter(1100, () => remote.unassign('u1200', ['admin']));
      await refusal(acme.importStream(backup), 'conflict', 'history.keep');
      expect([await remote.rolesOf('u1200'), await remote.rolesOf('u0000')]).toEqual([[], []]);
    });

    test.each([
      ['a new tenant', setUp],
      ['a tenant with users', withAdmins],
    ])('into %s needs no history while users only sign up', async (_, prepare) => {
      const { acme, remote } = await prepare({ history: { keep: 0 } });
      await acme.importStream(pausingAfter(1100, () => remote.assign('new', ['viewer'])));
      expect(await remote.rolesOf('u1200')).toEqual(['admin', 'viewer']);
    });
  });
}
