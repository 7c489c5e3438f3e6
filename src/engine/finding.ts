// What a context says about one key, and how the answers of two spellings of that key are joined.
import { Unreadable } from '../../conditions/outcome.js';
import { LazyEntry } from './lazy-context.js';

/** What the application gave for a key. It may be of any type. */
export type Given = NonNullable<unknown>;

/** What a test gets for a key. `undefined` means that the key is absent. */
export type KeyValue = Given | Unreadable | undefined;

export type Finding =
  /** The context does not name the key, so a later context may give it. */
  | { readonly kind: 'unnamed'; readonly value: undefined }
  /** The context names the key with `null` or `undefined`. That is how a view binds a key as absent. */
  | { readonly kind: 'absent'; readonly value: undefined }
  /** The key runs into a value that has no such key, but may stand for something that has it. */
  | { readonly kind: 'dead-end'; readonly value: Unreadable }
  /** The key runs through a list, and these are its values in the members. */
  | { readonly kind: 'gathered'; readonly value: readonly Given[] | Unreadable }
  /** The key ends at an entry, or runs into one that cannot be read. */
  | { readonly kind: 'direct'; readonly value: Given | Unreadable };

export const UNNAMED: Finding = { kind: 'unnamed', value: undefined };
export const ABSENT: Finding = { kind: 'absent', value: undefined };
export const DEAD_END = { kind: 'dead-end', value: new Unreadable('unreachable') } as const;

const AMBIGUOUS = new Unreadable('ambiguous');
const STRENGTH = { unnamed: 0, absent: 1, 'dead-end': 2, gathered: 3, direct: 4 };

/** The finding for a key that ends at this entry of an object. */
export function findingOf(entry: unknown): Finding {
  if (entry === undefined) return UNNAMED;
  return entry === null ? ABSENT : { kind: 'direct', value: entry };
}

/** The reverse of `findingOf`, for a table of keys: `null` is absent, and `undefined` is not named. */
export function toEntry(finding: Finding): unknown {
  return finding === ABSENT ? null : finding.value;
}

/** Joins two spellings of a key. The stronger finding wins, and two values are ambiguous. */
export function join(first: Finding, second: Finding): Finding {
  if (first.kind !== second.kind)
    return STRENGTH[first.kind] > STRENGTH[second.kind] ? first : second;
  if (first.kind !== 'direct' && first.kind !== 'gathered') return first;
  // An entry that is not loaded yet may still turn out to lack the key.
  return findingOf(
    [first.value, second.value].find((one) => one instanceof LazyEntry) ?? AMBIGUOUS,
  );
}

/** Joins two exact spellings. They may agree, and `null` in one of them yields only to a direct value. */
export function joinExact(first: Finding, second: Finding): Finding {
  if (first === UNNAMED) return second;
  if (first.kind === 'direct' && second.kind === 'direct' && first.value === second.value)
    return first;
  const joined = join(first, second);
  return joined.kind !== 'direct' && (first === ABSENT || second === ABSENT) ? ABSENT : joined;
}
