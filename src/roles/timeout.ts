import { escapeInvisible } from '../policy/wording.js';
import { DirectoryError } from './directory-error.js';
import type { Store, StoreDeadline } from './store.js';

/** A timer set for longer fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** A commit gets one more timeout for each so many keys, so that a large import can end. */
const KEYS_PER_TIMEOUT = 10_000;

export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function within<Result>(
  milliseconds: number,
  work: Promise<Result>,
  note = '',
): Promise<Result> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    const message = `The store did not answer within ${milliseconds} ms.${note}`;
    const fail = () => reject(new DirectoryError('unavailable', message));
    timer = setTimeout(fail, Math.min(milliseconds, LONGEST_TIMER));
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Whether the work ends in time. Rejects if the work does. */
export function resolvesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(false), milliseconds);
    work.finally(() => clearTimeout(timer)).then(() => resolve(true), reject);
  });
}

/** Calls `onAbort` if the signal fires while the work is still running. */
export async function abortable<Result>(
  work: Promise<Result>,
  signal: AbortSignal | undefined,
  onAbort: () => void,
): Promise<Result> {
  signal?.addEventListener('abort', onAbort);
  try {
    return await work;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** The same store, whose calls end in time, and fail only with a `DirectoryError`. */
export function withTimeout(store: Store, timeout: number): Store {
  async function call<Result>(
    run: (deadline: StoreDeadline) => Promise<Result>,
    limit = timeout,
    note = '',
  ) {
    const waiting = new AbortController();
    const deadline = { timeout: Math.min(limit, LONGEST_TIMER), signal: waiting.signal };
    try {
      return await within(limit, run(deadline), note);
    } catch (cause) {
      waiting.abort(cause);
      if (cause instanceof DirectoryError) throw cause;
      throw new DirectoryError('unavailable', `The store failed: ${reasonOf(cause)}.${note}`, {
        cause,
      });
    }
  }
  return {
    async get(keys) {
      const values = await call((deadline) => store.get(keys, deadline));
      // A short answer would read as "no boundary".
      if (values.length !== keys.length)
        throw new DirectoryError('unavailable', 'The store did not give one value for each key.');
      return values.map((value) => value ?? undefined);
    },
    scan: (prefix, after, limit) => call((deadline) => store.scan(prefix, after, limit, deadline)),
    commit: (commit) =>
      call(
        (deadline) => store.commit(commit, deadline),
        timeout * (1 + Math.floor(commit.write.size / KEYS_PER_TIMEOUT)),
        ' The write may or may not take effect.',
      ),
    watch: (watcher) => store.watch(watcher),
    async currentTime() {
      if (typeof store.currentTime !== 'function') return undefined;
      const time = await call((deadline) => store.currentTime!(deadline));
      return Number.isFinite(time) ? time : undefined;
    },
  };
}

function reasonOf(cause: unknown): string {
  // A connection that was refused at several addresses has a code and no message.
  const { message, code } = Object(cause) as { message?: string; code?: string };
  return escapeInvisible(String(message || code || cause)).replace(/\.$/, '');
}
