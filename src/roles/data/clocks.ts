// A process decides by its own clock which assignments have ended. Erasing one affects every
// process, so that also needs the consent of the store's clock.
import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import type { Store } from '../store.js';
import { eachHolding, holdingsOf } from './expiry.js';
import type { Bodies } from './records.js';

/** Healthy clocks differ by less than this many milliseconds, which must not refuse a write. */
const TOLERANCE = 1000;
/** No clock that still serves requests is this many milliseconds behind the store's. */
const LONGEST_LAG = 24 * 3_600_000;

export interface Clocks {
  /** An assignment that ends by this time may be erased. */
  readonly erasable: number;
  /** An assignment that ends by this time has ended even for a process whose clock is slow. */
  readonly overForAll: number;
}

export async function readClocks(store: Store): Promise<Clocks> {
  const own = Date.now();
  const theirs = await store.currentTime?.();
  if (theirs === undefined) return { erasable: own, overForAll: -Infinity };
  const erasable = Math.min(own, theirs + TOLERANCE);
  return { erasable, overForAll: erasable - LONGEST_LAG };
}

export const clocksDisagree = (end: number): string =>
  `It ends at ${new Date(end).toISOString()}, which has passed by this process's clock ` +
  "but not by the store's.";

/** A write that sets all that a user has. */
export interface Replacement {
  readonly before: Bodies['user'] | undefined;
  readonly after: Bodies['user'] | undefined;
}

/**
 * What a process with a fast clock reads lacks the assignments that end soon, so it would erase
 * them by writing a user back. Keeping them is no better, since the write may be a revocation.
 */
export async function checkNothingEndsEarly(
  store: Store,
  replacements: readonly Replacement[],
): Promise<void> {
  const now = Date.now();
  const dropped = replacements.flatMap(({ before, after }) => {
    if (!before || !after || !Object.hasOwn(before, 'until')) return [];
    const kept = holdingsOf(after);
    return eachHolding(before).filter(({ kind, name, end }) => end <= now && !kept[kind].has(name));
  });
  if (dropped.length === 0) return;
  const { erasable } = await readClocks(store);
  const live = dropped.find(({ end }) => end > erasable);
  if (!live) return;
  throw new DirectoryError(
    'conflict',
    `This write would take the ${live.kind} ${quote(live.name)} from a user. ${clocksDisagree(live.end)} ` +
      'Correct the clock, or use unassign or detach.',
  );
}
