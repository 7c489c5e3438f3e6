// Tells the values that a patch changes from those that it only sends back.
import { plainValue } from '../../conditions/plain-value.js';
import { isPlain } from '../../conditions/value-kind.js';
import { readProperty } from '../engine/properties.js';
import { dataOf, hasToJSON, isOneValue } from '../fields/values.js';
import type { Entry } from '../fields/writes/entries.js';
import { partOf } from './paths.js';

// Whatever lies deeper counts as changed, which also ends a cycle.
const DEEPEST = 32;

/** A dotted path, with the values that it will have and that it has. */
export type Change = readonly [path: string, value: unknown, old?: unknown];

/**
 * What storing the entries would change. A nested object takes the old one's place, so a key that it
 * lacks is erased. `seen` holds what the caller may read of the record. A value that is not there was
 * not sent back, but guessed, and counts as changed so that the answer does not confirm the guess.
 * Both have the entries' names as their keys.
 */
export function changesIn(
  entries: readonly Entry[],
  stored: object,
  seen: readonly object[],
): Change[] {
  const changes: Change[] = [];
  const compare = (
    path: string,
    value: unknown,
    raw: unknown,
    shown: readonly unknown[],
    depth: number,
  ): void => {
    const old = comparable(raw);
    // An object in place of nothing erases nothing. But a field that is undefined may just not be loaded.
    const holder = old === undefined && depth === 0 ? undefined : (old ?? {});
    const names =
      isData(value) && isPlain(holder) && depth < DEEPEST
        ? Object.keys({ ...holder, ...value })
        : [];
    for (const name of names)
      compare(
        `${path}.${name}`,
        partOf(value, name),
        partOf(holder, name),
        shown.map((one) => partOf(one, name)),
        depth + 1,
      );
    if (names.length > 0) return;
    const isWhole = (one: unknown) => isOneValue(raw) || isSame(one, old, depth);
    if (!shown.some((one) => isSentBack(value, one, depth) && isWhole(one)))
      changes.push([path, value, old]);
  };
  for (const [name, value] of entries)
    compare(
      name,
      value,
      partOf(stored, name),
      seen.map((one) => partOf(one, name)),
      0,
    );
  return changes;
}

/** What a new record gets. Nothing is erased there, so only the parts that are given count, also in lists. */
export function partsGivenIn([path, value]: Entry, depth = 0): Change[] {
  const parts: Entry[] = Array.isArray(value)
    ? Array.from(value, (member) => [path, member])
    : Object.entries(isData(value) ? value : {}).map(([name, part]) => [`${path}.${name}`, part]);
  return parts.length > 0 && depth < DEEPEST
    ? parts.flatMap((part) => partsGivenIn(part, depth + 1))
    : [[path, value]];
}

export function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return value == null || (isData(value) && Object.keys(value).length === 0);
}

/** A form gives the number in one of the record's own fields back as text. */
export function isSentBack(value: unknown, shown: unknown, depth = 0): boolean {
  if (depth === 0 && typeof shown === 'number' && value === String(shown)) return true;
  return shown !== undefined && isSame(value, comparable(shown), depth);
}

const isData = (value: unknown): value is Record<string, unknown> =>
  isPlain(value) && !hasToJSON(value);

/** An id or a decimal as the value that it stands for, and a subdocument as its data. */
function comparable(value: unknown): unknown {
  const plain = plainValue(value);
  return plain !== value || isOneValue(value) ? plain : dataOf(value, '');
}

/** A value that went through JSON comes back as text if it was a date or a bigint. */
function isSame(given: unknown, old: unknown, depth: number): boolean {
  const value = isPlain(given) ? given : plainValue(given);
  if (Object.is(value, old)) return true;
  if (old instanceof Date)
    return value instanceof Date
      ? +value === +old
      : typeof value === 'string' && value === old.toJSON();
  if (typeof old === 'bigint') return value === String(old);
  if (old instanceof Uint8Array)
    return (
      value instanceof Uint8Array &&
      value.length === old.length &&
      value.every((byte, at) => byte === old[at])
    );
  const areLists = Array.isArray(value) && Array.isArray(old) && value.length === old.length;
  if (depth >= DEEPEST || !(areLists || (isData(value) && isPlain(old)))) return false;
  const [own, others] = [value, old] as Record<string, unknown>[];
  const names = areLists ? Array.from(old.keys(), String) : Object.keys({ ...own, ...others });
  return names.every((name) =>
    isSame(readProperty(own!, name), comparable(readProperty(others!, name)), depth + 1),
  );
}
