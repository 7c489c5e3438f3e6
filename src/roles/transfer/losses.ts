import { quote } from '../../policy/wording.js';
import { eachHolding, holdingsOf, holdsMore, inForce, toUser } from '../data/expiry.js';
import { changesSince } from '../data/following.js';
import { ledgerOf, type Ledger } from '../data/ledger.js';
import type { Bodies } from '../data/records.js';
import type { Transaction } from '../data/transaction.js';
import { DirectoryError } from '../directory-error.js';

type User = Bodies['user'];

/** What users have lost since a large import began, which the import must not give back. */
export class Losses {
  /** For each user who has lost something, all that they held before. */
  readonly #held = new Map<string, User>();
  #isComplete = true;

  constructor(private seen: Ledger) {}

  /** Call this after reading the users, so that no change lies between the two. */
  async catchUp(transaction: Transaction): Promise<void> {
    // The first write to a new tenant sets `since`, which is then no sign of a gap in the history.
    if (this.seen.stamp === null) this.seen = { ...this.seen, since: ledgerOf(transaction).since };
    const { ledger, entries } = await changesSince(transaction, this.seen, 'takenAt');
    if (!entries) this.#isComplete = false;
    for (const entry of entries ?? []) {
      if (entry.kind !== 'user' || !entry.before) continue;
      if (!entry.after || holdsMore(entry.before, entry.after))
        this.#held.set(entry.name, union(entry.before, this.#held.get(entry.name)));
    }
    this.seen = ledger;
  }

  /** All that the user has held since the import began, or `null` if there was no such user. */
  heldBy(id: string, stored: User | undefined, imported: User): User | null {
    if (!this.#isComplete && holdsMore(imported, stored))
      throw new DirectoryError(
        'conflict',
        'The scope changed during the import, and its history does not tell how, so the import ' +
          `might undo a revocation for the user ${quote(id)}. Try again, or raise history.keep.`,
      );
    const earlier = this.#held.get(id);
    const held = earlier ? union(earlier, stored) : stored;
    return held ? inForce(held) : null;
  }
}

/** Each name that either of them holds, with the later of its ends. */
function union(first: User, second: User | undefined): User {
  const holdings = holdingsOf(first);
  for (const { kind, name, end } of eachHolding(second))
    holdings[kind].set(name, Math.max(end, holdings[kind].get(name) ?? -Infinity));
  return toUser(holdings);
}
