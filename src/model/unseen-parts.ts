// An object or a list replaces the stored one, and so erases parts that the changes never name.
import { hasParts, isOneValue } from '../fields/values.js';
import type { Change } from './difference.js';
import { isWithin, partOf, topOf } from './paths.js';
import { isSelected } from './record-reader.js';
import type { Resource } from './schema/resource.js';

/**
 * The declared fields that writing these names replaces, and that the caller may not read or the query has
 * left out. They count as written even if the record seems to lack them. Otherwise a part that was
 * not loaded could be erased, and the answer would tell whether a hidden one exists.
 */
export function unseenPartsIn(
  names: readonly string[],
  record: object,
  seen: readonly object[],
  { fields }: Resource,
  mayRead: (field: string) => boolean,
): Change[] {
  return names.flatMap((name) => {
    const shown = seen.map((one) => partOf(one, name));
    if (shown.some(hasNoParts)) return [];
    return fields
      .filter((field) => isWithin(field, name) && (!isSelected(record, field) || !mayRead(field)))
      .map((field): Change => [writtenFor(field, name, shown), undefined]);
  });
}

/** A list is written as a whole, so one that lies on the way to the field takes its place. */
function writtenFor(field: string, path: string, shown: readonly unknown[]): string {
  if (path === field || shown.some((value) => Array.isArray(value))) return path;
  const name = topOf(field.slice(path.length + 1));
  return writtenFor(
    field,
    `${path}.${name}`,
    shown.map((value) => partOf(value, name)),
  );
}

/** A caller who sees such a value knows that nothing is hidden within it. */
function hasNoParts(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  return value !== undefined && (!hasParts(value) || isOneValue(value));
}
