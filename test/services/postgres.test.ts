import { postgresSql } from 'pbac-engine/roles/postgres';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { contract } from '../roles/contract/index.js';
import {
  announcing,
  can,
  controlDate,
  define,
  eventually,
  open,
  refusal,
} from '../roles/support.js';
import { CLIENTS } from './clients.js';
import { besideOldRelease } from './rolling-upgrade.js';
import { startPgBouncer, startPostgres } from './servers.js';
import { twoProcesses } from './two-processes.js';

let server;
beforeAll(async () => void (server = await startPostgres()));
afterAll(() => server?.stop());

async function connect(options, url = server.url) {
  const pool = await CLIENTS.pg(url, options);
  onTestFinished(pool.end);
  return pool;
}

const isolation = (level) => ({ options: `-c default_transaction_isolation=${level}` });

describe.each([
  ['the defaults', '', {}],
  ['REPEATABLE READ', '_rr', isolation('repeatable\\ read')],
  ['SERIALIZABLE', '_s', isolation('serializable')],
  [
    'type parsers off',
    '_raw',
    {
      types: { getTypeParser: () => (value) => value },
      options: '-c standard_conforming_strings=off',
    },
  ],
  [
    'binary replies, and parsers that give objects',
    '_raw2',
    { binary: true, types: { getTypeParser: () => (value) => ({ value }) } },
  ],
])('with %s', (_, suffix, options) => {
  let pool;
  beforeAll(async () => void (pool = await CLIENTS.pg(server.url, options)));
  afterAll(() => pool.end());

  contract((prefix) => pool.storeAt(prefix + suffix), {
    isBrief: suffix === '_s' || suffix.startsWith('_raw'),
  });

  test('many connections create the table at once', async () => {
    for (let round = 0; round < 10; round++) {
      const stores = Array.from({ length: 10 }, () => pool.storeAt(`start_${round}${suffix}`));
      expect(await Promise.all(stores.map((store) => store.scan('k', '', 1)))).toEqual(
        stores.map(() => []),
      );
    }
  });
});

test("the server's clock keeps a fast process from deleting a role that is held", async () => {
  const [pass, directory] = [controlDate(), open({ store: (await connect()).storeAt('clock') })];
  await directory.putRole('cover', {});
  await directory.assign('bo', ['cover'], { until: Date.now() + 300_000 });
  pass(600_000);
  await refusal(directory.deleteRole('cover'), 'in-use', 'clock');
});

test('a server that has become a standby gives no answers until it is a primary again', async () => {
  const demoted = await startPostgres();
  onTestFinished(() => demoted.stop());
  const at = ({ storeAt }, options) => open({ store: storeAt('demoted', options), maxAge: 0 });
  await at(await connect({}, demoted.url)).putRole('everyone', {});

  await demoted.restartAsStandby();
  const pool = await connect({}, demoted.url);
  await refusal(at(pool).rolesOf('eve'), 'unavailable', 'replica');
  // The pool's next connection may reach the new primary.
  expect(pool.client.totalCount).toBe(0);
  expect(await at(pool, { allowReplica: true }).rolesOf('eve')).toEqual(['everyone']);
  await pool.client.query('SELECT pg_promote()');
  expect(await at(pool).rolesOf('eve')).toEqual(['everyone']);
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
    await client.query('SELECT pg_stat_force_next_flush()');
    const { rows } = await client.query(`SELECT seq_tup_read FROM pg_stat_user_tables
      WHERE relname = 'growing_entries'`);
    return Number(rows[0].seq_tup_read);
  };
  const before = await scanned();
  await directory.tenant(0).unassign(1, ['viewer']);
  expect((await scanned()) - before).toBe(0);
});

/** Stops each commit that writes a key with this text, with its locks held, until `release`. */
async function stallCommits(prefix, text) {
  const { client } = await connect({ max: 1 });
  await client.query(`CREATE OR REPLACE FUNCTION ${prefix}_stall() RETURNS trigger LANGUAGE plpgsql AS
      'BEGIN PERFORM pg_advisory_xact_lock_shared(7); RETURN NEW; END';
    CREATE OR REPLACE TRIGGER stall BEFORE INSERT ON ${prefix}_entries FOR EACH ROW
      WHEN (NEW.key LIKE '%${text}%') EXECUTE FUNCTION ${prefix}_stall();
    SELECT pg_advisory_lock(7)`);
  return {
    waiting: async () => (await client.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount,
    release: () => client.query('SELECT pg_advisory_unlock(7)'),
  };
}

test("a tenant's stalled commit holds up only that tenant and changes to shared roles", async () => {
  const { storeAt } = await connect();
  const [directory, second] = [0, 1].map(() => open({ store: storeAt('lanes'), timeout: 60_000 }));
  await define(directory, 'viewer', 'doc:read');
  await directory.tenant('first').assign('ana', ['viewer']);
  const { waiting, release } = await stallCommits('lanes', '/slow/user/ana');
  const stalled = [directory.tenant('slow').putUser('ana', {})];
  await eventually(waiting).toBe(1);
  await directory.tenant('quick').assign('ana', ['viewer']);
  await directory.assign('ana', ['viewer']);
  stalled.push(second.tenant('slow').putUser('bo', {}), second.putRole('new', {}));
  await eventually(waiting).toBe(3);
  await release();
  await Promise.all(stalled);
});

test('waiting commits leave connections for reads and the application, and end at their timeout', async () => {
  const { client, storeAt } = await connect({ max: 5 });
  const directory = open({ store: storeAt('crowd'), timeout: 3000, maxAge: 0 });
  await define(directory, 'everyone', 'doc:read');
  const { waiting, release } = await stallCommits('crowd', '/user/');
  const writes = Array.from({ length: 10 }, (_, name) =>
    refusal(directory.tenant(name).putUser('ana', {}), 'unavailable'),
  );
  await eventually(waiting).toBeGreaterThan(0);
  expect(await can(directory, 'bo', 'doc:read')).toBe(true);
  expect((await client.query('SELECT 1')).rowCount).toBe(1);
  expect(await waiting()).toBeLessThan(5);
  await Promise.all(writes);
  await eventually(waiting).toBe(0);
  await release();
  expect((await directory.listTenants()).items).toEqual([]);
});

describe('schemas', () => {
  test('a later search_path does not split the store, and a process that cannot see it says so', async () => {
    const { client, storeAt } = await connect({ max: 1 });
    await client.query('CREATE SCHEMA one; CREATE SCHEMA two; SET search_path = one');
    const directory = open({ store: storeAt('split'), maxAge: 0 });
    await define(directory, 'admin', '*');
    await client.query('SET search_path = two');
    await directory.assign('eve', ['admin']);
    const other = await connect();
    for (const store of [storeAt('split'), other.storeAt('split')])
      await refusal(open({ store }).deleteUser('eve'), 'unavailable', 'is in the schema "one"');
    expect(await open({ store: other.storeAt('split', { schema: 'one' }) }).deleteUser('eve')).toBe(
      true,
    );
    expect(await directory.rolesOf('eve')).toEqual([]);

    const apart = await connect({ options: '-c search_path=two' });
    expect(await open({ store: apart.storeAt('split') }).getRole('admin')).toBeUndefined();
  });

  test('the exported SQL makes the store, in a schema of any name, and can run twice', async () => {
    const { client, storeAt } = await connect();
    const schema = `O'Neil "$$" \\ é; --`;
    await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(schema)}`);
    await client.query(postgresSql({ schema, prefix: 'migrated' }).repeat(2));
    for (const prefix of ['migrated', 'made']) {
      await define(open({ store: storeAt(prefix, { schema }) }), 'everyone', 'doc:read');
      const { rowCount } = await client.query(
        `SELECT FROM ${pg.escapeIdentifier(schema)}.${prefix}_entries`,
      );
      expect(rowCount).toBeGreaterThan(0);
    }
    await refusal(
      open({ store: storeAt('made', { schema: 'nil' }) }).listUsers(),
      'unavailable',
      'does not exist',
    );
    for (const bad of ['', 'a\0', 'é'.repeat(32), 7])
      expect(() => storeAt('made', { schema: bad })).toThrow('"schema" must be');
  });

  test('a table that was restored without its function can be written', async () => {
    const { client, storeAt } = await connect();
    await define(open({ store: storeAt('moved') }), 'viewer', 'doc:read');
    await client.query('DROP FUNCTION moved_commit');
    const directory = open({ store: storeAt('moved') });
    await directory.assign('ana', ['viewer']);
    expect(await can(directory, 'ana', 'doc:read')).toBe(true);
  });
});

describe('behind PgBouncer', () => {
  let bouncer;
  let pool;
  beforeAll(async () => {
    bouncer = await startPgBouncer(server);
    pool = await CLIENTS.pg(bouncer.url);
  });
  afterAll(async () => (await pool?.end(), bouncer?.stop()));

  contract((prefix) => pool.storeAt(`bounced_${prefix}`, { listener: server.url }), {
    isBrief: true,
  });

  test('the listener can copy a pool, and without one the directory says that it is deaf', async () => {
    const errors = [];
    const direct = open({ store: pool.storeAt('deaf', { listener: (await connect()).client }) });
    const deaf = open({
      store: pool.storeAt('deaf'),
      onError: (error) => errors.push(error.message),
    });
    await Promise.all([direct.for('ana'), deaf.for('ana')]);
    await eventually(() => errors).toEqual([expect.stringContaining('pass { listener }')]);
    await eventually(() => [direct.stats().listening, deaf.stats().listening]).toEqual([
      true,
      false,
    ]);
    expect(() => pool.storeAt('deaf', { listener: {} })).toThrow('"listener" must be');
  });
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
  const store = observer.storeAt('closing', { listener: `${server.url}?application_name=gone` });
  const watcher = { onMessage() {}, onConnect() {}, onError() {} };
  store.watch(watcher)();
  let stop;
  await new Promise((onConnect) => (stop = store.watch({ ...watcher, onConnect })));
  await eventually(count).toBe(1);
  stop();
  await eventually(count).toBe(0);
});

describe('with two processes', () => twoProcesses('pg', () => server));

describe('beside release 1.0.0', () => {
  const oldRelease = besideOldRelease('pg', () => server);

  test.each([
    ['committed', {}],
    ['repeatable', isolation('repeatable\\ read')],
  ])('its commit waits for a new one, and then sees it (%s)', async (prefix, options) => {
    const old = await oldRelease();
    const directory = open({ store: (await connect()).storeAt(prefix), timeout: 60_000 });
    const store = (await connect(options)).storeAt(prefix, {}, old);
    const before = new old.Directory({ store, timeout: 60_000 });
    await directory.import({
      format: 1,
      roles: ['fresh', 'used', 'own'].map((name) => ({ name })),
    });
    await directory.tenant('first').assign('bo', ['used']);
    await directory.deleteTenant('first');
    for (const [role, oldWrite, outcome] of [
      ['fresh', () => before.deleteRole('fresh'), 'in-use'],
      ['used', () => before.deleteRole('used'), 'in-use'],
      ['own', () => before.tenant('own').assign('ana', ['used']), undefined],
    ]) {
      const { waiting, release } = await stallCommits(prefix, `item/${role}/user/ana`);
      const assigning = directory.tenant(role).assign('ana', [role]);
      await eventually(waiting).toBe(1);
      const racing = oldWrite().catch(({ code }) => code);
      await eventually(waiting).toBe(2);
      await release();
      await assigning;
      expect(await racing).toBe(outcome);
    }
    expect(await directory.tenant('own').rolesOf('ana')).toEqual(['own', 'used']);
  });
});
