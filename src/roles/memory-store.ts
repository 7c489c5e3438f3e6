import { refuseOptions } from '../policy/no-options.js';
import { SortedKeys } from './sorted-keys.js';
import type { Store, StoreEntry, StoreWatcher } from './store.js';

/**
 * A store that lasts as long as the process. Several directories may share one.
 *
 * @example
 * const directory = new Directory({ store: memoryStore() });
 */
export function memoryStore(): Store;
export function memoryStore(...extra: unknown[]): Store {
  refuseOptions(extra);
  const values = new Map<string, string>();
  const order = new SortedKeys();
  const watchers = new Set<StoreWatcher>();
  return {
    get: (keys) => Promise.resolve(keys.map((key) => values.get(key))),

    scan(prefix, after, limit) {
      const entries: StoreEntry[] = [];
      for (const key of order.from(after > prefix ? after : prefix)) {
        if (entries.length >= limit || !key.startsWith(prefix)) break;
        if (key !== after) entries.push([key, values.get(key)!]);
      }
      return Promise.resolve(entries);
    },

    commit({ expect, write, message }) {
      for (const [key, value] of expect)
        if (values.get(key) !== value) return Promise.resolve(false);
      for (const [key, value] of write) {
        if (value !== undefined) {
          if (!values.has(key)) order.add(key);
          values.set(key, value);
        } else if (values.delete(key)) order.delete(key);
      }
      for (const watcher of watchers) watcher.onMessage(message);
      return Promise.resolve(true);
    },

    watch(watcher) {
      watchers.add(watcher);
      watcher.onConnect();
      return () => void watchers.delete(watcher);
    },
  };
}
