import { keepListening } from '../keep-listening.js';
import type { StoreWatcher } from '../store.js';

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

interface Connection extends Queryable {
  readonly connection?: { readonly stream?: { destroy(): void } };
  on(event: 'error', listener: (error: unknown) => void): void;
  on(event: 'notification', listener: (notification: { payload?: string }) => void): void;
  connect(): Promise<unknown>;
  end(): Promise<unknown>;
  unref?(): void;
}

/** The connection is made like the pool's own, and takes no place in it: a pool of one still works. */
export function listenBeside(
  pool: PostgresPool,
  channel: string,
  watcher: StoreWatcher,
): () => void {
  const { Client, options } = pool as unknown as {
    Client: new (options: unknown) => Connection;
    options: unknown;
  };
  return keepListening((onMessage, onLost) => {
    const client = new Client(options);
    client.on('error', onLost);
    client.on('notification', ({ payload = '' }) => onMessage(payload));
    const listen = () => client.query(`LISTEN ${channel}`);
    return {
      ready: client
        .connect()
        .then(listen)
        .then(() => client.unref?.()),
      ping: listen,
      drop() {
        const ended = client.end();
        client.connection?.stream?.destroy();
        return ended;
      },
    };
  }, watcher);
}

/** PGlite runs within the process, so there is no connection to lose. */
export function listenWithin(
  database: EmbeddedPostgres,
  channel: string,
  watcher: StoreWatcher,
): () => Promise<void> {
  const listening = database.listen(channel, (payload) => watcher.onMessage(payload));
  listening.then(watcher.onConnect, watcher.onError);
  // A database that was closed first has stopped listening already.
  return () => listening.then((stop) => stop()).catch(() => undefined);
}
