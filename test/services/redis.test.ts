import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { contract } from '../roles/contract/index.js';
import { can, define, dump, eventually, open, refusal } from '../roles/support.js';
import { CLIENTS } from './clients.js';
import { startRedis } from './servers.js';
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

  contract((prefix) => connection.storeAt(`${driver}_${prefix}`));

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
