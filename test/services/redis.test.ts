import { createSentinel, RESP_TYPES } from 'redis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { contract } from '../roles/contract/index.js';
import { can, controlDate, define, dump, eventually, open, refusal } from '../roles/support.js';
import { CLIENTS, connected } from './clients.js';
import { relayTo } from './relay.js';
import { besideOldRelease } from './rolling-upgrade.js';
import { startRedis, startSentinel } from './servers.js';
import { twoProcesses } from './two-processes.js';

let server;
let admin;
beforeAll(async () => {
  server = await startRedis();
  admin = await CLIENTS.ioredis(server.url);
});
afterAll(() => (admin?.end(), server?.stop()));

describe.each(['redis', 'ioredis'])('through %s', (driver) => {
  let connection;
  beforeAll(async () => void (connection = await CLIENTS[driver](server.url)));
  afterAll(() => connection.end());

  contract((prefix) => connection.storeAt(`${driver}_${prefix}`), {
    isBrief: driver === 'ioredis',
  });

  test('reads what the other client wrote', async () => {
    await define(open({ store: admin.storeAt(`${driver}_both`) }), 'everyone', 'doc:read');
    const store = connection.storeAt(`${driver}_both`);
    expect(await can(open({ store }), 'ana', 'doc:read')).toBe(true);
  });

  test.each(['keys', 'entries'])('refuses to work once its %s are evicted', async (lost) => {
    const directory = open({ store: connection.storeAt(`${driver}_${lost}`) });
    await define(directory, 'everyone', 'doc:read');
    await admin.client.del(`{${driver}_${lost}}:${lost}`);
    await refusal(directory.for('ana'), 'unavailable', 'evicted');
    await refusal(directory.deletePolicy('everyone'), 'unavailable', 'evicted');
  });

  test('a user without channels writes nothing, and is told that it cannot listen', async () => {
    await admin.client.acl('SETUSER', driver, 'on', '>word', '~*', '+@all', 'resetchannels');
    const limited = await CLIENTS[driver](server.url.replace('//', `//${driver}:word@`));
    onTestFinished(limited.end);
    const [errors, store] = [[], limited.storeAt(`${driver}_acl`)];
    const directory = open({ store, onError: (error) => errors.push(error.message) });
    await refusal(directory.putRole('viewer', {}), 'unavailable');
    expect(await dump(store)).toEqual([]);
    await directory.for('ana');
    await eventually(() => errors).toEqual([expect.stringContaining('NOPERM')]);
  });

  test('closing leaves no connection, even while one is being made', async () => {
    const count = async () => (await admin.client.client('LIST')).trim().split('\n').length;
    await eventually(count).toBe(2);
    const store = connection.storeAt('closing');
    const watcher = { onMessage() {}, onConnect() {}, onError() {} };
    store.watch(watcher)();
    let stop;
    await new Promise((onConnect) => (stop = store.watch({ ...watcher, onConnect })));
    await eventually(count).toBe(3);
    stop();
    await eventually(count).toBe(2);
  });

  describe('with two processes', () => twoProcesses(driver, () => server));
});

describe('other clients', () => {
  let sentinel;
  beforeAll(async () => void (sentinel = await startSentinel(server)));
  afterAll(() => sentinel?.stop());

  const typeMapping = { [RESP_TYPES.BLOB_STRING]: Buffer, [RESP_TYPES.NUMBER]: String };
  const OPENERS = {
    redis: (options) => CLIENTS.redis(server.url, options),
    ioredis: (options) => CLIENTS.ioredis(server.url, { stringNumbers: true, ...options }),
    pool: (options) => CLIENTS.pool(server.url, options),
    sentinel: (options) =>
      connected(
        createSentinel({
          name: 'main',
          sentinelRootNodes: [{ host: '127.0.0.1', port: sentinel.port }],
          ...options,
        }),
      ),
    buffers: () => CLIENTS.redis(server.url, { RESP: 2, commandOptions: { typeMapping } }),
    redis4: () => CLIENTS.redis4(server.url),
    legacy: () => CLIENTS.redis4(server.url, { legacyMode: true }),
  };

  async function connect(name, options) {
    const connection = await OPENERS[name](options);
    onTestFinished(connection.end);
    return connection;
  }

  describe.each(['pool', 'sentinel', 'buffers', 'redis4', 'legacy'])('%s', (name) => {
    let connection;
    beforeAll(async () => void (connection = await OPENERS[name]()));
    afterAll(() => connection.end());
    contract((prefix) => connection.storeAt(`${name}_${prefix}`), { isBrief: true });
  });

  test.each(['redis', 'ioredis', 'pool', 'sentinel'])(
    'the keyPrefix of %s keeps environments apart',
    async (name) => {
      const at = async (keyPrefix) =>
        open({ store: (await connect(name, { keyPrefix })).storeAt(`env_${name}`) });
      await define(await at('staging:'), 'everyone', '*');
      expect([
        await can(await at('staging:'), 'ana', 'a:b'),
        await can(await at('prod:'), 'ana', 'a:b'),
      ]).toEqual([true, false]);
      expect(await admin.client.keys(`*{env_${name}}:entries`)).toEqual([
        `staging:{env_${name}}:entries`,
      ]);
    },
  );

  test.each([
    ['pool', (url) => CLIENTS.pool(url)],
    ['redis4', (url) => CLIENTS.redis4(url)],
  ])('%s gets past a silent connection', async (name, connectTo) => {
    const relay = await relayTo(server);
    const { storeAt, end } = await connectTo(relay.url);
    onTestFinished(end);
    const store = storeAt(`quiet_${name}`);
    await open({ store }).putRole('everyone', {});
    relay.silence();
    await eventually(() => open({ store, maxAge: 0, timeout: 500 }).rolesOf('ana')).toEqual([
      'everyone',
    ]);
  });

  test('a store that was written without the keyPrefix is neither lost nor taken unasked', async () => {
    await define(open({ store: admin.storeAt('bare') }), 'everyone', '*');
    const { storeAt } = await connect('redis', { keyPrefix: 'prod:' });
    const ask = (options) =>
      can(open({ store: storeAt('bare', options), maxAge: 0 }), 'ana', 'a:b');
    await refusal(ask(), 'unavailable', 'useKeyPrefix');
    expect([await ask({ useKeyPrefix: false }), await ask({ useKeyPrefix: true })]).toEqual([
      true,
      false,
    ]);
  });
});

test('a commit that ioredis sends again happens once, and is reported as done', async () => {
  const relay = await relayTo(server);
  const { storeAt, end } = await CLIENTS.ioredis(relay.url);
  onTestFinished(end);
  const heard = [];
  const onChange = ({ kind, name }) => heard.push(`${kind} ${name}`);
  const directory = open({ store: storeAt('resent'), onChange, timeout: 60_000 });
  const other = open({ store: admin.storeAt('resent'), maxAge: 0 });
  await other.putRole('admin', {});

  relay.loseReplyTo(/PUBLISH/);
  await directory.putUser('eve', { roles: ['admin'] }, { ifRevision: null });
  relay.loseReplyTo(/PUBLISH/, () => other.revoke('admin', ['db:drop']));
  await directory.grant('admin', ['db:drop']);
  expect(await can(other, 'eve', 'db:drop')).toBe(false);
  relay.loseReplyTo(/PUBLISH/);
  expect(await directory.deleteUser('eve')).toBe(true);
  expect(heard).toEqual(['user eve', 'policy grants:admin', 'role admin', 'user eve']);
});

test('the receipts of commits are removed once nobody waits for them', async () => {
  const store = admin.storeAt('receipts');
  const commit = (timeout) =>
    store.commit({ expect: new Map(), write: new Map([['a', '1']]), message: '' }, { timeout });
  const size = async () => Number(await admin.client.hlen('{receipts}:entries'));
  await commit(1);
  const least = await size();
  for (let count = 0; count < 30; count++) await commit(1);
  await eventually(() => commit(1).then(size)).toBe(least);
  await commit(60_000);
  await commit(60_000);
  expect(await size()).toBeGreaterThan(least);
});

test("the server's clock keeps a fast process from deleting a role that is held", async () => {
  const [pass, directory] = [controlDate(), open({ store: admin.storeAt('clock') })];
  await directory.putRole('cover', {});
  await directory.assign('bo', ['cover'], { until: Date.now() + 300_000 });
  pass(600_000);
  await refusal(directory.deleteRole('cover'), 'in-use', 'clock');
});

test('a user who may run neither TIME nor INFO can do everything', async () => {
  const rules = ['~*', '&*', '+@read', '+@write', '+@scripting', '+@pubsub', '+@connection'];
  await admin.client.acl('SETUSER', 'narrow', 'on', '>word', ...rules);
  const { storeAt, end } = await CLIENTS.redis(server.url.replace('//', '//narrow:word@'));
  onTestFinished(end);
  const [pass, directory] = [controlDate(), open({ store: storeAt('narrow') })];
  await directory.putRole('cover', {});
  await directory.assign('bo', ['cover'], { until: Date.now() + 300_000 });
  expect(await directory.rolesOf('bo')).toEqual(['cover']);
  pass(600_000);
  expect(await directory.deleteRole('cover')).toBe(true);
});

test('a server that has become a replica gives no answers until it is a primary again', async () => {
  const [demoted, gone] = await Promise.all([startRedis(), startRedis()]);
  onTestFinished(() => Promise.all([demoted.stop(), gone.stop()]));
  await gone.kill();
  const [owner, plain] = [await CLIENTS.ioredis(demoted.url), await CLIENTS.redis(demoted.url)];
  await owner.client.acl('SETUSER', 'reader', 'on', '>word', '~*', '+@all', '-@write');
  const reader = await CLIENTS.redis(demoted.url.replace('//', '//reader:word@'));
  onTestFinished(() => [owner, plain, reader].forEach(({ end }) => end()));
  const at = ({ storeAt }, options) => open({ store: storeAt('demoted', options), maxAge: 0 });
  await at(owner).putRole('everyone', {});

  await owner.client.replicaof('127.0.0.1', gone.port);
  for (const connection of [owner, plain, reader]) {
    await refusal(at(connection).rolesOf('eve'), 'unavailable', 'READONLY');
    expect(await at(connection, { allowReplica: true }).rolesOf('eve')).toEqual(['everyone']);
  }
  await owner.client.replicaof('NO', 'ONE');
  for (const connection of [owner, plain, reader])
    expect(await at(connection).rolesOf('eve')).toEqual(['everyone']);
});

describe('beside release 1.0.0', () => void besideOldRelease('redis', () => server));
