import { newRevision } from '../data/records.js';
import { keepListening } from '../keep-listening.js';
import { checkFlag } from '../read-options.js';
import { prefixOf, type StoreOptions } from '../store-options.js';
import { PAST_ALL_KEYS, type Store, type StoreCommit, type StoreDeadline } from '../store.js';
import { driverFor, type RedisClient } from './drivers.js';
import { COMMIT, GET, SCAN, TIME } from './scripts.js';
import { withSpare } from './spare.js';

export type { RedisClient, StoreOptions };

export interface RedisStoreOptions extends StoreOptions {
  /**
   * Whether the client's `keyPrefix` applies. By default it does, but a client of `redis` is refused
   * while the only store is one without the prefix, as release 1.0.0 wrote it.
   */
  readonly useKeyPrefix?: boolean | undefined;
  /** Lets a replica answer, although it may have missed a revocation for longer than `maxAge`. */
  readonly allowReplica?: boolean | undefined;
}

/** A client may be set to give buffers for strings. */
type Text = { toString(): string };

/** For how many milliseconds a commit keeps its receipt if the caller does not say how long it waits. */
const WAIT_WITHOUT_DEADLINE = 60_000;

/** Lua reads a missing field as `false`. */
const pairsOf = (map: StoreCommit['write']) =>
  [...map].map(([key, value]) => [key, value ?? false]);

/**
 * A store in Redis, through a connected client of `redis` or `ioredis`.
 *
 * @example
 * const directory = new Directory({ store: redisStore(await createClient().connect()) });
 */
export function redisStore(
  client: RedisClient | Omit<RedisClient, 'duplicate'>,
  options: RedisStoreOptions = {},
): Store {
  const driver = driverFor(client);
  const evaluate = withSpare(driver);
  const prefix = prefixOf(options, ['useKeyPrefix', 'allowReplica']);
  const channel = `${prefix}:changes`;
  const names = [`{${prefix}}:entries`, `{${prefix}}:keys`];
  let onKeyPrefix = driver.isNodeRedis ? 'ask' : 'use';
  if (options.useKeyPrefix !== undefined)
    onKeyPrefix = checkFlag(options.useKeyPrefix, 'useKeyPrefix') ? 'use' : 'ignore';
  const answering = checkFlag(options.allowReplica, 'allowReplica') ? 'replica' : 'primary';
  const settings = [onKeyPrefix, ...names, answering];
  const run = (script: string, input: unknown, deadline: StoreDeadline | undefined) =>
    evaluate(deadline?.signal, script, names, [JSON.stringify(input), ...settings]);

  return {
    async get(keys, deadline) {
      return ((await run(GET, keys, deadline)) as (Text | null)[]).map((value) =>
        value?.toString(),
      );
    },

    async scan(start, after, limit, deadline) {
      const from = after < start ? `[${start}` : `(${after}`;
      const range = { from, to: `(${start}${PAST_ALL_KEYS}`, limit: String(limit) };
      const entries = (await run(SCAN, range, deadline)) as [Text, Text][];
      return entries.map(([key, value]) => [key.toString(), value.toString()]);
    },

    async commit({ expect, write, message }, deadline) {
      const timeout = deadline?.timeout ?? WAIT_WITHOUT_DEADLINE;
      const receipt = { id: newRevision(), sentAt: Date.now(), timeout };
      const input = {
        expect: pairsOf(expect),
        write: pairsOf(write),
        channel,
        message,
        ...receipt,
      };
      return Number(await run(COMMIT, input, deadline)) === 1;
    },

    async currentTime(deadline) {
      const time = (await run(TIME, null, deadline)) as Text | null;
      return time ? Number(time.toString()) : undefined;
    },

    watch: (watcher) =>
      keepListening((onMessage, onLost) => driver.subscribe(channel, onMessage, onLost), watcher),
  };
}
