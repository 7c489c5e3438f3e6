import { expect, test } from 'vitest';
import { allowing, announcing, can, controlDate, define, denying, dump } from '../support.js';
import { eventually, everyPage, open, refusal, rigged } from '../support.js';

const HOUR = 3_600_000;

export function operatorContract(fresh) {
  test('keeps a history in the commit of each change, and restores from it', async () => {
    const [store, events] = [rigged(fresh()()), []];
    const acme = open({ store, onChange: (event) => events.push(event) }).tenant('acme');
    const { revision } = await acme.putPolicy('p', allowing('a:1'), {
      by: 'bo',
      description: 'é\0',
    });
    await acme.putPolicy('p', allowing('a:2'), { by: 7, reason: 'incident 7' });
    await acme.attach('ana', ['p']);
    expect(store.calls.filter(([method]) => method === 'commit')).toHaveLength(3);

    const { items, next } = await acme.history({ kind: 'policy', name: 'p', limit: 1 });
    expect(items).toStrictEqual([
      {
        at: expect.stringMatching(/^\d{4}-.*Z$/),
        by: '7',
        reason: 'incident 7',
        kind: 'policy',
        name: 'p',
        revision: (await acme.getPolicy('p')).revision,
        before: { document: allowing('a:1'), description: 'é\0' },
        after: { document: allowing('a:2'), description: 'é\0' },
      },
    ]);
    expect(await acme.history({ kind: 'policy', after: next })).toMatchObject({
      items: [{ revision, by: 'bo', reason: null, before: null }],
      next: undefined,
    });
    await acme.restore('policy', 'p', revision);
    expect([await can(acme, 'ana', 'a:1'), await can(acme, 'ana', 'a:2')]).toEqual([true, false]);
    const all = await everyPage((page) => acme.history(page), 3);
    expect(events).toEqual(all.reverse().map((entry) => ({ tenant: 'acme', ...entry })));
    expect(events).toHaveLength(4);
  });

  test('bounds the history, and deletes it with its tenant', async () => {
    const store = fresh()();
    const directory = open({ store, history: { keep: 3 } });
    const keys = async () => (await dump(store)).filter(([key]) => key.includes('acme'));
    for (const id of [1, 2, 3]) await directory.tenant('acme').putUser(id, {});
    const { length } = await keys();
    for (const id of [4, 5]) await directory.tenant('acme').putUser(id, {});
    expect((await directory.tenant('acme').history()).items.map(({ name }) => name)).toEqual([
      '5',
      '4',
      '3',
    ]);
    expect(await keys()).toHaveLength(length + 2);
    await directory.deleteTenant('acme');
    expect(await keys()).toEqual([]);
  });

  test('a role and a policy end on time in another directory, which hears nothing', async () => {
    const connect = fresh();
    const pass = controlDate();
    // The date moves for the store too, which a real server's clock would not do.
    const writer = open({ store: { ...connect(), currentTime: async () => Date.now() } });
    const reader = open({
      store: { ...connect(), watch: () => () => undefined },
      maxAge: 100 * HOUR,
    });
    await define(writer, 'admin', 'a:admin');
    await writer.putPolicy('extra', allowing('a:extra'));
    await writer.assign('ana', ['admin'], { until: new Date(Date.now() + HOUR) });
    await writer.attach('ana', ['extra'], { until: Date.now() + 2 * HOUR });
    const allowed = async () =>
      (await reader.for('ana')).allowedActions({}, ['a:admin', 'a:extra']);
    pass(HOUR - 1);
    expect(await allowed()).toEqual(['a:admin', 'a:extra']);
    expect((await reader.usersOf('admin')).items).toEqual(['ana']);
    await refusal(writer.deleteRole('admin'), 'in-use');
    pass(1);
    expect(await allowed()).toEqual(['a:extra']);
    expect((await reader.usersOf('admin')).items).toEqual([]);
    expect((await reader.whoCan({ action: 'a:admin' })).items).toEqual([]);
    expect(await writer.deleteRole('admin')).toBe(true);
    pass(HOUR);
    expect(await allowed()).toEqual([]);
    expect((await reader.export()).users).toEqual([{ id: 'ana', roles: [], policies: [] }]);
  });

  test('concurrent grants, revocations and updates of a role lose nothing', async () => {
    const connect = fresh();
    const writers = [0, 1, 2].map(() => open({ store: connect(), timeout: 60_000 }).tenant('acme'));
    const each = (list, write) =>
      Promise.all(list.map((item, place) => write(writers[place % 3], item)));
    const [first, second] = ['a', 'b'].map((kind) => [1, 2, 3, 4, 5, 6].map((n) => `${kind}:${n}`));
    await each(first, (acme, action) => acme.grant('editor', [action], ['doc/*']));
    await writers[0].import({ format: 1, roles: first.map((name) => ({ name })) });
    await Promise.all([
      each(first, (acme, action) => acme.revoke('editor', [action], ['doc/*'])),
      each(second, (acme, action) => acme.grant('editor', [action], ['doc/*'])),
      each(first, (acme, name) =>
        acme.updateRole('editor', (role) => ({ ...role, inherits: [...role.inherits, name] })),
      ),
    ]);
    const acme = open({ store: connect() }).tenant('acme');
    const allowed = async () =>
      (await acme.forRoles(['editor'])).allowedActions({ resource: 'doc/1' }, [
        ...first,
        ...second,
      ]);
    expect(await allowed()).toEqual(second);
    expect([...(await acme.getRole('editor')).inherits].sort()).toEqual(first);
    await acme.revoke('editor', second, ['doc/*']);
    expect(await allowed()).toEqual([]);
    expect((await acme.listPolicies()).items).toEqual([]);
  });

  test('a role takes its grants with it when it is deleted, and has them back when restored', async () => {
    const directory = open({ store: fresh()() });
    const acme = directory.tenant('acme');
    await acme.grant('editor', ['doc:edit']);
    await directory.grant('editor', ['doc:purge']);
    const { revision } = await acme.getRole('editor');
    await acme.deleteRole('editor');
    expect((await acme.export()).policies).toEqual([]);
    const [deletion] = (await acme.history()).items;

    await acme.restore('role', 'editor', revision);
    const view = await acme.forRoles(['editor']);
    expect(view.allowedActions({}, ['doc:edit', 'doc:purge'])).toEqual(['doc:edit']);
    await acme.restore('role', 'editor', deletion.revision);
    await directory.deleteRole('editor');
    expect((await acme.listPolicies()).items).toEqual([]);
  });

  test.each([
    ['a user has', (d) => d.attach('ana', ['grants:editor'])],
    ['a tenant uses', (d) => d.tenant('acme').putRole('own', { policies: ['grants:editor'] })],
    ['holds more than grants', (d) => d.putPolicy('grants:editor', denying('a:b'))],
  ])('deleteRole leaves a grants policy that %s', async (_, change) => {
    const directory = open({ store: fresh()() });
    await directory.grant('editor', ['doc:edit']);
    await change(directory);
    expect(await directory.deleteRole('editor')).toBe(true);
    expect((await directory.listPolicies()).items).toMatchObject([{ name: 'grants:editor' }]);
  });

  test('finds who can, and the tenants of a user', async () => {
    const directory = open({ store: fresh()() });
    const acme = directory.tenant('acme');
    await define(directory, 'viewer', 'doc:read');
    await define(acme, 'editor', 'doc:edit', ['viewer']);
    await acme.putPolicy('ban', denying('*'));
    await acme.import({
      format: 1,
      users: [
        { id: 'a/n', roles: ['editor'] },
        { id: 'bo', roles: ['editor'], policies: ['ban'] },
        { id: 'cy', roles: ['viewer'] },
        { id: 'di' },
      ],
    });
    await directory.assign('cy', ['viewer']);
    await directory.tenant('é/2').assign('cy', ['viewer']);
    expect(await everyPage((page) => acme.whoCan({ action: 'doc:read' }, page), 1)).toEqual([
      'a/n',
      'cy',
    ]);
    expect(await directory.tenantsOf('cy')).toEqual(['é/2', 'acme']);
    expect([await directory.tenantsOf('di'), await directory.tenantsOf('c')]).toEqual([
      ['acme'],
      [],
    ]);
  });

  test.each([
    ['users', (acme, name) => acme.putUser(name, {})],
    ['roles', (acme, name) => acme.putRole(name, {})],
    ['policies', (acme, name) => acme.putPolicy(name, allowing('a:b'))],
  ])('the quota of %s holds under concurrent writers', async (list, put) => {
    const connect = fresh();
    const tenants = Array.from({ length: 8 }, () =>
      open({ store: connect(), quotas: { [list]: 3 }, timeout: 60_000 }).tenant('acme'),
    );
    const results = await Promise.allSettled(tenants.map((acme, place) => put(acme, `n${place}`)));
    expect(results.flatMap(({ reason }) => reason?.code ?? [])).toEqual(
      Array(5).fill('limit-exceeded'),
    );
    expect((await tenants[0].export())[list]).toHaveLength(3);
  });

  test('an unchanged shared role evicts nobody, here or in a directory that listens', async () => {
    const connect = fresh();
    const setUp = open({ store: { ...connect(), watch: () => () => undefined } });
    const directories = [];
    for (const { store, connected } of [announcing(connect()), announcing(connect())]) {
      const directory = open({ store, maxAge: HOUR });
      expect(directory.stats().listening).toBe(false);
      await directory.for('x');
      await connected;
      directories.push(directory);
    }
    const all = (read) => Promise.all(directories.map(read));
    // Messages come in order, so hearing of a later change shows that the earlier ones were heard.
    async function hearAll(user) {
      await all((d) => d.rolesOf(user));
      await setUp.assign(user, ['viewer']);
      await eventually(() => all((d) => d.hasRole(user, 'viewer'))).toEqual([true, true]);
    }
    await define(setUp, 'viewer', 'doc:read');
    await hearAll('first');
    await all((d) => d.tenant('acme').for('ana'));
    const role = await directories[0].getRole('viewer');
    expect(await directories[0].putRole('viewer', role)).toEqual({ revision: role.revision });
    await hearAll('second');
    for (const directory of directories) {
      const { listening, cache } = directory.stats();
      await directory.tenant('acme').for('ana');
      expect([listening, directory.stats().cache]).toEqual([
        true,
        { ...cache, hits: cache.hits + 1 },
      ]);
    }
  });
}
