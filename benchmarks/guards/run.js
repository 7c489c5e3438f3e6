// The throughput of one Fastify route over loopback, with and without a guard. The variants take
// turns in short rounds, so that a change in the machine's load meets them all. The servers are
// started several times, because two processes with the same code can differ by a tenth.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { median, table } from '../support/measure.js';
import { load } from './load.js';

const VARIANTS = {
  unguarded: 'No guard',
  path: 'Default action and resource, 23 statements, public globs',
  conditions: 'Async `policies`, own action, resource and context, two conditions',
  directory: 'The same with a directory, a lazy record and an audit log',
};
const STARTS = Number(process.argv[2] ?? 7);
const ROUNDS = 9;
const SECONDS = 0.4;
const WARM_UP_SECONDS = 2;
const headers = { 'x-user': 'ana' };
const request = 'GET /docs/7 HTTP/1.1\r\nHost: localhost\r\nx-user: ana\r\n\r\n';

async function start(name) {
  const child = fork(new URL('server.js', import.meta.url), [name]);
  const [port] = await once(child, 'message');
  return { name, child, port, origin: `http://127.0.0.1:${port}` };
}

async function checkAnswers({ name, origin }) {
  const status = async (path, init) => (await fetch(origin + path, init)).status;
  assert.deepEqual(
    [await status('/docs/7', { headers }), await status('/docs/secret', { headers })],
    [200, name === 'unguarded' ? 200 : 403],
  );
  assert.equal(await status('/docs/7'), name === 'unguarded' ? 200 : 401);
}

async function cpuOf(child) {
  child.send('cpu');
  const [{ user, system }] = await once(child, 'message');
  return user + system;
}

async function measure({ child, port }, seconds = SECONDS) {
  const before = await cpuOf(child);
  const served = await load({ port, request, connections: 50, seconds });
  return { rate: served / seconds, cpu: ((await cpuOf(child)) - before) / served };
}

const results = Object.fromEntries(Object.keys(VARIANTS).map((name) => [name, []]));
for (let run = 0; run < STARTS; run++) {
  const servers = await Promise.all(Object.keys(VARIANTS).map(start));
  try {
    for (const server of servers) {
      await checkAnswers(server);
      await measure(server, WARM_UP_SECONDS);
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const server of round % 2 ? servers.toReversed() : servers)
        results[server.name].push(await measure(server));
    }
  } finally {
    for (const { child } of servers) child.disconnect();
  }
}

console.log(`Medians of ${STARTS * ROUNDS} rounds of ${SECONDS} s, with 50 connections.\n`);
const rows = Object.entries(results).map(([name, rounds]) => {
  const of = (pick) => median(rounds.map((round, at) => pick(round, results.unguarded[at])));
  return [
    VARIANTS[name],
    Math.round(of(({ rate }) => rate)).toLocaleString('en-US'),
    `${of(({ rate }, base) => (100 * rate) / base.rate).toFixed(0)}%`,
    `${of(({ cpu }) => cpu).toFixed(1)} µs`,
  ];
});
const head = ['Route', 'Requests/s', 'Of unguarded', 'Server CPU per request'];
console.log(table(head, rows));
