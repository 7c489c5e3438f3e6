import type { Subscription } from '../keep-listening.js';
import { hasMethods } from '../store-options.js';

/** A client of the `redis` package or of `ioredis`. */
export interface RedisClient {
  sendCommand(...parameters: never[]): unknown;
  duplicate(): unknown;
}

type Listener<Value> = (value: Value) => void;

/** What differs between the two clients. Neither reconnects a subscriber: `keepListening` does. */
export interface Driver {
  readonly evaluate: (parameters: string[]) => Promise<unknown>;
  readonly subscribe: (
    channel: string,
    onMessage: Listener<string>,
    onLost: Listener<unknown>,
  ) => Subscription;
}

interface Common {
  on(event: string, listener: (first: unknown, second: string) => void): void;
  connect(): Promise<unknown>;
  ping(): Promise<unknown>;
  duplicate(options: object): this;
}

interface NodeRedis extends Common {
  readonly options?: { readonly socket?: object };
  sendCommand(command: string[]): Promise<unknown>;
  subscribe(channel: string, listener: Listener<string>): Promise<unknown>;
  unref(): void;
  destroy(): void;
}

interface IoRedis extends Common {
  readonly isCluster?: boolean;
  readonly stream?: { unref(): void };
  eval(...parameters: string[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
  disconnect(): void;
}

export function driverFor(client: unknown): Driver {
  if (hasMethods(client, 'duplicate', 'defineCommand') && !(client as IoRedis).isCluster)
    return ioRedisDriver(client as IoRedis);
  if (hasMethods(client, 'duplicate', 'sendCommand', 'unref', 'destroy'))
    return nodeRedisDriver(client as NodeRedis);
  throw new TypeError(
    'redisStore needs a client of "redis" (version 5 or later) or "ioredis", and not a cluster.',
  );
}

function nodeRedisDriver(client: NodeRedis): Driver {
  return {
    evaluate: (parameters) => client.sendCommand(['EVAL', ...parameters]),
    subscribe(channel, onMessage, onLost) {
      // Destroying a client does not reach a socket that is still connecting, and the signal does.
      const dropped = new AbortController();
      const socket = {
        ...client.options?.socket,
        reconnectStrategy: false,
        signal: dropped.signal,
      };
      const subscriber = client.duplicate({ socket });
      subscriber.on('error', onLost);
      return {
        ready: subscriber
          .connect()
          .then(() => subscriber.subscribe(channel, (message) => onMessage(message)))
          .then(() => subscriber.unref()),
        ping: () => subscriber.ping(),
        drop() {
          dropped.abort();
          subscriber.destroy();
        },
      };
    },
  };
}

function ioRedisDriver(client: IoRedis): Driver {
  return {
    evaluate: (parameters) => client.eval(...parameters),
    subscribe(channel, onMessage, onLost) {
      const subscriber = client.duplicate({
        lazyConnect: true,
        retryStrategy: null,
        sentinelRetryStrategy: null,
        disconnectTimeout: 0,
      });
      subscriber.on('error', onLost);
      subscriber.on('close', () => onLost(new Error('The connection was closed.')));
      subscriber.on('message', (_, message) => onMessage(message));
      return {
        ready: subscriber
          .connect()
          .then(() => subscriber.subscribe(channel))
          .then(() => subscriber.stream?.unref()),
        ping: () => subscriber.ping(),
        drop: () => subscriber.disconnect(),
      };
    },
  };
}
