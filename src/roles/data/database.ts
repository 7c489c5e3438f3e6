import { DirectoryError } from '../directory-error.js';
import type { Store } from '../store.js';
import { resolvesWithin, sleep, withTimeout } from '../timeout.js';
import type { ChangeEvent, Quotas } from '../types.js';
import { continueJob } from './jobs.js';
import { jobKey, progressKey } from './keys.js';
import { settleLedger, type WriteIntent } from './ledger.js';
import { QuotaCheck } from './quotas.js';
import { RevocationWatch } from './revocation-watch.js';
import { JobRunning, Raced, StoreReader, untilSettled } from './store-reader.js';
import { Transaction } from './transaction.js';

type OmitEach<Union, Key extends string> = Union extends unknown ? Omit<Union, Key> : never;
type Work<Result> = (transaction: Transaction) => Promise<Result>;

export interface DatabaseSettings {
  readonly quotas: Quotas;
  /** The number of history entries that each scope keeps. */
  readonly keep: number;
  readonly timeout: number;
  /** Hears of changes once they are committed. */
  readonly onChange: (scope: string, entries: readonly OmitEach<ChangeEvent, 'tenant'>[]) => void;
}

/** A job that has not moved for so many milliseconds has lost its process, and is taken over. */
const JOB_PATIENCE = 1000;
const JOB_POLL = 50;

/** Runs readings and transactions on a store. */
export class Database {
  readonly store: Store;
  readonly timeout: number;
  /** Hears this process's own commits, before their writers do. */
  onCommit: ((transaction: Transaction) => void) | undefined;
  /** The last write of each busy scope, which ends in the store's failure if there was one. */
  readonly #queues = new Map<string, Promise<DirectoryError | undefined>>();
  readonly #running = new Set<Promise<unknown>>();
  /** For each scope with a job, the wait for its end. */
  readonly #waits = new Map<string, Promise<void>>();
  #isClosed = false;

  constructor(
    store: Store,
    readonly settings: DatabaseSettings,
  ) {
    this.timeout = settings.timeout;
    this.store = withTimeout(store, settings.timeout);
  }

  checkOpen(): void {
    if (this.#isClosed) throw new DirectoryError('closed', 'This directory is closed.');
  }

  read<Result>(scope: string, work: (reader: StoreReader) => Promise<Result>): Promise<Result> {
    this.checkOpen();
    return this.#retry(scope, (wanted) =>
      this.#attend(new StoreReader(this.store, scope, wanted), work),
    );
  }

  /** One whole write, in its turn. */
  write<Result>(scope: string, intent: WriteIntent, work: Work<Result>): Promise<Result> {
    return this.inTurn(scope, () => this.commit(scope, intent, work));
  }

  /**
   * The same, for a write that must first pass the application's review. A review that hangs, or
   * that waits for a write of its own, must not hold up a revocation or `close` for good.
   */
  writeAfterReview<Result>(
    scope: string,
    review: Promise<unknown>,
    intent: WriteIntent,
    work: Work<Result>,
  ): Promise<Result> {
    const result = this.inTurn(scope, async () => {
      while (!(await resolvesWithin(this.timeout, review))) {
        if (this.#queues.get(scope) === place && !this.#isClosed) continue;
        throw new DirectoryError(
          'conflict',
          `The review held up later calls for more than ${this.timeout} ms, so the policy was not ` +
            'stored. A review must not wait for a write to the same scope. If it is only slow, raise "timeout".',
        );
      }
      return this.commit(scope, intent, work);
    });
    const place = this.#queues.get(scope);
    return result;
  }

  /** Writes to one scope run in the order of their calls, so only other processes can race them. */
  inTurn<Result>(scope: string, write: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    const result = Promise.resolve(this.#queues.get(scope)).then((cause) => {
      if (!cause) return write();
      // Otherwise each would wait out its own timeout, after those of all before it.
      const message = 'The store failed on an earlier write, so this one was not tried.';
      throw new DirectoryError('unavailable', message, { cause: cause.cause ?? cause });
    });
    const finish = (error?: unknown) => {
      if (this.#queues.get(scope) === last) this.#queues.delete(scope);
      return error instanceof DirectoryError && error.code === 'unavailable' ? error : undefined;
    };
    const last: Promise<DirectoryError | undefined> = result.then(() => finish(), finish);
    this.#queues.set(scope, last);
    return result;
  }

  /** A commit that keeps the scope's ledger. */
  async commit<Result>(scope: string, intent: WriteIntent, work: Work<Result>): Promise<Result> {
    const revocations = new RevocationWatch(intent.gives);
    const quotas = new QuotaCheck(this.settings.quotas);
    const [result, entries] = await this.step(scope, async (transaction) => {
      transaction.onTrip = () => {
        if (transaction.job === 'deletion') throw new JobRunning();
        revocations.checkLedger(transaction);
      };
      transaction.onUser = (id, before, after) => revocations.checkUser(id, before, after);
      const outcome = await work(transaction);
      await transaction.values([]);
      return [
        outcome,
        await settleLedger(transaction, intent, quotas, this.settings.keep),
      ] as const;
    });
    this.settings.onChange(scope, entries);
    return result;
  }

  /** A commit outside the ledger and the order of writes, as each step of a long task is. */
  step<Result>(scope: string, work: Work<Result>): Promise<Result> {
    return this.#retry(scope, async (wanted) => {
      const transaction = new Transaction(this.store, scope, wanted);
      const result = await this.#attend(transaction, work);
      const commit = transaction.toCommit();
      if (!commit) return result;
      try {
        if (!(await this.store.commit(commit))) throw new Raced();
        return result;
      } finally {
        // A commit that failed may have happened.
        this.onCommit?.(transaction);
      }
    });
  }

  /** Carries out the scope's job, if it has one. */
  async finishJob(scope: string): Promise<void> {
    // The pause lets other work run, even on a store that answers at once.
    while (await this.step(scope, continueJob)) await sleep(0);
  }

  /** Makes `close` wait for a task of several commits. */
  async track<Result>(task: () => Promise<Result>): Promise<Result> {
    this.checkOpen();
    const result = task();
    this.#running.add(result);
    return result.finally(() => this.#running.delete(result));
  }

  /** Refuses new calls, and waits for the writes that were made. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#queues.values(), ...this.#running]);
  }

  async #retry<Result>(
    scope: string,
    attempt: (wanted: Set<string>) => Promise<Result>,
  ): Promise<Result> {
    for (;;) {
      try {
        return await untilSettled(this.timeout, attempt);
      } catch (error) {
        if (!(error instanceof JobRunning)) throw error;
      }
      await this.#endOfJob(scope);
    }
  }

  /** Whoever meets a job sees to it that it ends, in case its own process has died. */
  async #attend<Reader extends StoreReader, Result>(
    reader: Reader,
    work: (reader: Reader) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await work(reader);
    } finally {
      // A failure here shows again in the next call that needs the job's end.
      if (reader.job && !this.#isClosed) this.#endOfJob(reader.scope).catch(() => undefined);
    }
  }

  #endOfJob(scope: string): Promise<void> {
    const wait =
      this.#waits.get(scope) ?? this.#watchJob(scope).finally(() => this.#waits.delete(scope));
    this.#waits.set(scope, wait);
    return wait;
  }

  async #watchJob(scope: string): Promise<void> {
    let [last, movedAt]: [string | undefined, number] = [undefined, performance.now()];
    for (;;) {
      const [job, progress] = await this.store.get([jobKey(scope), progressKey(scope)]);
      if (job === undefined) return;
      // Once closed, only a pending write still has a reason to wait.
      if (this.#queues.size + this.#running.size === 0) this.checkOpen();
      if (progress !== last) [last, movedAt] = [progress, performance.now()];
      else if (performance.now() - movedAt > JOB_PATIENCE) return this.finishJob(scope);
      await sleep(JOB_POLL);
    }
  }
}
