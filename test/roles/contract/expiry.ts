import { describe, expect, test } from 'vitest';
import { allowing, can, controlDate, define, open, refusal, rigged } from '../support.js';
import { MANY, usersWith } from '../support.js';

const MINUTE = 60_000;

export function expiryContract(fresh) {
  describe.each([
    ['roles', 'assign'],
    ['policies', 'attach'],
  ])('one of the %s that ends between getUser and putUser', (list, give) => {
    async function setUp() {
      const [pass, directory] = [controlDate(), open({ store: fresh()() })];
      await define(directory, 'admin', '*');
      await directory.putRole('viewer', {});
      await directory[give]('eve', ['admin'], { until: Date.now() + 500 });
      const user = await directory.getUser('eve');
      pass(500);
      return { directory, user, lists: { [list]: user[list] } };
    }

    test('does not become permanent, even after another write', async () => {
      const { directory, user, lists } = await setUp();
      const options = { ifRevision: user.revision };
      await refusal(directory.putUser('eve', lists, options), 'conflict', '"admin" ended at');
      await directory.assign('eve', ['viewer']);
      await refusal(directory.putUser('eve', lists), 'conflict', '"admin" ended at');
      await directory.putUser('eve', user);
      expect(await can(directory, 'eve', 'a:b')).toBe(false);
    });

    test.each([
      [give, (directory) => directory[give]('eve', ['admin'])],
      ['putUser', (directory, lists) => directory.putUser('eve', { ...lists, until: {} })],
    ])('can be given again by %s', async (_, giveAgain) => {
      const { directory, lists } = await setUp();
      await giveAgain(directory, lists);
      expect(await can(directory, 'eve', 'a:b')).toBe(true);
    });
  });

  describe('a process whose clock is ten minutes fast', () => {
    /** `early` runs a call under the fast clock. The store's clock is right, or it has none. */
    async function setUp({ hasClock }) {
      const [pass, start] = [controlDate(), Date.now()];
      const currentTime = hasClock ? async () => start : undefined;
      const directory = open({ store: { ...fresh()(), currentTime }, maxAge: 0, timeout: 60_000 });
      const acme = directory.tenant('acme');
      await define(directory, 'agent', '*');
      await define(directory, 'on-call', 'page:ack');
      for (const name of ['viewer', 'agent']) await acme.putRole(name, {});
      await acme.putPolicy('extra', allowing('a:extra'));
      const until = start + 5 * MINUTE;
      await acme.assign('ana', ['agent', 'on-call'], { until });
      await acme.attach('ana', ['extra'], { until });
      function early(call) {
        pass(10 * MINUTE);
        return call().finally(() => pass(-10 * MINUTE));
      }
      return { directory, acme, early, before: await acme.getUser('ana') };
    }

    test('leaves alone the assignments that a write does not name', async () => {
      const { acme, early, before } = await setUp({ hasClock: false });
      await early(() => acme.assign('ana', ['viewer']));
      await early(() => acme.unassign('ana', ['viewer']));
      expect(await acme.getUser('ana')).toEqual({ ...before, revision: expect.any(String) });
      await early(() => acme.unassign('ana', ['on-call']));
      expect(await acme.rolesOf('ana')).toEqual(['agent']);
    });

    test.each([
      ['in-use', (d) => d.deleteRole('on-call')],
      ['in-use', (_, acme) => acme.deleteRole('agent')],
      ['in-use', (_, acme) => acme.deletePolicy('extra')],
      ['conflict', async (_, acme) => acme.putUser('ana', await acme.getUser('ana'))],
      ['conflict', (_, acme, { revision }) => acme.restore('user', 'ana', revision)],
      ['conflict', async (_, acme) => acme.import(await acme.export())],
      [
        'conflict',
        (_, acme) => acme.import({ format: 1, users: [...usersWith([], MANY), { id: 'ana' }] }),
      ],
    ])("is refused with %s what the store's clock holds for live (%#)", async (code, write) => {
      const { directory, acme, early, before } = await setUp({ hasClock: true });
      await refusal(
        early(() => write(directory, acme, before)),
        code,
        'clock',
      );
      expect(await acme.getUser('ana')).toEqual(before);
    });

    test('on a store without a clock, deletes a role without breaking or widening its holder', async () => {
      const { directory, acme, early } = await setUp({ hasClock: false });
      await early(() => acme.deleteRole('agent'));
      await early(() => directory.deleteRole('on-call'));
      await directory.putRole('on-call', { policies: ['agent'] });
      expect((await acme.for('ana')).allowedActions({}, ['a:extra', 'a:b'])).toEqual(['a:extra']);
    });
  });

  test("a store's clock, if it has one, gives the present time", async () => {
    const time = (await fresh()().currentTime?.()) ?? Date.now();
    expect(Math.abs(time - Date.now())).toBeLessThan(MINUTE);
  });

  test('a shared role stays in use while it changes hands behind many ended assignments', async () => {
    const [pass, store] = [controlDate(), rigged(fresh()())];
    const other = open({ store: store.inner, maxAge: 0, timeout: 60_000 });
    const acme = other.tenant('acme');
    await other.putRole('on-call', {});
    const until = { roles: { 'on-call': Date.now() + 500 } };
    const users = usersWith(['on-call'], 200).map((user) => ({ ...user, until }));
    await acme.import({ format: 2, users });
    await acme.assign('zoe', ['on-call']);
    pass(500);
    store.once('after', 'scan', async () => {
      await acme.assign('ana', ['on-call']);
      await acme.unassign('zoe', ['on-call']);
    });
    const directory = open({ store, timeout: 60_000 });
    await refusal(directory.deleteRole('on-call'), 'in-use', 'user "ana"');
    await acme.unassign('ana', ['on-call']);
    expect(await directory.deleteRole('on-call')).toBe(true);
  });
}
