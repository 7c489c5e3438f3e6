// Finds the object that holds the keys with one first part, once for a decision.
import type { ShortKey } from '../../policy/short-key.js';
import { asEntry, KeyTable, readEntry, type Entries } from '../entries.js';
import type { Evaluation } from '../evaluation.js';
import { sourceOf } from '../lazy-context.js';
import { isContainer, isOwn } from '../properties.js';
import type { HolderSlot } from './slots.js';
import { mayHaveTwin } from './twins.js';

/** In a slot: the context has no entry of that name, but may have another spelling of it. */
export const TWIN = Symbol('twin');
/** In a slot: only the general path can read this context. */
export const NO_RECORD = Symbol('no record');

export function contextAt(depth: number, { bound, context }: Evaluation): unknown {
  return depth < bound.length ? bound[depth] : context;
}

/** Passes over each context that lacks the head in every spelling. The slot stays free if a getter throws. */
export function fillSlot(
  slot: HolderSlot,
  { head, headNumber }: ShortKey,
  from: number,
  evaluation: Evaluation,
): void {
  const last = evaluation.bound.length;
  let isOrdinary = true;
  let depth = from;
  for (; ; depth++) {
    const context = contextAt(depth, evaluation);
    let entry: unknown;
    if (isOrdinaryRecord(context)) {
      entry = context[head];
      if (isOrdinaryRecord(entry) && isOwn(context, head)) {
        slot.holder = entry;
        break;
      }
      if (entry !== undefined) entry = asEntry(context, head, entry);
      if (entry === undefined && mayHaveTwin(context, head, evaluation, false)) entry = TWIN;
    } else {
      isOrdinary = false;
      entry = entryOfOther(context, head, evaluation);
    }
    if (entry !== undefined) {
      if (isContainer(entry)) slot.holder = entry as Entries;
      else slot.other = entry;
    }
    if (entry !== undefined || depth === last) break;
  }
  slot.depth = depth;
  slot.isOrdinary = isOrdinary;
  slot.headNumber = headNumber;
}

function entryOfOther(context: unknown, head: string, evaluation: Evaluation): unknown {
  // A table has whole keys only, and is asked for each of them.
  if (context == null || context instanceof KeyTable) return undefined;
  const source = sourceOf(context);
  if (!isContainer(source)) return NO_RECORD;
  const entry = readEntry(context, head, evaluation.canWait);
  return entry === undefined && mayHaveTwin(source, head, evaluation, false) ? TWIN : entry;
}

/** The most common kind of container, which is the quickest to tell. */
export function isOrdinaryRecord(value: unknown): value is Entries {
  return (
    typeof value === 'object' &&
    value !== null &&
    value.constructor === Object &&
    typeof (value as Entries).then !== 'function' &&
    !Array.isArray(value)
  );
}
