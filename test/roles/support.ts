import { readFileSync } from 'node:fs';
import { expect, onTestFinished, vi } from 'vitest';
import { Directory, memoryStore } from '../../src/roles/index.js';
import { allow, deny, policy } from '../support/policies.js';

export const allowing = (Action, rest = {}) => policy(allow({ Action, ...rest }));
export const denying = (Action, rest = {}) => policy(deny({ Action, ...rest }));

/** A directory that closes when the test ends. */
export function open(options = {}) {
  const directory = new Directory({ store: memoryStore(), ...options });
  onTestFinished(() => directory.close());
  return directory;
}

/** A policy and a role of one name, which allow one action. */
export async function define(scope, name, action, inherits = []) {
  await scope.putPolicy(name, allowing(action));
  await scope.putRole(name, { policies: [name], inherits });
}

export const can = async (scope, user, action, rest = {}) =>
  (await scope.for(user)).evaluate({ action, ...rest });

export const refusal = (promise, code, message = '') =>
  expect(promise).rejects.toMatchObject({
    name: 'DirectoryError',
    code,
    message: expect.stringContaining(message),
  });

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 10 });

export const dump = (store) =>
  store.scan('', '', 1_000_000).then((all) => all.filter(([key]) => /^[a-z]/.test(key)));

export async function everyPage(list, limit) {
  const all = [];
  let after;
  do {
    const page = await list({ after, limit });
    expect(page.items.length).toBeLessThanOrEqual(limit);
    all.push(...page.items);
    after = page.next;
  } while (after !== undefined);
  return all;
}

/** Writes past the directory, as damage or another release would. */
export const overwrite = (store, entries) =>
  store.commit({ expect: new Map(), write: new Map(Object.entries(entries)), message: '' });

/** A store whose calls can be counted, held up and failed, and whose messages are lost. */
export function rigged(inner = memoryStore()) {
  const store = { calls: [], watchers: [], before: undefined, after: undefined, inner };
  for (const method of ['get', 'scan', 'commit']) {
    store[method] = async (...parameters) => {
      store.calls.push([method, parameters[0]]);
      await store.before?.(method, ...parameters);
      const result = await inner[method](...parameters);
      await store.after?.(method, ...parameters);
      return result;
    };
  }
  store.watch = (watcher) => {
    store.watchers.push(watcher);
    return () => void store.watchers.pop();
  };
  /** Runs `work` just before or after the next call of a method. */
  store.once = (when, method, work) => {
    store[when] = (called) => {
      if (called !== method) return undefined;
      store[when] = undefined;
      return work();
    };
  };
  return store;
}

/** Resolves once the directory is listening, after which nothing but a change drops its cache. */
export function announcing(store) {
  let onConnect;
  const connected = new Promise((resolve) => (onConnect = resolve));
  const watch = (watcher) =>
    store.watch({ ...watcher, onConnect: () => (watcher.onConnect(), onConnect()) });
  return { store: { ...store, watch }, connected };
}

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');

/** More than one commit takes. */
export const MANY = 620;

export const usersWith = (roles, count = MANY) =>
  Array.from({ length: count }, (_, place) => ({
    id: `u${String(place).padStart(4, '0')}`,
    roles,
  }));

/** Moves the date, and leaves timers alone, so that real drivers go on working. */
export function controlDate() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  return (milliseconds) => vi.setSystemTime(Date.now() + milliseconds);
}

/** Gives a function that delivers the next commit, which its writer has by then given up on. */
export async function lateCommit(inner, write, make = open) {
  let held;
  const store = {
    ...inner,
    commit: (commit) => ((held = commit), Promise.reject(new Error('late'))),
  };
  await expect(write(make({ store }))).rejects.toMatchObject({ code: 'unavailable' });
  return () => inner.commit(held);
}

/** Whether a commit is the one that makes a large import count. */
export const publishes = ({ write }) =>
  [...write].some(([key, value]) => key.startsWith('job/') && value);

/** A store that fails for good once a job has begun, as if its process had died. */
export function dyingInJob(inner) {
  const store = rigged(inner);
  store.after = (method, commit) => {
    if (method === 'commit' && publishes(commit))
      store.before = () => Promise.reject(new Error('dead'));
  };
  return store;
}

export async function textOf(chunks) {
  let text = '';
  for await (const chunk of chunks) text += chunk;
  return text;
}

/** A store whose writers keep only the members of a ledger that release 1.1.0 knows. */
export function asOlderRelease(inner) {
  const known = 'stamp since sequence forgotten large counts witnesses removals'.split(' ');
  function commit(given) {
    const write = new Map(given.write);
    for (const [key, text] of write) {
      if (!key.startsWith('ledger/') || text === undefined) continue;
      const members = Object.entries(JSON.parse(text)).filter(([name]) => known.includes(name));
      write.set(key, JSON.stringify(Object.fromEntries(members)));
    }
    return inner.commit({ ...given, write });
  }
  return { ...inner, commit };
}
