import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { blocksOf, ROOT } from '../support/doc-examples.js';

export const README = blocksOf('examples/tasks/README.md');

/** Starts the example for a test file, by the README's first command, on a free port. */
export function useTasks() {
  const app = { origin: '', errors: '', as, withKey, give };
  let npm;

  beforeAll(async () => {
    const [command, ...args] = README[0].code.trim().split(' ');
    const env = { ...process.env, PORT: '0', npm_config_update_notifier: 'false' };
    // npm starts the server through a shell, so they get a process group that can be ended as one.
    npm = spawn(command, args, { cwd: ROOT, env, detached: true });
    npm.stderr.on('data', (text) => (app.errors += text));
    for await (const line of createInterface(npm.stdout)) {
      app.origin = /Listening on (\S+)/.exec(line)?.[1];
      if (app.origin) break;
    }
    if (!app.origin) throw new Error(`The example ended.\n${app.errors}`);
    app.errors = '';
  });
  afterAll(async () => {
    if (npm.exitCode !== null) return;
    process.kill(-npm.pid);
    await once(npm, 'exit');
  });

  function callerWith(headers) {
    async function send(method, path, body) {
      const response = await fetch(app.origin + path, {
        method,
        headers: { 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      });
      const text = await response.text();
      return { status: response.status, body: text && JSON.parse(text) };
    }
    const status = async (...request) => (await send(...request)).status;
    const get = async (path) => (await send('GET', path)).body;

    /** Creates a task that lasts until the test ends, and gives its path. */
    async function create(more = {}) {
      const task = { projectId: 'site', title: 'New', ...more };
      const { status, body } = await send('POST', '/tasks', task);
      expect(status).toBe(201);
      onTestFinished(() => as('ana').send('DELETE', `/tasks/${body.id}`));
      return `/tasks/${body.id}`;
    }
    return { send, status, get, create };
  }

  function as(user) {
    return callerWith(user ? { cookie: `user=${user}` } : {});
  }

  function withKey(key, headers = {}) {
    return callerWith({ 'x-key': key, ...headers });
  }

  /** Uploads a policy in the console, and attaches it to a user of acme until the test ends. */
  async function give(user, ...Statement) {
    const { status } = as('ana');
    const [policy, link] = ['', `/users/${user}`].map((to) => `/access/api${to}/policies/extra`);
    expect(await status('PUT', policy, { Version: '2012-10-17', Statement })).toBe(201);
    onTestFinished(async () => {
      await status('DELETE', link);
      await status('DELETE', policy);
    });
    expect(await status('PUT', link)).toBeLessThan(300);
  }

  return app;
}
