export type StoreEntry = readonly [key: string, value: string];

export interface StoreCommit {
  /** What these keys must hold for the commit to happen. `undefined` means absent. */
  readonly expect: ReadonlyMap<string, string | undefined>;
  /** The new values. `undefined` deletes a key. */
  readonly write: ReadonlyMap<string, string | undefined>;
  /** For every watcher, if the commit happens. */
  readonly message: string;
  /**
   * Commits in different lanes do not depend on each other, so a store may run them side by side.
   * A commit without a lane must run alone. A store that ignores lanes is still correct.
   */
  readonly lane?: string | undefined;
}

/** How long the directory waits for a call. A store may use it to free what the call holds. */
export interface StoreDeadline {
  /** Milliseconds from the start of the call. */
  readonly timeout: number;
  /** Aborted when the directory has stopped waiting. */
  readonly signal: AbortSignal;
}

export interface StoreWatcher {
  /** A commit happened, in any process. */
  readonly onMessage: (message: string) => void;
  /** Listening has begun, or begun again. Earlier messages may have been missed. */
  readonly onConnect: () => void;
  /** Listening has failed. The store keeps trying. */
  readonly onError: (error: unknown) => void;
}

/**
 * An ordered map of strings, which knows nothing of roles. Keys, values and messages are printable
 * ASCII. A key starts with a letter, and neither a key nor a message passes 2,400 characters.
 * Each call is atomic, and sees every commit that was acknowledged before it began.
 */
export interface Store {
  /** The value of each key, or `undefined`. */
  get(keys: readonly string[], deadline?: StoreDeadline): Promise<(string | undefined)[]>;
  /** The first `limit` entries whose keys start with `prefix` and are above `after`, in byte order. */
  scan(
    prefix: string,
    after: string,
    limit: number,
    deadline?: StoreDeadline,
  ): Promise<StoreEntry[]>;
  /** Writes everything, or gives `false` and writes nothing. Commits act as if one at a time. */
  commit(commit: StoreCommit, deadline?: StoreDeadline): Promise<boolean>;
  /** Gives the function that stops the watching. */
  watch(watcher: StoreWatcher): () => void | Promise<void>;
  /**
   * The server's time, in milliseconds since 1970, or `undefined` if it cannot tell. With it, a
   * process whose clock is fast cannot erase an assignment that has not ended yet.
   */
  currentTime?(deadline?: StoreDeadline): Promise<number | undefined>;
}

/** Sorts after every character of a key. */
export const PAST_ALL_KEYS = '\x7f';
