// The last step of every write: quotas, history, and the order among writes to one user.
import type { HistoryEntry, Quotas } from '../types.js';
import { holdsMore } from './expiry.js';
import { writeHistory, type Author, type HistoryState } from './history.js';
import { ledgerKey, stampKey } from './keys.js';
import { growthAfter, type QuotaCheck } from './quotas.js';
import { decodeRecord, toAscii, type Bodies } from './records.js';
import { logRemoval, type RemovalLog, type UserWrite } from './removals.js';
import type { StoreReader } from './store-reader.js';
import type { Change, Transaction } from './transaction.js';

/**
 * One for each scope. Every write expects it and changes it, even one with nothing else to do. So a
 * commit that arrives late can never follow a write that was acknowledged in the meantime.
 */
export interface Ledger extends HistoryState, RemovalLog {
  /** The scope's stamp after the last write that kept this ledger. Release 1.0.0 and jobs do not. */
  readonly stamp: string | null;
  /** The stamp since which every change has been counted here. */
  readonly since: string;
  /** A count is absent while it is not known. */
  readonly counts: Quotas;
  /** A few use keys of users who hold a shared item for good, each since its mark was written. */
  readonly witnesses: readonly string[];
  /**
   * No item has been created or deleted since `sequence` had this value. A write by release 1.1.0
   * drops this member and the next two.
   */
  readonly resizedAt?: number;
  /** Nothing has been taken from a user since `sequence` had this value. */
  readonly takenAt?: number;
  readonly growth?: Growth;
}

/** By how many items each list has grown since `sequence` had the value `after`. */
export interface Growth extends Readonly<Record<keyof Quotas, number>> {
  readonly after: number;
}

export interface WriteIntent extends Author {
  readonly gives?: UserWrite | undefined;
  readonly takes?: UserWrite | undefined;
}

const WITNESSES_KEPT = 16;

/** The ledger as it stands under this stamp. */
function ledgerFrom(
  text: string | undefined,
  stamp: string | undefined,
  isJobRunning = false,
): Ledger {
  const stored = text === undefined ? undefined : decodeRecord<Ledger>(text, 'ledger');
  if (stored && (isJobRunning || stored.stamp === stamp)) return stored;
  const counts = stamp === undefined ? { policies: 0, roles: 0, users: 0 } : {};
  return {
    sequence: 0,
    forgotten: 0,
    large: [],
    removals: [],
    ...stored,
    stamp: stamp ?? null,
    since: stamp ?? '',
    counts,
    witnesses: [],
  };
}

/** The ledger as of the last trip that read it. */
export function ledgerOf(reader: StoreReader): Ledger {
  const { scope, job } = reader;
  return ledgerFrom(
    reader.lastSeen(ledgerKey(scope)),
    reader.lastSeen(stampKey(scope)),
    job !== undefined,
  );
}

/** Gives the new history entries. */
export async function settleLedger(
  transaction: Transaction,
  { by, reason, takes }: WriteIntent,
  quotas: QuotaCheck,
  keep: number,
): Promise<HistoryEntry[]> {
  const { scope, revision } = transaction;
  const ledger = ledgerOf(transaction);
  // A job changes the stamp all the time, and the counts are made anew after it.
  await transaction.guard(
    transaction.job ? [ledgerKey(scope)] : [ledgerKey(scope), stampKey(scope)],
  );
  const counts = await quotas.countsAfter(transaction, ledger);
  const { entries, ...history } = writeHistory(transaction, ledger, { by, reason }, keep);

  // A tenant exists once it has a stamp, and a write that changes nothing must not create one.
  const stamp = entries.length > 0 || ledger.stamp !== null ? revision : null;
  if (stamp) transaction.set(stampKey(scope), stamp);
  else transaction.runAlone();
  const witnesses = ledger.witnesses
    .filter((key) => transaction.written(key) === undefined)
    .concat(transaction.witnesses)
    .slice(-WITNESSES_KEPT);
  const lastChange = (test: (change: Change) => boolean, known = ledger.sequence) =>
    transaction.changes.some(test) ? history.sequence : known;
  const next: Ledger = {
    stamp,
    since: ledger.since || revision,
    ...history,
    counts,
    witnesses,
    ...logRemoval(ledger, takes, revision),
    resizedAt: lastChange(({ body, before }) => !body || !before, ledger.resizedAt),
    takenAt: lastChange(takesFromUser, ledger.takenAt),
    growth: growthAfter(transaction, ledger),
  };
  transaction.set(ledgerKey(scope), toAscii(next));
  return entries;
}

function takesFromUser({ kind, body, before }: Change): boolean {
  if (kind !== 'user' || !before) return false;
  return !body || holdsMore(before.body as Bodies['user'], body as Bodies['user']);
}
