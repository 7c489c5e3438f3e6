// An object or a list replaces the stored one, and so erases parts that the changes never name.
import { isPlain } from '../../conditions/value-kind.js';
import { hasParts, isOneValue } from '../fields/values.js';
import type { Change } from './difference.js';
import { isDocument, isLoadedWhole } from './mongoose.js';
import { isWithin, partOf, topOf, valueAt } from './paths.js';
import type { Resource } from './schema/resource.js';

/**
 * What writing these names replaces, and the caller may not read or the query has left out. It counts
 * as written even if the record seems to lack it. Otherwise a part that was not loaded could be erased,
 * and the answer would tell whether a hidden one exists.
 */
export function unseenPartsIn(
  names: readonly string[],
  record: object,
  seen: readonly object[],
  { fields }: Resource,
  mayRead: (field: string) => boolean,
): Change[] {
  return names.flatMap((name): Change[] => {
    if (!isLoadedWhole(record, name)) return [[name, undefined]];
    const shown = seen.map((one) => partOf(one, name));
    if (shown.some(hasNoParts)) return [];
    return fields
      .filter((field) => isWithin(field, name) && !mayRead(field))
      .map((field): Change => [writtenFor(field, name, shown), undefined]);
  });
}

/** A lean document cannot tell whether it lacks a declared part, or its query has left that part out. */
export function missingPartsIn(
  names: readonly string[],
  record: object,
  { fields }: Resource,
): Change[] {
  if (isDocument(record)) return [];
  return names
    .filter((name) => isPlain(valueAt(record, name)))
    .flatMap((name) => fields.filter((field) => isWithin(field, name)))
    .filter((field) => isMissing(record, field))
    .map((field) => [field, undefined]);
}

function isMissing(holder: unknown, path: string): boolean {
  if (!isPlain(holder)) return false;
  const name = topOf(path);
  const value = partOf(holder, name);
  return value === undefined || (name !== path && isMissing(value, path.slice(name.length + 1)));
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
