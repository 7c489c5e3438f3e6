import { expect, test } from 'vitest';
import { MANY, open, refusal, rigged, usersWith } from '../support.js';

export function quotaContract(fresh) {
  /** After a large import, the number of users is not known. */
  async function setUp(options) {
    const store = rigged(fresh()());
    const settings = { quotas: { users: MANY + 1 }, timeout: 60_000, ...options };
    const remote = open({ store: store.inner, ...settings }).tenant('acme');
    await remote.import({ format: 1, roles: [{ name: 'admin' }], users: usersWith(['admin']) });
    const userScans = () =>
      store.calls.filter(([method, prefix]) => method === 'scan' && prefix.endsWith('/user/'));
    return { store, remote, userScans, acme: open({ store, ...settings }).tenant('acme') };
  }

  test('a write that adds no user does not count the users', async () => {
    const { acme, userScans } = await setUp();
    await acme.unassign('u0001', ['admin']);
    await acme.assign('u0001', ['admin']);
    await acme.deleteUser('u0002');
    await acme.putRole('viewer', {});
    expect(userScans()).toEqual([]);
    for (const id of ['a', 'b']) await acme.putUser(id, {});
    await refusal(acme.putUser('c', {}), 'limit-exceeded');
  });

  test.each([1000, 0])(
    'the count is made once although other writes come between (history.keep: %i)',
    async (keep) => {
      const { store, acme, remote, userScans } = await setUp({ history: { keep } });
      let left = 10;
      store.before = () => left > 0 && remote.unassign(`u000${--left}`, ['admin']);
      await acme.putUser('a', {});
      expect(userScans()).toHaveLength(2);
      await refusal(acme.putUser('b', {}), 'limit-exceeded');
    },
  );

  test.each([1000, 0])(
    'the count is exact although users are deleted meanwhile (history.keep: %i)',
    async (keep) => {
      const { store, acme, remote } = await setUp({ history: { keep } });
      const leavers = ['u0001', 'u0002', 'u0600', 'u0003', 'u0601', 'u0602', 'u0004'];
      const left = [...leavers];
      store.after = () => left.length > 0 && remote.deleteUser(left.shift());
      for (const id of ['a', ...leavers]) await acme.putUser(`new ${id}`, {});
      await refusal(acme.putUser('b', {}), 'limit-exceeded', `would have ${MANY + 2} users`);
    },
  );

  test('a write that had to count still wins while another process deletes before each read', async () => {
    const { store, acme, remote } = await setUp();
    let deleted = 0;
    store.before = (method) =>
      method !== 'commit' && deleted < 40 && remote.deleteUser(`u00${10 + deleted++}`);
    await acme.putUser('a', {});
    store.before = undefined;
    expect(deleted).toBeLessThan(40);
    const users = usersWith([], deleted + 1).map(({ id }) => ({ id: `new ${id}` }));
    await refusal(acme.import({ format: 1, users }), 'limit-exceeded', `have ${MANY + 2} users`);
  });
}
