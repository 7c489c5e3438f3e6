// Builds and serves the recipes in docs/guards.md and docs/admin.md.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blocksOf, ROOT, scratchFor } from '../support/doc-examples.js';

const FILES = {
  // By default, a build asks the network for advisories and upgrades.
  'next.config.mjs': `
    import recipe from './recipe.config.mjs';
    export default { experimental: { ...recipe.experimental, agentUpgrade: false, cpus: 1 } };`,
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/session.js': `
    import { headers } from 'next/headers';
    import PBAC from 'pbac-engine';
    const pbac = new PBAC({ Statement: { Effect: 'Allow', Action: 'doc:read', Resource: 'doc/1' } });
    export const policiesOfCaller = async () => ((await headers()).has('user') ? pbac : undefined);`,
  'app/directory.js': `
    import { Directory, memoryStore, policyOf } from 'pbac-engine/roles';
    export const directory = new Directory({ store: memoryStore() });
    const acme = directory.tenant('acme');
    const Condition = { DateLessThan: { 'req:CurrentTime': '2020-01-01T00:00:00Z' } };
    await acme.putPolicy('manage', policyOf(['pbac:*']));
    await acme.putPolicy('ended', { Statement: { Effect: 'Allow', Action: '*', Resource: '*', Condition } });
    await acme.attach('ana', ['manage']);
    await acme.attach('former', ['ended']);
    export const callerOf = ({ headers }) => ({ tenant: 'acme', user: headers.get('user') });`,
  ...Object.fromEntries(
    blocksOf('docs/admin.md').flatMap(({ file, code }) => (file ? [[file, code]] : [])),
  ),
};
const NEXT = join(ROOT, 'test/guards/node_modules/next/dist/bin/next');
// Next would otherwise report its use, and might ask a registry about its lock file.
const QUIET = { NEXT_TELEMETRY_DISABLED: '1', NEXT_IGNORE_INCORRECT_LOCKFILE: '1' };

let folder, server, origin;

beforeAll(async () => {
  folder = scratchFor('docs/guards.md');
  rmSync(join(folder, 'register.ts'));
  renameSync(join(folder, 'next.config.mjs'), join(folder, 'recipe.config.mjs'));
  symlinkSync(ROOT, join(folder, 'node_modules/pbac-engine'));
  for (const [name, code] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), code);
  }
  const options = {
    cwd: folder,
    env: { PATH: process.env.PATH, ...QUIET, NODE_ENV: 'production' },
  };
  await promisify(execFile)(process.execPath, [NEXT, 'build'], options);
  server = spawn(process.execPath, [NEXT, 'start', '-H', '127.0.0.1', '-p', '0'], options);
  let printed = '';
  for await (const chunk of server.stdout.iterator({ destroyOnReturn: false })) {
    origin = /http:\/\/127\.0\.0\.1:\d+(?=\s)/.exec((printed += chunk))?.[0];
    if (origin) break;
  }
}, 300_000);

afterAll(async () => {
  if (server?.kill('SIGKILL')) await once(server, 'exit');
  rmSync(folder, { recursive: true });
});

test.each(['/docs', '/api/docs'])('%s answers 200, 403 and 401', async (path) => {
  const status = async (id, headers) => (await fetch(`${origin}${path}/${id}`, { headers })).status;
  const ana = { user: 'ana' };
  expect([await status(1, ana), await status(2, ana), await status(1)]).toEqual([200, 403, 401]);
});

test.each(['/access', '/access/'])('the console opens at %s, and finds its files', async (path) => {
  const headers = { user: 'ana' };
  const page = await fetch(origin + path, { headers });
  expect(page.status).toBe(200);
  const html = await page.text();
  const [script, styles] = [/src="(.*?)"/, /"stylesheet" href="(.*?)"/].map(
    (link) => new URL(link.exec(html)[1], page.url),
  );
  const typeOf = async (url) => (await fetch(url, { headers })).headers.get('content-type');
  expect(await typeOf(script)).toContain('text/javascript');
  expect(await typeOf(styles)).toContain('text/css');
  expect(await typeOf(new URL('api/session', script))).toContain('application/json');
});

test("the console's API takes each method, and judges its caller", async () => {
  const status = async (user, method, body?) =>
    (
      await fetch(`${origin}/access/api/roles/a%2Fb`, {
        method,
        body,
        headers: { user, origin, 'sec-fetch-site': 'same-origin' },
      })
    ).status;
  expect(await status('former', 'PUT', '{}')).toBe(403);
  expect(await status('ana', 'PUT', '{}')).toBe(201);
  expect(await status('ana', 'GET')).toBe(200);
  expect(await status('ana', 'DELETE')).toBe(200);
});
