// Real servers on loopback, each with a free port and a scratch folder. The benchmark uses them too.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function findProgram(name, debianPackage) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const program = [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    ...versions.sort((a, b) => b - a).map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  ]
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (program) return program;
  throw new Error(`${name} was not found. On Debian: apt-get install ${debianPackage}`);
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** PostgreSQL refuses to run as root. */
function scratch(name) {
  const cwd = mkdtempSync(join(tmpdir(), `pbac-${name}-`));
  if (process.getuid?.() !== 0) return { cwd };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid };
}

async function run({ program, parameters, place, ready, stopSignal }) {
  let child;
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const end = async (signal) =>
    void (isRunning() && child.kill(signal) && (await once(child, 'exit')));
  const onExit = () => child.kill(stopSignal);

  const launch = () =>
    new Promise((resolve, reject) => {
      let log = '';
      const env = { ...process.env, LC_ALL: 'C' };
      child = spawn(program, parameters, { ...place, env, stdio: ['ignore', 'pipe', 'pipe'] });
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => ready.test((log = log.slice(-5000) + text)) && resolve());
      child.on('error', reject);
      child.on('exit', () => reject(new Error(`${program} ended:\n${log}`)));
    });

  const server = {
    /** As in a crash: the server gets no chance to write anything. */
    kill: () => end('SIGKILL'),
    /** A clean shutdown that keeps the data for the next `start`. */
    pause: () => end(stopSignal),
    /** PostgreSQL will not start until the workers of a killed one have gone. */
    async start(tries = 100) {
      for (; ; await sleep(200)) {
        try {
          return await launch();
        } catch (error) {
          if (--tries === 0) throw error;
        }
      }
    },
    async stop() {
      await end(stopSignal);
      process.off('exit', onExit);
      rmSync(place.cwd, { recursive: true, maxRetries: 5 });
    },
  };
  process.on('exit', onExit);
  await server.start(1).catch(async (error) => {
    await server.stop();
    throw error;
  });
  return server;
}

export async function startPostgres() {
  const initdb = findProgram('initdb', 'postgresql');
  const place = scratch('postgres');
  const data = join(place.cwd, 'data');
  const creation = ['-D', data, '-U', 'pbac', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'];
  await promisify(execFile)(initdb, creation, place);
  const port = await freePort();
  const server = await run({
    program: join(dirname(initdb), 'postgres'),
    parameters: ['-D', data, '-h', '127.0.0.1', '-p', `${port}`, '-k', ''],
    place,
    ready: /ready to accept (read.only )?connections/,
    stopSignal: 'SIGINT',
  });
  /** As after a failover, with no link to the new primary. */
  async function restartAsStandby() {
    await server.pause();
    const signal = join(data, 'standby.signal');
    writeFileSync(signal, '');
    if (place.uid !== undefined) chownSync(signal, place.uid, place.gid);
    await server.start();
  }
  return { ...server, restartAsStandby, port, url: `postgres://pbac@127.0.0.1:${port}/postgres` };
}

export async function startRedis() {
  const program = findProgram('redis-server', 'redis-server');
  const place = scratch('redis');
  const port = await freePort();
  const settings = { bind: '127.0.0.1', port, save: '', appendonly: 'yes', appendfsync: 'always' };
  const server = await run({
    program,
    parameters: Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]),
    place,
    ready: /Ready to accept connections/,
    stopSignal: 'SIGTERM',
  });
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}

/** PgBouncer in transaction mode, before a PostgreSQL server. */
export async function startPgBouncer(postgres) {
  const program = findProgram('pgbouncer', 'pgbouncer');
  const place = scratch('pgbouncer');
  const port = await freePort();
  const settings = `[databases]
postgres = host=127.0.0.1 port=${postgres.port} user=pbac
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
`;
  writeFileSync(join(place.cwd, 'pgbouncer.ini'), settings);
  const server = await run({
    program,
    parameters: ['pgbouncer.ini'],
    place,
    ready: /process up/,
    stopSignal: 'SIGTERM',
  });
  return { ...server, port, url: `postgres://pbac@127.0.0.1:${port}/postgres` };
}

/** A Sentinel that watches a Redis server under the name `main`. */
export async function startSentinel(redis) {
  const program = findProgram('redis-server', 'redis-server');
  const place = scratch('sentinel');
  const port = await freePort();
  const file = join(place.cwd, 'sentinel.conf');
  writeFileSync(
    file,
    `bind 127.0.0.1\nport ${port}\nsentinel monitor main 127.0.0.1 ${redis.port} 1\n`,
  );
  if (place.uid !== undefined) chownSync(file, place.uid, place.gid);
  const server = await run({
    program,
    parameters: [file, '--sentinel'],
    place,
    ready: /\+monitor/,
    stopSignal: 'SIGTERM',
  });
  return { ...server, port };
}
