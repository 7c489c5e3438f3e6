// An object or a list replaces the stored one, and so erases parts that the changes never name.
import { hasParts, isOneValue } from '../fields/values.js';
import type { Entry } from '../fields/writes/entries.js';
import type { Change } from './difference.js';
import { isWithin } from './paths.js';
import { isSelected } from './record-reader.js';
import type { Resource } from './schema/resource.js';

/**
 * The declared fields that the entries replace, and that the caller may not read or the query has
 * left out. They count as written even if the record seems to lack them. Otherwise a part that was
 * not loaded could be erased, and the answer would tell whether a hidden one exists.
 */
export function unseenPartsIn(
  stored: readonly Entry[],
  record: object,
  { fields }: Resource,
  mayRead: (field: string) => boolean,
): Change[] {
  return stored
    .filter(([, value]) => canHoldParts(value))
    .flatMap(([name]) => fields.filter((field) => isWithin(field, name)))
    .filter((field) => !isSelected(record, field) || !mayRead(field))
    .map((field) => [field, undefined]);
}

function canHoldParts(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : hasParts(value) && !isOneValue(value);
}
