// The general path to a key's value. It states the rules of docs/policies.md without any shortcut,
// and the fast path in `fast/` is tested against it.
import { Unreadable } from '../../conditions/outcome.js';
import { isValueObject } from '../../conditions/plain-value.js';
import { Steps } from '../../conditions/steps.js';
import {
  isCollection,
  isList,
  isLiteral,
  kindOf,
  sizeOf,
  type List,
} from '../../conditions/value-kind.js';
import { foldCase } from '../../conditions/values.js';
import type { Key, Route } from '../policy/key.js';
import type { ContextReader } from './context-reader.js';
import { KeyTable, readEntry } from './entries.js';
import {
  DEAD_END,
  findingOf,
  join,
  joinExact,
  UNNAMED,
  type Finding,
  type Given,
  type KeyValue,
} from './finding.js';
import { LAZY, sourceOf } from './lazy-context.js';
import { hasProperty, isContainer } from './properties.js';

const IN_LIST = new Unreadable('list');
const THREW = new Unreadable('threw');
const TOO_LARGE = new Unreadable('too-large');
const WRONG_TYPE = new Unreadable('wrong-type');

/** In a `KeyTable`: the key may have been bound, so it is unreadable unless the request gives it. */
export const UNLESS_GIVEN = new Unreadable('not-stored');

const LIST_PROPERTY = /^(?:length|\d+)$/i;

/** The first context that names the key gives its value. The request's context comes last. */
export function findKey(key: Key, reader: ContextReader): Finding {
  const bound = findBoundKey(key, reader);
  return bound === UNNAMED ? findIn(reader.context, key, reader) : bound;
}

/** Like `findKey`, in only the contexts that a view has bound. */
export function findBoundKey(key: Key, reader: ContextReader): Finding {
  for (const context of reader.bound) {
    const found = findIn(context, key, reader);
    if (found === UNNAMED) continue;
    if (found.value !== UNLESS_GIVEN) return found;
    const given = findIn(reader.context, key, reader);
    return given.value === undefined ? found : given;
  }
  return UNNAMED;
}

/** Whether a view has bound the key, be it as absent. */
export function isBound(key: Key, reader: ContextReader): boolean {
  return findBoundKey(key, reader) !== UNNAMED;
}

/** The key's value within one member of a list. */
export function readMemberKey(member: unknown, key: Key, reader: ContextReader): KeyValue {
  return findIn(member, key, reader).value;
}

/** Whether the member of a list is an object with keys, as the member operators need. It may throw. */
export function hasKeys(member: unknown): member is object {
  return isContainer(member) && !isValueObject(member);
}

/** The value of a key whose getter threw. This throws again if it was the work limit that was caught. */
export function afterThrow(reader: ContextReader): Unreadable {
  reader.spend(Steps.exception);
  return THREW;
}

/** The exact spelling wins. Only if that finds nothing does letter case stop to matter. */
function findIn(context: unknown, key: Key, reader: ContextReader): Finding {
  if (context == null) return UNNAMED;
  try {
    if (context instanceof KeyTable) return findingOf(context.values.get(key.name));
    const source = sourceOf(context);
    if (!isContainer(source)) return findingOf(kindOf(source) === 'lazy' ? LAZY : WRONG_TYPE);
    const exact = findExact(context, key, reader);
    if (exact !== UNNAMED && exact !== DEAD_END) return exact;
    const found = join(exact, findInexact(context, key, reader, true));
    return found === UNNAMED && hidesKeys(source, false, reader) ? DEAD_END : found;
  } catch {
    return findingOf(afterThrow(reader));
  }
}

/** The flat and the nested spelling are both exact, so they must agree. */
function findExact(holder: object, key: Key, reader: ContextReader): Finding {
  reader.spend(key.cost);
  let found = UNNAMED;
  for (const route of key.routes) {
    const entry = readEntry(holder, route.name, reader.canWait);
    if (entry === undefined) continue;
    const { rest } = route;
    if (rest && isContainer(entry)) {
      const within = findExact(entry, rest, reader);
      const isHidden = within === UNNAMED && hidesKeys(entry, route.isFlat, reader);
      found = joinExact(found, isHidden ? DEAD_END : within);
    } else found = joinExact(found, findAtLeaf(entry, route, reader));
  }
  return found;
}

/** `isExact` says that the way to the holder was spelled exactly, so `findExact` has been there. */
function findInexact(holder: object, key: Key, reader: ContextReader, isExact: boolean): Finding {
  const source = sourceOf(holder) as object;
  const names = reader.namesOf(source);
  const { routes } = key;
  reader.spend(key.cost + ((names.length * routes.length) >> 1));
  let found = UNNAMED;
  for (const name of names) {
    const route = routeFor(name, routes, reader);
    if (!route || !hasProperty(source, name)) continue;
    const { rest } = route;
    const entry = readEntry(holder, name, reader.canWait) ?? null;
    if (rest && isContainer(entry)) {
      const staysExact = isExact && name === route.name;
      const within = findInexact(entry, rest, reader, staysExact);
      const isHidden = within === UNNAMED && !staysExact && hidesKeys(entry, route.isFlat, reader);
      found = join(found, isHidden ? DEAD_END : within);
    } else found = join(found, findAtLeaf(entry, route, reader));
  }
  return found;
}

/** Whether a key that the object lacks may still be true of what it holds or stands for. */
function hidesKeys(holder: object, isFlat: boolean, reader: ContextReader): boolean {
  if (isLiteral(holder)) return false;
  reader.spend(Steps.reflect);
  return isCollection(holder) || (!isFlat && isValueObject(holder));
}

function routeFor(
  name: string,
  routes: readonly Route[],
  reader: ContextReader,
): Route | undefined {
  let folded: string | undefined;
  for (const route of routes) {
    if (name === route.name) return route;
    if (!mayFoldTo(name, route.folded)) continue;
    reader.spend(name.length);
    if ((folded ??= foldCase(name)) === route.folded) return route;
  }
  return undefined;
}

/** Spares most names the folding. Only `İ` changes its length in folding, and it grows. */
function mayFoldTo(name: string, folded: string): boolean {
  if (name.length !== folded.length && (name.length > folded.length || !name.includes('İ')))
    return false;
  const first = name.charCodeAt(0);
  return first > 0x7f || (first | 0x20) === (folded.charCodeAt(0) | 0x20);
}

/** What an entry gives when the key ends at it, or when it has no keys for the rest to go into. */
function findAtLeaf(entry: unknown, { rest, isFlat }: Route, reader: ContextReader): Finding {
  if (!rest || entry === null || entry instanceof Unreadable) return findingOf(entry);
  if (isList(entry)) {
    const value = gather(entry, rest, isFlat, reader);
    return value ? { kind: 'gathered', value } : UNNAMED;
  }
  // AWS's keys `tag/app` and `tag/app.version` have nothing to do with each other.
  return isFlat && kindOf(entry) !== 'map' ? UNNAMED : DEAD_END;
}

/** The key's values in all members. One last `Unreadable` stands for the members that lack it. */
function gather(
  list: List,
  key: Key,
  isFlat: boolean,
  reader: ContextReader,
): Given[] | Unreadable | undefined {
  if (LIST_PROPERTY.test(key.head)) return IN_LIST;
  const { requestList } = reader.limits;
  if (sizeOf(list) > requestList) return TOO_LARGE;
  const values: Given[] = [];
  let gap: Unreadable | undefined;
  let holdsObjects = false;
  for (const member of list) {
    reader.spend(Steps.visit);
    holdsObjects ||= typeof member === 'object';
    const value = readMemberKey(member, key, reader) ?? DEAD_END.value;
    if (isList(value) && values.length + sizeOf(value) > requestList) return TOO_LARGE;
    for (const one of isList(value) ? value : [value]) {
      reader.spend(Steps.visit);
      if (one instanceof Unreadable) gap ??= one;
      else values.push(one as Given);
    }
  }
  if (!gap) return values;
  if (isFlat && !holdsObjects) return undefined;
  return values.length > 0 ? [...values, gap] : gap;
}
