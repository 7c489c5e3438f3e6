import { hasMethods, prefixOf, type StoreOptions } from '../store-options.js';
import { PAST_ALL_KEYS, type Store } from '../store.js';
import { listenBeside, listenWithin, type EmbeddedPostgres, type PostgresPool } from './listen.js';
import { statementsFor } from './sql.js';

export type { EmbeddedPostgres, PostgresPool, StoreOptions };

interface Row {
  readonly key: string;
  readonly value: string;
  readonly done: boolean;
}

const SERIALIZATION_FAILURE = '40001';

/**
 * A store in PostgreSQL, through a `pg` pool or PGlite. It creates its table on first use.
 *
 * @example
 * const directory = new Directory({ store: postgresStore(await PGlite.create('./data')) });
 */
export function postgresStore(
  client: PostgresPool | EmbeddedPostgres,
  options: StoreOptions = {},
): Store {
  const isEmbedded = hasMethods(client, 'query', 'listen');
  if (!isEmbedded && !hasMethods(client, 'query', 'Client'))
    throw new TypeError('postgresStore needs a pg Pool or a PGlite database.');
  const prefix = prefixOf(options);
  const sql = statementsFor(prefix);
  const channel = `${prefix}_changes`;
  const rowsOf = async (text: string, values?: unknown[]) =>
    (await client.query(text, values)).rows as Row[];

  let isSetUp = false;
  async function query(text: string, values: unknown[]): Promise<Row[]> {
    // Early calls each do this for themselves, so one that hangs holds up no other. Asking first
    // lets a database user who may not create tables work on one that exists.
    if (!isSetUp && !(await rowsOf(sql.probe))[0]!.done) await rowsOf(sql.create);
    isSetUp = true;
    return rowsOf(text, values);
  }

  return {
    async get(keys) {
      const found = new Map((await query(sql.get, [keys])).map(({ key, value }) => [key, value]));
      return keys.map((key) => found.get(key));
    },

    async scan(start, after, limit) {
      const rows = await query(sql.scan, [start, start + PAST_ALL_KEYS, after, limit]);
      return rows.map(({ key, value }) => [key, value]);
    },

    async commit({ expect, write, message }) {
      const columns = [expect, write].flatMap((map) => [
        [...map.keys()],
        [...map.values()].map((value) => value ?? null),
      ]);
      try {
        return (await query(sql.commit, [...columns, message]))[0]!.done;
      } catch (error) {
        if ((error as { code?: unknown }).code === SERIALIZATION_FAILURE) return false;
        throw error;
      }
    },

    watch: (watcher) =>
      isEmbedded
        ? listenWithin(client as EmbeddedPostgres, channel, watcher)
        : listenBeside(client as PostgresPool, channel, watcher),
  };
}
