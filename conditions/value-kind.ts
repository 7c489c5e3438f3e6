// The one place that says what kind of value something is. It goes by tags and shapes as well as
// by `instanceof`, which fails for values from another realm, such as a test runner's.
import { isThenable } from './values.js';

/**
 * `lazy` is a function or a promise, and `opaque` a built-in object with nothing to read, such as a
 * `RegExp`. A `record` is any other object. It may still stand for a value: see `plainValue`.
 */
export type ValueKind =
  'scalar' | 'boxed' | 'date' | 'bytes' | 'list' | 'map' | 'lazy' | 'opaque' | 'record';

export type List = readonly unknown[] | ReadonlySet<unknown>;

const KINDS_BY_TAG = new Map(
  Object.entries<ValueKind>({
    String: 'boxed',
    Number: 'boxed',
    Boolean: 'boxed',
    BigInt: 'boxed',
    Date: 'date',
    ArrayBuffer: 'bytes',
    SharedArrayBuffer: 'bytes',
    Set: 'list',
    Map: 'map',
    WeakMap: 'opaque',
    WeakSet: 'opaque',
    RegExp: 'opaque',
  }).map(([name, kind]) => [`[object ${name}]`, kind]),
);

export function kindOf(value: unknown): ValueKind {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'function' ? 'lazy' : 'scalar';
  if (Array.isArray(value)) return 'list';
  if (isThenable(value)) return 'lazy';
  return value.constructor === Object ? 'record' : kindOfInstance(value);
}

function kindOfInstance(value: object): ValueKind {
  if (ArrayBuffer.isView(value)) return tagOf(value) === 'Uint8Array' ? 'bytes' : 'opaque';
  // A subclass may have a tag of its own.
  if (value instanceof Set) return 'list';
  if (value instanceof Map) return 'map';
  if (value instanceof Date) return 'date';
  const tag = Object.prototype.toString.call(value);
  return tag === '[object Object]' ? 'record' : (KINDS_BY_TAG.get(tag) ?? 'record');
}

export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function isList(value: unknown): value is List {
  return typeof value === 'object' && kindOf(value) === 'list';
}

/** Whether `kindOf` gives `lazy`. This is quicker for an instance, since its tag does not matter. */
export function isLazy(value: unknown): boolean {
  if (typeof value !== 'object') return typeof value === 'function';
  return !Array.isArray(value) && isThenable(value);
}

export function sizeOf(list: List): number {
  return Array.isArray(list) ? list.length : (list as ReadonlySet<unknown>).size;
}

/**
 * Whether the object inherits from nothing but this realm's `Object.prototype`. Its `constructor`
 * cannot tell, because `Object.create(methods)` inherits `Object` as its constructor too.
 */
export function isLiteral(object: object): boolean {
  return Object.getPrototypeOf(object) === Object.prototype;
}

/** Whether the value is an object of no class. */
export function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) return true;
  // A class's own prototype has an `Object.prototype` above it, which is quickest to see for this realm's.
  if (prototype instanceof Object) return false;
  return Object.getPrototypeOf(prototype) === null && Object.keys(prototype).length === 0;
}

/** Whether a record keeps data where no property shows it, as `Headers` and ORM collections do. */
export function isCollection(record: object): boolean {
  return !isLiteral(record) && Symbol.iterator in record;
}
