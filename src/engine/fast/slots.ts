// What a decision keeps of its contexts. The slots are chained, and a later decision uses them again.
import type { Entries } from '../entries.js';
import type { KeyValue } from '../finding.js';

/** The number in a slot that is not in use. */
export const FREE = 0;

/** A chain is searched slot by slot, so it is kept short. */
export const MOST_SLOTS = 24;

/** The value of a key that has been read. The last slot of a chain is always free. */
export class ValueSlot {
  nameNumber = FREE;
  value: KeyValue = undefined;
  next: ValueSlot | undefined = undefined;
}

/** The first context that may have keys with one first part: for `doc:owner`, those that start with `doc`. */
export class HolderSlot {
  headNumber = FREE;
  /** That context's position. The bound contexts come first. If there is none, it is the last position. */
  depth = 0;
  /** The context's entry named `head`, if keys may lie beneath it. */
  holder: Entries | undefined = undefined;
  /** What the context has instead of a holder. */
  other: unknown = undefined;
  /** Whether that context and all before it are ordinary objects. */
  isOrdinary = true;
  /** The slot for the next such context, once a key was missing from this one. */
  deeper: HolderSlot | undefined = undefined;
  /** The first slot for another head. */
  next: HolderSlot | undefined = undefined;
}

/** This also lets go of the application's objects, which a spare slot must not keep alive. */
export function freeSlots(values: ValueSlot, holders: HolderSlot): void {
  for (let slot = values; slot.nameNumber !== FREE; slot = slot.next!) {
    slot.nameNumber = FREE;
    slot.value = undefined;
  }
  let first: HolderSlot | undefined = holders;
  for (; first !== undefined && first.headNumber !== FREE; first = first.next) {
    let slot: HolderSlot | undefined = first;
    for (; slot !== undefined; slot = slot.deeper) {
      slot.headNumber = FREE;
      slot.holder = slot.other = undefined;
    }
  }
}
