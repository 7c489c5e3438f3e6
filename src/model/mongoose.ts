// What only a Mongoose document can tell of itself. For any other record, these functions change nothing.
import { isPlain } from '../../conditions/value-kind.js';
import { isRecord } from '../../conditions/values.js';
import { isWithin } from './paths.js';

interface Document {
  isSelected(path: string): boolean;
  toObject(options: object): object;
  toJSON(options: object): object;
  /** Mongoose has no public way to list the paths of a document's projection. */
  readonly $__?: { readonly selected?: Readonly<Record<string, unknown>> };
}

export function isDocument(record: object): record is Document {
  const { isSelected, toObject } = record as Record<string, unknown>;
  return typeof isSelected === 'function' && typeof toObject === 'function';
}

/** A document can tell a field that its query left out from one that is empty. */
export function isSelected(record: object, path: string): boolean {
  return !isDocument(record) || record.isSelected(path) !== false;
}

/** False if the query left out the path, or any part or member of it. */
export function isLoadedWhole(record: object, path: string): boolean {
  const projection = (isDocument(record) && record.$__?.selected) || {};
  const cuts = ([projected, how]: [string, unknown]) =>
    isWithin(projected, path) && (projected !== path || isRecord(how));
  return isSelected(record, path) && !Object.entries(projection).some(cuts);
}

/** The values that saving a document would store, whatever its schema shows in JSON. */
export function dataToStore(record: object): object {
  if (!isDocument(record)) return record;
  return record.toObject({
    transform: false,
    getters: false,
    virtuals: false,
    minimize: true,
    flattenMaps: true,
    depopulate: true,
  });
}

/** A document as JSON, with the parts that its schema's `transform` would remove. */
export function withAllParts(record: object): object {
  return isDocument(record) ? record.toJSON({ transform: false, minimize: false }) : record;
}

/** A document shows a nested object that was never set as an empty one. */
export function isUnset(record: object, value: unknown): boolean {
  return (
    isDocument(record) &&
    (value === undefined ||
      (isPlain(value) && Object.values(value).every((part) => isUnset(record, part))))
  );
}
