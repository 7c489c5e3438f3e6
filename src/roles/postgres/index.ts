import { checkFlag } from '../read-options.js';
import { hasMethods, prefixOf, type StoreOptions } from '../store-options.js';
import { PAST_ALL_KEYS, type Store, type StoreDeadline } from '../store.js';
import { inTurn, runOn, runWithin } from './connections.js';
import type { EmbeddedPostgres, PostgresPool, Row } from './connections.js';
import { listenBeside, listenWithin } from './listen.js';
import { checkSchema, findOrCreate, qualified, setUpSql } from './schema.js';
import { commitSql, embeddedCommitSql, getSql, scanSql, TIME_SQL } from './sql.js';

export type { EmbeddedPostgres, PostgresPool, StoreOptions };

export interface PostgresStoreOptions extends StoreOptions {
  /** The schema of the table. Default: where `search_path` finds it on first use. */
  readonly schema?: string | undefined;
  /** A URL, or a pool whose settings to copy, for the connection that listens for changes. */
  readonly listener?: string | PostgresPool | undefined;
  /** Lets a replica answer, although it may have missed a revocation for longer than `maxAge`. */
  readonly allowReplica?: boolean | undefined;
}

/**
 * Commits that share a row lock can keep a waiting commit of release 1.0.0 out for as long as they
 * overlap. One in so many runs alone, which lets it in.
 */
const COMMITS_BETWEEN_PAUSES = 200;

const isPool = (client: unknown) => hasMethods(client, 'query', 'connect', 'Client');

/** After a failover, the pool may reach the old primary again, which no revocation reaches. */
function checkPrimary(rows: readonly Row[]): void {
  if (rows.every(([key]) => key !== null)) return;
  throw new Error(
    'The server is a replica, which may have missed a revocation. Connect to the primary, or pass ' +
      '{ allowReplica: true }',
  );
}

/**
 * A store in PostgreSQL, through a `pg` pool or PGlite. It creates its table on first use.
 *
 * @example
 * const directory = new Directory({ store: postgresStore(await PGlite.create('./data')) });
 */
export function postgresStore(
  client: PostgresPool | EmbeddedPostgres,
  options: PostgresStoreOptions = {},
): Store {
  const isEmbedded = hasMethods(client, 'query', 'listen');
  if (!isEmbedded && !isPool(client))
    throw new TypeError(
      'postgresStore needs a pg Pool (version 8 or later) or a PGlite database (0.2 or later).',
    );
  const [pool, embedded] = [client as PostgresPool, client as EmbeddedPostgres];
  const prefix = prefixOf(options, ['schema', 'listener', 'allowReplica']);
  const refusesReplica = !checkFlag(options.allowReplica, 'allowReplica') && !isEmbedded;
  const schema = checkSchema(options.schema);
  const { listener } = options;
  if (
    listener !== undefined &&
    (isEmbedded || !(isPool(listener) || (typeof listener === 'string' && listener)))
  )
    throw new TypeError('"listener" must be a URL or a pg Pool, and PGlite takes none.');
  const run = isEmbedded ? runWithin(embedded) : runOn(pool);
  const channel = `${prefix}_changes`;

  let table: string | undefined;
  /** The name stays as it was first found, so a later `search_path` cannot split the store. */
  async function tableFor(deadline: StoreDeadline | undefined): Promise<string> {
    if (table !== undefined) return table;
    // Early calls each do this for themselves, so one that hangs holds up no other.
    const found = await findOrCreate(run, prefix, schema, deadline?.signal);
    return (table ??= qualified(found, `${prefix}_entries`));
  }

  let commits = 0;
  return {
    async get(keys, deadline) {
      const rows = await run(
        getSql(await tableFor(deadline), refusesReplica),
        [JSON.stringify(keys)],
        deadline?.signal,
        checkPrimary,
      );
      const found = new Map(rows as [string, string][]);
      return keys.map((key) => found.get(key));
    },

    async scan(start, after, limit, deadline) {
      const values = [start, start + PAST_ALL_KEYS, after, limit];
      return (await run(scanSql(await tableFor(deadline)), values, deadline?.signal)) as [
        string,
        string,
      ][];
    },

    async commit(commit, deadline) {
      const name = await tableFor(deadline);
      const happens = async (text: string) =>
        (await run(text, undefined, deadline?.signal)).length === 1;
      if (isEmbedded) return happens(embeddedCommitSql(name, channel, commit));
      const lane = ++commits % COMMITS_BETWEEN_PAUSES === 0 ? undefined : commit.lane;
      const text = commitSql(name, channel, { ...commit, lane }, Math.ceil(deadline?.timeout ?? 0));
      return inTurn(pool, deadline, () => happens(text));
    },

    async currentTime(deadline) {
      return Number((await run(TIME_SQL, undefined, deadline?.signal))[0]![0]);
    },

    watch(watcher) {
      if (isEmbedded) return listenWithin(embedded, channel, watcher);
      const send = (text: string, signal: AbortSignal) => run(text, undefined, signal);
      return listenBeside(pool, listener ?? pool, channel, send, watcher);
    },
  };
}

/**
 * The SQL that makes the store's table, for your own migrations. It can run more than once.
 *
 * @example
 * await pool.query(postgresSql({ schema: 'auth' }));
 */
export function postgresSql(
  options: Omit<PostgresStoreOptions, 'listener' | 'allowReplica'> = {},
): string {
  return setUpSql(prefixOf(options, ['schema']), checkSchema(options.schema), 'IF NOT EXISTS ');
}
