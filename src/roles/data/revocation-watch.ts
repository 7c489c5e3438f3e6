import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { eachHolding, holdingsOf, inForce } from './expiry.js';
import { ledgerOf, type Ledger } from './ledger.js';
import type { Bodies } from './records.js';
import { wasRemoved, type UserWrite } from './removals.js';
import type { Transaction } from './transaction.js';

type User = Bodies['user'] | undefined;

/**
 * Follows one write through its attempts. Trying again must not undo a revocation that another
 * process has acknowledged in the meantime.
 */
export class RevocationWatch {
  /** The last state of the ledger that is known to hold no such revocation. */
  #ledger: Ledger | undefined;
  /** Each user as the first attempt found them. */
  readonly #users = new Map<string, User>();

  constructor(private readonly gives?: UserWrite) {}

  /** For each trip to the store. The ledger also tells of revocations that found nothing to take. */
  checkLedger(transaction: Transaction): void {
    const { gives } = this;
    if (!gives) return;
    const [earlier, now] = [this.#ledger, ledgerOf(transaction)];
    this.#ledger = now;
    if (!earlier) return;
    const isTenantGone =
      earlier.stamp !== null && (now.stamp === null || now.sequence < earlier.sequence);
    const removed = isTenantGone ? 'yes' : wasRemoved(gives, earlier, now);
    if (removed === 'yes') throw overtaken(gives.user);
    if (removed === 'unknown')
      throw new DirectoryError(
        'conflict',
        `Many revocations overtook this write, and one may have been for the user ${quote(gives.user)}. ` +
          'It was not made. Try again.',
      );
  }

  /** For each attempt. Comparing the users finds what any kind of write took, in any release. */
  checkUser(id: string, stored: User, written: User): void {
    const first = this.#users.get(id);
    if (!this.#users.has(id)) this.#users.set(id, stored);
    if (!first) return;
    const [held, wanted] = [holdingsOf(stored), holdingsOf(written)];
    const givesBack = eachHolding(inForce(first)).some(
      ({ kind, name }) => !held[kind].has(name) && wanted[kind].has(name),
    );
    if (givesBack) throw overtaken(id);
  }
}

function overtaken(user: string): DirectoryError {
  const message = `A revocation for the user ${quote(user)} overtook this write, so it was not made.`;
  return new DirectoryError('conflict', message);
}
