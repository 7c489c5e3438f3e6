// Tells the values that a patch changes from those that it only sends back.
import { plainValue } from '../../conditions/plain-value.js';
import { isPlain } from '../../conditions/value-kind.js';
import { readProperty } from '../engine/properties.js';
import { dataOf, hasToJSON, isOneValue } from '../fields/values.js';
import type { Entry } from '../fields/writes/entries.js';

// Whatever lies deeper counts as changed, which also ends a cycle.
const DEEPEST = 32;

/** A dotted path, with the values that it will have and that it has. */
export type Change = readonly [path: string, value: unknown, old?: unknown];

export interface Difference {
  readonly changed: Change[];
  readonly unchanged: Change[];
}

/** A nested object takes the old one's place, so a key that it lacks is erased. */
export function differenceOf(entries: readonly Entry[], previous: object): Difference {
  const difference: Difference = { changed: [], unchanged: [] };
  const compare = (path: string, value: unknown, stored: unknown, depth: number): void => {
    const old = comparable(stored);
    // An object in place of nothing erases nothing, so only its own parts are written.
    const holder = old ?? {};
    const names =
      isData(value) && isPlain(holder) && depth < DEEPEST
        ? Object.keys({ ...holder, ...value })
        : [];
    for (const name of names)
      compare(
        `${path}.${name}`,
        readProperty(value as object, name),
        readProperty(holder, name),
        depth + 1,
      );
    if (names.length > 0) return;
    const isUnchanged = old !== undefined && isSame(value, old, depth);
    difference[isUnchanged ? 'unchanged' : 'changed'].push([path, value, old]);
  };
  for (const [key, value] of entries) compare(key, value, readProperty(previous, key), 0);
  return difference;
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
