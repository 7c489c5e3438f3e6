// A field is a dotted path into a record.
import { readProperty } from '../engine/properties.js';

export const topOf = (path: string): string => path.split('.', 1)[0]!;

/** Whether the path is the other one, or lies beneath it. */
export function isWithin(path: string, other: string): boolean {
  return path === other || path.startsWith(`${other}.`);
}

export function partOf(holder: unknown, name: string): unknown {
  return typeof holder === 'object' && holder !== null ? readProperty(holder, name) : undefined;
}

export function valueAt(record: object, path: string): unknown {
  return path.split('.').reduce<unknown>(partOf, record);
}
