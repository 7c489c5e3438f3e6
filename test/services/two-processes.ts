import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { allowing, eventually, refusal } from '../roles/support.js';
import { startPeer } from './peer.js';

const HOUR = 3_600_000;
const SEED = {
  format: 1,
  policies: [{ name: 'read', document: allowing('doc:read') }],
  roles: [{ name: 'viewer', policies: ['read'] }],
  users: [{ id: 'ana', roles: ['viewer'] }],
};

/** A way to the server whose present connections can go silent, as behind a firewall that forgets them. */
async function relayTo({ port, url }) {
  const pairs = [];
  const relay = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) socket.on('error', () => undefined);
    near.pipe(far).pipe(near);
    const pair = { near, far, isListener: false };
    near.on('data', (bytes) => (pair.isListener ||= /LISTEN|subscribe/i.test(bytes)));
    pairs.push(pair);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => {
    for (const { near, far } of pairs) for (const socket of [near, far]) socket.destroy();
    relay.close();
  });
  return {
    url: url.replace(`:${port}`, `:${relay.address().port}`),
    silenceListeners() {
      for (const { near, far } of pairs.filter(({ isListener }) => isListener)) {
        near.unpipe(far);
        far.unpipe(near);
      }
    },
  };
}

let places = 0;

export function twoProcesses(driver, serverOf) {
  async function start(...settings) {
    const prefix = `peers_${driver}_${++places}`;
    const common = { driver, url: serverOf().url, prefix, maxAge: HOUR, timeout: 60_000 };
    const peers = await Promise.all(settings.map((own) => startPeer({ ...common, ...own })));
    onTestFinished(async () => {
      expect(await Promise.all(peers.map((peer) => peer.close()))).toEqual(peers.map(() => 0));
    });
    // All of them meet the empty store at once.
    await Promise.all(peers.map((peer) => peer.call('acme', 'getUser', 'ana')));
    await peers[0].call('acme', 'import', SEED);
    return peers.map(({ call }) => call.bind(undefined, 'acme'));
  }

  /** Leaves Ana's access in the cache of a peer that is listening. */
  async function warm(peer) {
    await eventually(() => peer('can', 'ana', 'doc:read')).toBe(true);
    await eventually(async () => (await peer('counts')).connects).toBeGreaterThan(0);
    expect(await peer('can', 'ana', 'doc:read')).toBe(true);
  }

  test('a revocation in one process reaches the other', async () => {
    const [writer, reader] = await start({}, {});
    await warm(reader);
    await writer('unassign', 'ana', ['viewer']);
    await eventually(() => reader('can', 'ana', 'doc:read')).toBe(false);
    expect(await reader('counts')).toEqual({ connects: 1, errors: 0 });
  });

  test('200 concurrent assignments lose none, to one user or to many', async () => {
    const peers = await start({}, {});
    const names = Array.from({ length: 200 }, (_, place) => `n${place}`).sort();
    await peers[0]('import', { format: 1, roles: names.map((name) => ({ name })) });
    await Promise.all(names.map((name, place) => peers[place % 2]('assign', 'bo', [name])));
    await Promise.all(names.map((name, place) => peers[place % 2]('assign', name, ['viewer'])));
    for (const peer of peers) {
      expect(await peer('rolesOf', 'bo')).toEqual(names);
      expect((await peer('usersOf', 'viewer', { limit: 1000 })).items).toEqual(['ana', ...names]);
    }
  });

  test('a killed server loses no acknowledged write, and no revoked access outlives maxAge', async () => {
    const maxAge = 400;
    const [writer, listener, deaf] = await start(
      { timeout: 3000 },
      {},
      { isDeaf: true, maxAge, timeout: 3000 },
    );
    await warm(listener);
    await eventually(() => deaf('can', 'ana', 'doc:read')).toBe(true);

    const acknowledged = [];
    const writes = Array.from({ length: 500 }, async (_, place) => {
      await writer('assign', `u${place}`, ['viewer']);
      if (acknowledged.push(`u${place}`) === 30) await serverOf().kill();
    });
    const failures = (await Promise.allSettled(writes)).flatMap(({ reason }) => reason?.code ?? []);
    try {
      expect(new Set(failures)).toEqual(new Set(['unavailable']));
      expect(await listener('can', 'ana', 'doc:read')).toBe(true);
      await sleep(maxAge);
      await refusal(deaf('can', 'ana', 'doc:read'), 'unavailable');
    } finally {
      await serverOf().start();
    }

    await eventually(() => deaf('can', 'ana', 'doc:read')).toBe(true);
    await eventually(() => writer('unassign', 'ana', ['viewer']).then(() => 'done')).toBe('done');
    await sleep(maxAge);
    expect(await deaf('can', 'ana', 'doc:read')).toBe(false);
    await eventually(() => listener('can', 'ana', 'doc:read')).toBe(false);
    expect(await listener('counts')).toEqual({ connects: 2, errors: 1 });

    const { users } = await writer('export');
    const viewers = users.filter(({ roles }) => roles.length > 0).map(({ id }) => id);
    expect(viewers).toEqual(expect.arrayContaining(acknowledged));
    expect((await writer('usersOf', 'viewer', { limit: 1000 })).items).toEqual(viewers);
  });

  test('a listener that goes silent is replaced, and its cache is dropped', async () => {
    const relay = await relayTo(serverOf());
    const [writer, reader] = await start({}, { url: relay.url });
    await warm(reader);
    relay.silenceListeners();
    await writer('unassign', 'ana', ['viewer']);
    await eventually(() => reader('can', 'ana', 'doc:read')).toBe(false);
    expect(await reader('counts')).toEqual({ connects: 2, errors: 1 });
  });
}
