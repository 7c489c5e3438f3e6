// Runs SQL on a pg pool or on PGlite, whatever the client's own settings for reading replies are.
import type { StoreDeadline } from '../store.js';
import { abortable } from '../timeout.js';

interface Queryable {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

/** What the store needs of a `pg` pool. */
export interface PostgresPool extends Queryable {
  readonly totalCount: number;
}

/** What the store needs of PGlite. */
export interface EmbeddedPostgres extends Queryable {
  listen(channel: string, callback: (payload: string) => void): Promise<() => Promise<void>>;
}

export type Row = (string | null)[];
type Reply = { readonly rows: Row[] };

/** Gives the rows of the last statement, as lists of text. `check` throws if the server is unfit. */
export type Run = (
  text: string,
  values: unknown[] | undefined,
  signal?: AbortSignal,
  check?: (rows: Row[]) => void,
) => Promise<Row[]>;

export interface PoolClient {
  readonly connection?: { readonly stream?: { destroy(): void } };
  query(config: object): Promise<Reply | Reply[]>;
}

interface Lease extends PoolClient {
  on(event: 'error', listener: () => void): void;
  removeListener(event: 'error', listener: () => void): void;
  release(destroy: boolean): void;
}

interface Pool {
  readonly options?: { readonly max?: number };
  connect(): Promise<Lease>;
}

const TEXT_TYPE = 25;
const AS_TEXT = { getTypeParser: () => String };
const ignore = () => undefined;

export function runWithin(database: EmbeddedPostgres): Run {
  const embedded = database as unknown as { query(...parameters: unknown[]): Promise<Reply> };
  const options = { rowMode: 'array', parsers: { [TEXT_TYPE]: String } };
  return async (text, values) => (await embedded.query(text, values, options)).rows;
}

/** A connection that fails, or stays silent until the signal, is closed, so the pool replaces it. */
export function runOn(pool: PostgresPool): Run {
  return async (text, values, signal, check) => {
    const client = await (pool as unknown as Pool).connect();
    let isBroken = false;
    // The query fails too. Without a listener, the event would end the process.
    client.on('error', ignore);
    try {
      signal?.throwIfAborted();
      isBroken = true;
      const query = client.query({ text, values, rowMode: 'array', types: AS_TEXT });
      const reply = await abortable(query, signal, () => client.connection?.stream?.destroy());
      const { rows } = Array.isArray(reply) ? reply.at(-1)! : reply;
      check?.(rows);
      isBroken = signal?.aborted ?? false;
      return rows;
    } finally {
      client.release(isBroken);
      if (!isBroken) client.removeListener('error', ignore);
    }
  };
}

/** For each pool, how many commits are running, and who waits to be next. */
const commitsOn = new WeakMap<PostgresPool, { running: number; waiting: Set<() => void> }>();

/** Commits may wait for locks, so a fifth of the pool is kept for reads and the application. */
export async function inTurn<Result>(
  pool: PostgresPool,
  deadline: StoreDeadline | undefined,
  commit: () => Promise<Result>,
): Promise<Result> {
  const size = (pool as unknown as Pool).options?.max ?? 10;
  const commits = commitsOn.get(pool) ?? { running: 0, waiting: new Set() };
  commitsOn.set(pool, commits);
  if (commits.running < Math.max(1, Math.floor(size * 0.8))) commits.running++;
  else {
    let giveUp!: () => void;
    const turn = new Promise<void>((resolve, reject) => {
      commits.waiting.add(resolve);
      giveUp = () => commits.waiting.delete(resolve) && reject(new Error('No turn to commit.'));
    });
    await abortable(turn, deadline?.signal, giveUp);
  }
  try {
    return await commit();
  } finally {
    const [next] = commits.waiting;
    if (next) {
      commits.waiting.delete(next);
      next();
    } else commits.running--;
  }
}
