// Starts the program that the guide builds, and does what the guide then tells its reader to do.
import { spawn } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blocksOf, scratchFor } from '../support/doc-examples.js';

const PAGE = 'docs/getting-started.md';
const blocks = blocksOf(PAGE);
const steps = blocks.filter(({ program }) => program);
let folder, server, origin;

beforeAll(async () => {
  folder = scratchFor(PAGE);
  writeFileSync(join(folder, 'app.js'), steps.map(({ code }) => code).join(''));
  server = spawn(process.execPath, ['app.js'], {
    cwd: folder,
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for await (const line of createInterface(server.stdout)) {
    origin = /^Listening on (.+)/.exec(line)?.[1];
    if (origin) return;
  }
  throw new Error('The program ended without listening.');
});

afterAll(() => {
  server.kill();
  rmSync(folder, { recursive: true });
});

const send = (user, path, method = 'GET') =>
  fetch(origin + path, { method, headers: user ? { cookie: `user=${user}` } : {} });

async function expectAnswers({ code }) {
  for (const exchange of code.split(/^\$ /m).slice(1)) {
    const [, user, method, path, answer] =
      /^curl -b user=(\w+) (?:-X (\w+) )?http:\/\/127\.0\.0\.1:3000(\S+)\n(.*)\n$/.exec(exchange);
    expect(await (await send(user, path, method)).text(), exchange).toBe(answer);
  }
}

test('each command gets the answer that the guide shows', async () => {
  const [before, after] = blocks.filter(({ language }) => language === 'console');
  await expectAnswers(before);
  expect((await send('ana', '/access/api/users/bo/roles/reader', 'PUT')).ok).toBe(true);
  await expectAnswers(after);
});

test('signing in leads to the console', async () => {
  const signIn = await fetch(`${origin}/sign-in/ana`, { redirect: 'manual' });
  const [cookie] = signIn.headers.get('set-cookie').split(';');
  const page = await fetch(`${origin}/access/`, { headers: { cookie } });
  expect([page.status, page.headers.get('content-type')]).toEqual([
    200,
    'text/html; charset=utf-8',
  ]);
});

test.each([
  [undefined, 'GET', '/docs', 401],
  [undefined, 'DELETE', '/docs/memo', 401],
  ['ana', 'DELETE', '/docs/missing', 403],
  ['ana', 'DELETE', '/docs/offer', 403],
  [undefined, 'GET', '/access/api/policies', 401],
  ['bo', 'PUT', '/access/api/users/bo/roles/owner', 403],
])('%s is refused %s %s', async (user, method, path, status) => {
  expect((await send(user, path, method)).status).toBe(status);
});
