import { byteString } from '../../conditions/binary.js';
import type { UnreadableCause } from '../../conditions/outcome.js';
import { isRecord, isThenable } from '../../conditions/values.js';
import { Unreadable } from './unreadable.js';

const MAX_DEPTH = 32;

/**
 * A context value as JSON. What JSON lacks becomes an object with one tag. The contents of
 * objects are kept only if `open`.
 */
export function encodeValue(value: unknown, open: boolean): unknown {
  const ancestors: unknown[] = [];
  function encode(part: unknown): unknown {
    if (part == null) return null;
    if (typeof part === 'string' || typeof part === 'boolean' || Number.isFinite(part)) return part;
    if (typeof part === 'number') return { number: String(part) };
    if (typeof part === 'bigint') return { bigint: String(part) };
    if (part instanceof Unreadable) return { unreadable: part.cause };
    if (part instanceof Date) return { date: String(part.getTime()) };
    if (part instanceof Uint8Array) return { bytes: btoa(byteString(part)) };
    const isList = Array.isArray(part) || part instanceof Set;
    if (!open && (!isList || ancestors.length > 0)) return { object: {} };
    if (
      typeof part !== 'object' ||
      isThenable(part) ||
      ancestors.includes(part) ||
      ancestors.length > MAX_DEPTH
    )
      throw new TypeError();
    ancestors.push(part);
    const encoded = isList ? encodeList(part, encode) : { object: mapValues(dataOf(part), encode) };
    ancestors.pop();
    return encoded;
  }
  try {
    return encode(value);
  } catch {
    return { unreadable: 'wrong-type' };
  }
}

function encodeList(list: Iterable<unknown>, encode: (member: unknown) => unknown): unknown {
  const members = Array.from(list, (member) => encode(member));
  return list instanceof Set ? { set: members } : members;
}

/** A class instance would come back without its getters and methods, and might decide otherwise. */
function dataOf(value: object): object {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) throw new TypeError();
  return value;
}

export function decodeValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(decodeValue);
  if (!isRecord(value)) return value ?? null;
  const { number, bigint, unreadable, date, bytes, set, object } = value;
  if (typeof number === 'string') return Number(number);
  if (typeof bigint === 'string') return BigInt(bigint);
  if (typeof unreadable === 'string') return new Unreadable(unreadable as UnreadableCause);
  if (typeof date === 'string') return new Date(Number(date));
  if (typeof bytes === 'string') return Uint8Array.from(atob(bytes), (char) => char.charCodeAt(0));
  if (Array.isArray(set)) return new Set(set.map(decodeValue));
  if (isRecord(object)) return mapValues(object, decodeValue);
  throw new TypeError('This snapshot is damaged.');
}

function mapValues(record: object, change: (value: unknown) => unknown): object {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value)]));
}
