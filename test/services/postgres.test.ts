import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { contract } from '../roles/contract/index.js';
import { announcing, can, define, eventually, open } from '../roles/support.js';
import { CLIENTS } from './clients.js';
import { startPostgres } from './servers.js';
import { twoProcesses } from './two-processes.js';

let server;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server?.stop());

async function connect(options, url = server.url) {
  const pool = await CLIENTS.pg(url, options);
  onTestFinished(pool.end);
  return pool;
}

describe.each([
  ['the defaults', '', undefined],
  ['REPEATABLE READ', '_rr', '-c default_transaction_isolation=repeatable\\ read'],
  ['SERIALIZABLE', '_s', '-c default_transaction_isolation=serializable'],
])('with %s', (_, suffix, options) => {
  let pool;
  beforeAll(async () => void (pool = await CLIENTS.pg(server.url, { options })));
  afterAll(() => pool.end());

  contract((prefix) => pool.storeAt(prefix + suffix));

  test('many connections create the table at once', async () => {
    for (let round = 0; round < 10; round++) {
      const stores = Array.from({ length: 10 }, () => pool.storeAt(`start_${round}${suffix}`));
      expect(await Promise.all(stores.map((store) => store.scan('k', '', 1)))).toEqual(
        stores.map(() => []),
      );
    }
  });
});

test('a pool of one connection still works while listening', async () => {
  const { store, connected } = announcing((await connect({ max: 1 })).storeAt('single'));
  const directory = open({ store });
  await directory.for('ana');
  await connected;
  await define(directory, 'everyone', 'doc:read');
  expect(await can(directory, 'ana', 'doc:read')).toBe(true);
});

test('a commit finds its rows by the index, though the table was small at first', async () => {
  const { client, storeAt } = await connect({ max: 1 });
  const directory = open({ store: storeAt('growing'), maxAge: 0, timeout: 60_000 });
  await define(directory, 'viewer', 'doc:read');
  const users = Array.from({ length: 100 }, (_, id) => ({ id, roles: ['viewer'] }));
  for (let name = 0; name < 30; name++) await directory.tenant(name).import({ format: 1, users });
  const scanned = async () => {
    const { rows } = await client.query(`SELECT seq_tup_read FROM pg_stat_xact_user_tables
      WHERE relname = 'growing_entries'`);
    return Number(rows[0].seq_tup_read);
  };
  await client.query('BEGIN');
  const before = await scanned();
  await directory.tenant(0).unassign(1, ['viewer']);
  expect((await scanned()) - before).toBe(0);
});

test('a database user who may not create tables works on an existing one', async () => {
  const owner = await connect();
  await owner.storeAt('granted').get([]);
  await owner.client.query(`CREATE ROLE app LOGIN;
    GRANT SELECT, INSERT, UPDATE, DELETE ON granted_entries TO app`);
  const app = await connect({}, server.url.replace('pbac@', 'app@'));
  const directory = open({ store: app.storeAt('granted') });
  await define(directory, 'everyone', 'doc:read');
  expect(await can(directory, 'ana', 'doc:read')).toBe(true);
});

test('closing leaves no connection, even while one is being made', async () => {
  const observer = await connect();
  const count = async () =>
    (await observer.client.query(`SELECT FROM pg_stat_activity WHERE application_name = 'gone'`))
      .rowCount;
  const store = (await connect({ application_name: 'gone' })).storeAt('closing');
  const watcher = { onMessage() {}, onConnect() {}, onError() {} };
  store.watch(watcher)();
  let stop;
  await new Promise((onConnect) => (stop = store.watch({ ...watcher, onConnect })));
  await eventually(count).toBe(1);
  stop();
  await eventually(count).toBe(0);
});

describe('with two processes', () => twoProcesses('pg', () => server));
