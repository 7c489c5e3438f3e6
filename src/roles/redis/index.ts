import { keepListening } from '../keep-listening.js';
import { prefixOf, type StoreOptions } from '../store-options.js';
import { PAST_ALL_KEYS, type Store, type StoreCommit } from '../store.js';
import { driverFor, type RedisClient } from './drivers.js';
import { COMMIT, GET, SCAN } from './scripts.js';

export type { RedisClient, StoreOptions };

/** A client may be set to give buffers for strings. */
type Text = { toString(): string };

/** Lua reads a missing field as `false`. */
const pairsOf = (map: StoreCommit['write']) =>
  [...map].map(([key, value]) => [key, value ?? false]);

/**
 * A store in Redis, through a connected client of `redis` or `ioredis`.
 *
 * @example
 * const directory = new Directory({ store: redisStore(await createClient().connect()) });
 */
export function redisStore(client: RedisClient, options: StoreOptions = {}): Store {
  const { evaluate, subscribe } = driverFor(client);
  const prefix = prefixOf(options);
  const channel = `${prefix}:changes`;
  const run = (script: string, input: unknown) =>
    evaluate([script, '2', `{${prefix}}:entries`, `{${prefix}}:keys`, JSON.stringify(input)]);

  return {
    async get(keys) {
      return ((await run(GET, keys)) as (Text | null)[]).map((value) => value?.toString());
    },

    async scan(start, after, limit) {
      const from = after < start ? `[${start}` : `(${after}`;
      const range = { from, to: `(${start}${PAST_ALL_KEYS}`, limit: String(limit) };
      const entries = (await run(SCAN, range)) as [Text, Text][];
      return entries.map(([key, value]) => [key.toString(), value.toString()]);
    },

    async commit({ expect, write, message }) {
      const input = { expect: pairsOf(expect), write: pairsOf(write), channel, message };
      return Number(await run(COMMIT, input)) === 1;
    },

    watch: (watcher) =>
      keepListening((onMessage, onLost) => subscribe(channel, onMessage, onLost), watcher),
  };
}
