// Where a JSON Pointer may lead. The libraries that apply a patch read one more loosely than RFC 6901 does.
import { ROOT, wholeRecord, type KeyReader, type Place } from '../key-reader.js';

export interface Location {
  readonly parent: Place;
  /** The pointer's last key. */
  readonly key: string;
  readonly place: Place;
}

/** Whether an operation takes the value at a pointer, or only overwrites or removes it. */
export type Use = 'read' | 'write';

const STANDARD_POSITION = /^(?:0|[1-9]\d*|-)$/;

export function isPointer(value: unknown): value is string {
  return typeof value === 'string' && /^(?:$|\/)/.test(value) && !/~(?![01])/.test(value);
}

export function keysOf(pointer: string): string[] {
  const escaped = pointer.split('/').slice(1);
  return escaped.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function locate(pointer: string, use: Use, reader: KeyReader): Location {
  const keys = keysOf(pointer);
  const key = keys.pop();
  if (key === undefined) return { parent: ROOT, key: '', place: wholeRecord() };

  const follow = (from: Place, next: string, isLast: boolean): Place => {
    const place = reader.read(from, next);
    const isFetched = !isLast || use === 'read';
    // Libraries follow inherited keys, so `/constructor/keys` would lead to `Object.keys` itself.
    if (place.state === 'refused' || (isFetched && next in Object.prototype))
      return { ...place, state: 'refused' };
    // Libraries give such a key to `splice`, which takes any word for the position 0.
    if (reader.isList(from) && !STANDARD_POSITION.test(next))
      return { ...place, meanings: from.meanings, state: 'vague' };
    // The library `rfc6902` steps over this key, so that `/prototype/role` leads to `role`.
    const mayBeSkipped = isFetched && next === 'prototype';
    // The record itself is no list.
    const mayBePosition = from !== ROOT && isLoosePosition(next, use);
    if (!mayBeSkipped && !mayBePosition) return place;
    return { ...place, meanings: [...place.meanings, ...from.meanings] };
  };
  const parent = keys.reduce(
    (from, next) => (from.state === 'refused' ? from : follow(from, next, false)),
    ROOT,
  );
  const place = follow(parent, key, true);
  return { parent, key, place: place.written ? place : wholeRecord() };
}

/**
 * Whether the key is a number in another spelling, such as `1e0`. To fetch a value,
 * `immutable-json-patch` uses `parseInt`, so there `0th` is a position too.
 */
function isLoosePosition(key: string, use: Use): boolean {
  if (STANDARD_POSITION.test(key)) return false;
  return !Number.isNaN(Number(key)) || (use === 'read' && !Number.isNaN(parseInt(key, 10)));
}
