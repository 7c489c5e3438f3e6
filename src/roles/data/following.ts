// Lets a task of many trips find out what was written to its scope in the meantime.
import type { HistoryEntry } from '../types.js';
import { entriesBetween } from './history.js';
import { ledgerKey, stampKey } from './keys.js';
import { ledgerOf, type Ledger } from './ledger.js';
import type { StoreReader } from './store-reader.js';

async function readLedger(reader: StoreReader): Promise<Ledger> {
  await reader.values([ledgerKey(reader.scope), stampKey(reader.scope)]);
  return ledgerOf(reader);
}

/** The state to follow the scope from. A job's changes are not in the history, so it must end first. */
export async function startFollowing(reader: StoreReader): Promise<Ledger> {
  const ledger = await readLedger(reader);
  await reader.waitForJob();
  return ledger;
}

export interface Followed {
  /** The state to go on from. */
  readonly ledger: Ledger;
  /** Oldest first, or `undefined` if the scope changed in a way that its history does not tell. */
  readonly entries: HistoryEntry[] | undefined;
}

/** A task that cares for only one sort of change names it, and needs no history if there was none. */
export async function changesSince(
  reader: StoreReader,
  seen: Ledger,
  sort?: 'resizedAt' | 'takenAt',
): Promise<Followed> {
  const ledger = await readLedger(reader);
  if (reader.job !== undefined || ledger.since !== seen.since)
    return { ledger, entries: undefined };
  if (sort && (ledger[sort] ?? ledger.sequence) <= seen.sequence) return { ledger, entries: [] };
  return { ledger, entries: await entriesBetween(reader, seen.sequence, ledger.sequence) };
}
