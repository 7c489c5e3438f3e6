// The fast path to a key's value. Nearly every key has two parts, as `doc:owner` has, and lies in a
// context such as `{ doc: { owner } }`. A decision finds `doc` once, and then reads one property for
// each key. Whatever is less ordinary is left to the general path in `../context.ts`.
//
// The code in this folder compares with `undefined` and `true` explicitly, because the runtime takes
// several times as long to test whether a value is truthy.
import { Unreadable } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import type { Key } from '../../policy/key.js';
import type { ShortKey } from '../../policy/short-key.js';
import { afterThrow, findKey, readMemberKey, UNLESS_GIVEN } from '../context.js';
import { asEntry, KeyTable, type Entries } from '../entries.js';
import type { Evaluation } from '../evaluation.js';
import type { KeyValue } from '../finding.js';
import { LazyContext, sourceOf } from '../lazy-context.js';
import { isOwn } from '../properties.js';
import { contextAt, fillSlot, NO_RECORD, TWIN } from './find-holder.js';
import { FREE, HolderSlot, MOST_SLOTS, ValueSlot } from './slots.js';
import { mayHaveTwin } from './twins.js';

/** The key's value. It is looked up once for a decision. */
export function readQuickly(key: ShortKey, evaluation: Evaluation): KeyValue {
  let slot = evaluation.valueSlots;
  for (let used = 1; slot.nameNumber !== FREE; slot = slot.next!, used++) {
    if (slot.nameNumber === key.nameNumber) return slot.value;
    if (used === MOST_SLOTS) return evaluation.lookUpInMap(key.whole);
  }
  const value = evaluation.checked(key.whole, findQuickly(key, evaluation));
  if (slot.next === undefined) slot.next = new ValueSlot();
  slot.nameNumber = key.nameNumber;
  return (slot.value = value);
}

/** The first context that names the key gives its value. */
export function findQuickly(key: ShortKey, evaluation: Evaluation): KeyValue {
  const { name, tail, headNumber } = key;
  let slot = evaluation.holderSlots;
  for (let used = 1; slot.headNumber !== headNumber && slot.headNumber !== FREE; used++) {
    if (used === MOST_SLOTS) return findGenerally(key, evaluation);
    slot = slot.next !== undefined ? slot.next : (slot.next = new HolderSlot());
  }
  try {
    for (let depth = 0; ;) {
      if (slot.headNumber === FREE) fillSlot(slot, key, depth, evaluation);
      // The flat spelling is asked for by name. A list of names would miss it on a proxy, or if it is hidden.
      for (; depth <= slot.depth; depth++) {
        const context = contextAt(depth, evaluation);
        const flat =
          slot.isOrdinary === true && tail !== undefined
            ? (context as Entries)[name]
            : flatOfOther(context, key, evaluation);
        if (flat !== undefined) return flatValue(flat, depth, key, slot, evaluation);
      }
      const { holder } = slot;
      if (holder === undefined || tail === undefined)
        return valueWithoutHolder(key, slot, evaluation);
      const value = holder[tail];
      if (isScalar(value) && isOwn(holder, tail)) return value;
      const entry = asEntry(holder, tail, value);
      if (entry !== undefined) return entry ?? undefined;
      if (!lacksKey(key, slot, evaluation)) return findGenerally(key, evaluation);
      if (depth > evaluation.bound.length) return undefined;
      slot = slot.deeper ??= new HolderSlot();
    }
  } catch {
    // The general path may find the key before it gets to what threw.
    evaluation.spend(Steps.exception);
    return findGenerally(key, evaluation);
  }
}

function findGenerally({ whole }: ShortKey, evaluation: Evaluation): KeyValue {
  return findKey(whole, evaluation).value;
}

function flatOfOther(context: unknown, { name, tail }: ShortKey, { canWait }: Evaluation): unknown {
  if (context instanceof KeyTable) return context.values.get(name);
  if (tail === undefined || typeof context !== 'object' || context === null) return undefined;
  return context instanceof LazyContext ? context.read(name, canWait) : (context as Entries)[name];
}

/** The flat spelling is the key's value, unless the same context has the nested one too. */
function flatValue(
  flat: unknown,
  depth: number,
  key: ShortKey,
  slot: HolderSlot,
  evaluation: Evaluation,
): KeyValue {
  const context = contextAt(depth, evaluation) as object;
  const isAlone =
    depth < slot.depth ||
    (slot.holder === undefined && (slot.other === undefined || slot.other === TWIN));
  const isRead = context instanceof KeyTable || context instanceof LazyContext;
  const entry = isRead ? flat : asEntry(context, key.name, flat);
  return isAlone && entry !== undefined && entry !== UNLESS_GIVEN
    ? (entry ?? undefined)
    : findGenerally(key, evaluation);
}

function valueWithoutHolder(
  key: ShortKey,
  { holder, other }: HolderSlot,
  evaluation: Evaluation,
): KeyValue {
  if (other === TWIN || other === NO_RECORD) return findGenerally(key, evaluation);
  if (key.tail === undefined) return holder ?? other ?? undefined;
  return other == null || other instanceof Unreadable
    ? (other ?? undefined)
    : findGenerally(key, evaluation);
}

/** Whether the slot's context has no other spelling of a key that its holder lacks. */
function lacksKey(
  { head, tail }: ShortKey,
  { holder, depth }: HolderSlot,
  evaluation: Evaluation,
): boolean {
  const source = sourceOf(contextAt(depth, evaluation)) as object;
  return (
    !mayHaveTwin(holder!, tail!, evaluation, false) && !mayHaveTwin(source, head, evaluation, true)
  );
}

/** The key's value within a member of a list that is known to have keys. */
export function readInMember(key: Key, member: object, evaluation: Evaluation): KeyValue {
  const { short } = key;
  if (short === undefined || short.tail !== undefined || member instanceof KeyTable)
    return readMemberKey(member, key, evaluation);
  const { name } = short;
  try {
    const value = (member as Entries)[name];
    if (isScalar(value) && isOwn(member, name)) return value;
    const entry = asEntry(member, name, value);
    if (entry !== undefined) return entry ?? undefined;
    return mayHaveTwin(member, name, evaluation, false)
      ? readMemberKey(member, key, evaluation)
      : undefined;
  } catch {
    return afterThrow(evaluation);
  }
}

function isScalar(value: unknown): value is string | number | boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}
