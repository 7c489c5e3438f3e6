// One step into a context: an entry of one object. Both paths of the engine take their steps here.
import { isLazy } from '../../conditions/value-kind.js';
import { LAZY, LazyContext } from './lazy-context.js';
import { countsAsKey } from './properties.js';

export type Entries = Readonly<Record<string, unknown>>;

/** A context that is already resolved, key by key, as in a snapshot. */
export class KeyTable {
  constructor(readonly values: { get(key: string): unknown }) {}
}

/** `undefined` means that the holder has no such entry. A function or a promise is unreadable. */
export function readEntry(holder: object, name: string, canWait: boolean): unknown {
  if (holder instanceof LazyContext) return holder.read(name, canWait);
  return asEntry(holder, name, (holder as Record<string, unknown>)[name]);
}

/** `readEntry` for a property that has been read already, so that its getter does not run again. */
export function asEntry(holder: object, name: string, value: unknown): unknown {
  if (value === undefined || !countsAsKey(holder, name)) return undefined;
  return isLazy(value) ? LAZY : value;
}
