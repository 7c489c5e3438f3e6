import type { Store, StoreCommit } from '../store.js';
import { FIRST_FORMAT, FORMAT_KEY, headKey, ledgerKey, stampKey, versionIn } from './keys.js';
import type { Address, Kind } from './keys.js';
import { SHARED } from './names.js';
import { newRevision, toAscii, type Bodies } from './records.js';
import { stateKeys, StoreReader } from './store-reader.js';

export interface Change extends Address {
  /** `undefined` deletes the item. */
  readonly body: Bodies[Kind] | undefined;
  readonly before: { readonly body: Bodies[Kind]; readonly revision: string } | undefined;
}

/** In a message, the user who stands for "no cached answer has changed". No real id is empty. */
const NOBODY = '';

/** A reading that collects writes. Look-ups by key see them, and scans do not. */
export class Transaction extends StoreReader {
  readonly revision = newRevision();
  /** The items that differ afterwards, for the history and the quotas. */
  readonly changes: Change[] = [];
  /** New entries for the ledger's `witnesses`. */
  readonly witnesses: string[] = [];
  /** Set by an import that staged its users: how many, and by how many the scope grows. */
  staged: { readonly users: number; readonly growth: number } | undefined;
  /** Sees what the work makes of each user, whether or not that differs from what is stored. */
  onUser: ((id: string, before?: Bodies['user'], after?: Bodies['user']) => void) | undefined;
  /** Whose cached answers the commit outdates. `null` is everyone in the scope. */
  #outdated: string | null = NOBODY;
  #runsAlone = false;
  readonly #expect = new Map<string, string | undefined>();
  readonly #write = new Map<string, string | undefined>();

  constructor(store: Store, scope: string, wanted: Set<string>) {
    super(store, scope, wanted);
    // Every write changes these. Reading them on each trip lets a slow write win among quick ones.
    this.watched.push(stampKey(scope), ledgerKey(scope));
  }

  override async values(keys: readonly string[]): Promise<(string | undefined)[]> {
    const unwritten = keys.filter((key) => !this.#write.has(key));
    const stored = (await super.values(unwritten)).reverse();
    return keys.map((key) => (this.#write.has(key) ? this.#write.get(key) : stored.pop()));
  }

  /** Makes the commit depend on these keys, which the heads do not cover. Gives their values. */
  async guard(keys: readonly string[]): Promise<(string | undefined)[]> {
    const values = await super.values(keys);
    for (const [place, key] of keys.entries()) this.expect(key, values[place]);
    return values;
  }

  /** The first expectation for a key stands. */
  expect(key: string, value: string | undefined): void {
    if (!this.#expect.has(key)) this.#expect.set(key, value);
  }

  set(key: string, value: string | undefined): void {
    this.#write.set(key, value);
  }

  /** What the commit writes to the key. `null` if it deletes the key. */
  written(key: string): string | null | undefined {
    return this.#write.has(key) ? (this.#write.get(key) ?? null) : undefined;
  }

  /** The number of keys that the commit writes so far. */
  get size(): number {
    return this.#write.size;
  }

  /** Without a user, it is all of the scope. */
  outdate(user?: string): void {
    const isOnlyOne = this.#outdated === NOBODY || this.#outdated === user;
    this.#outdated = user !== undefined && isOnlyOne ? user : null;
  }

  get outdatesNobody(): boolean {
    return this.#outdated === NOBODY;
  }

  /** Makes every commit fail that was prepared for the scope before this one, in any release. */
  fence(scope = this.scope): void {
    const key = headKey(scope);
    if (!this.#write.has(key)) this.set(key, `${versionIn(this.lastSeen(key))}.${this.revision}`);
  }

  /**
   * Under REPEATABLE READ, release 1.0.0 notices a commit in a lane only through an existing row
   * that both write. Where there is none, the commit must take that release's lock instead.
   */
  runAlone(): void {
    this.#runsAlone = true;
  }

  get message(): string {
    return toAscii({ scope: this.scope, user: this.#outdated });
  }

  /** `undefined` if there is nothing to write. */
  toCommit(): StoreCommit | undefined {
    const write = this.#write;
    if (write.size === 0) return undefined;
    if (this.lastSeen(FORMAT_KEY) === undefined && !write.has(FORMAT_KEY))
      this.set(FORMAT_KEY, String(FIRST_FORMAT));
    for (const key of stateKeys(this.scope)) this.expect(key, this.lastSeen(key));
    // Every lane expects these two keys.
    const isAlone = this.#runsAlone || write.has(FORMAT_KEY) || write.has(headKey(SHARED));
    return {
      expect: this.#expect,
      write,
      message: this.message,
      lane: isAlone ? undefined : this.scope,
    };
  }
}
