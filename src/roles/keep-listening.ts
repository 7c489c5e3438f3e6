import type { StoreWatcher } from './store.js';
import { within } from './timeout.js';

/** One connection that listens for commits. */
export interface Subscription {
  readonly ready: Promise<unknown>;
  ping(): Promise<unknown>;
  /** Ends the connection at once, in whatever state it is. */
  drop(): unknown;
}

export type Subscribe = (
  onMessage: (message: string) => void,
  onLost: (error: unknown) => void,
) => Subscription;

const HEARTBEAT = 5000;
const FIRST_RETRY = 50;
const LONGEST_RETRY = 1000;

/**
 * Keeps one subscription open until the returned function is called. A connection can die without
 * a sign, so it is pinged. The timers between attempts do not keep the process alive.
 */
export function keepListening(subscribe: Subscribe, watcher: StoreWatcher): () => void {
  let failures = 0;
  let stop: () => void;

  function attempt(): void {
    let subscription: Subscription | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let isOver = false;
    const ended = new AbortController();
    const untilEnd = (work: Promise<unknown>) =>
      new Promise((resolve, reject) => {
        ended.signal.onabort = resolve;
        work.then(resolve, reject);
      });

    stop = () => {
      clearTimeout(timer);
      if (isOver) return;
      isOver = true;
      ended.abort();
      // Drivers complain when a connection that is already gone is closed.
      new Promise((resolve) => resolve(subscription?.drop())).catch(() => undefined);
    };

    function onLost(error: unknown): void {
      if (isOver) return;
      stop();
      const pause = Math.min(LONGEST_RETRY, FIRST_RETRY * 2 ** failures++);
      timer = setTimeout(attempt, pause * (0.5 + Math.random() / 2)).unref();
      if (failures === 1) watcher.onError(error);
    }

    async function awaitSign(sign: () => Promise<unknown>, then?: () => void): Promise<void> {
      try {
        await within(HEARTBEAT, untilEnd(sign()));
        if (isOver) return;
        failures = 0;
        timer = setTimeout(() => void awaitSign(() => subscription!.ping()), HEARTBEAT).unref();
        then?.();
      } catch (error) {
        onLost(error);
      }
    }

    const onMessage = (message: string) => void (isOver || watcher.onMessage(message));
    void awaitSign(() => (subscription = subscribe(onMessage, onLost)).ready, watcher.onConnect);
  }

  attempt();
  return () => stop();
}
