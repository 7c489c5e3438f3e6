// Finds a key's value. Here `undefined` means that a context does not name the key, and `null` that
// it names the key without a value. The difference lets a view bind a key as absent.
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
import type { ContextReader, Searched } from './context-reader.js';
import { KeyTable, LAZY, mayName, NOT_LOADED, readEntry, type Entries } from './entries.js';
import { readNested } from './nested-key.js';
import { hasProperty, isContainer, propertyNames } from './properties.js';

/** The values that a key has in a list's members. A key that is given directly wins over them. */
class Gathered {
  constructor(readonly value: unknown) {}
}

const AMBIGUOUS = new Unreadable('ambiguous');
const IN_LIST = new Unreadable('list');
const THREW = new Unreadable('threw');
const TOO_LARGE = new Unreadable('too-large');
const WRONG_TYPE = new Unreadable('wrong-type');
/** The key runs into a value that has no such key, but may stand for something that has. */
const DEAD_END = new Unreadable('unreachable');

/** In a `KeyTable`: the key may have been bound, so it is unreadable unless the request gives it. */
export const UNLESS_GIVEN = new Unreadable('not-stored');

const LIST_PROPERTY = /^(?:length|\d+)$/i;
// Most decisions search for so few keys that remembering the results would only slow them.
const SEARCHES_BEFORE_REMEMBERING = 16;
// A larger object is a hash table, whose names have to be sorted each time they are listed.
const MOST_NAMES_IN_ORDER = 128;
const STEPS_PER_NAME = { inOrder: 3, sorted: 30 };

/** The key's value, an `Unreadable`, or `undefined` if it is absent. */
export function readKey(key: Key, reader: ContextReader): unknown {
  if (key === reader.lastKey) return reader.lastValue;
  if (key === reader.absentKey) return undefined;
  let value = key.tail === undefined ? undefined : readNested(key, reader);
  if (value === undefined && reader.bound.length > 0) value = readBoundKey(key, reader);
  if (value === undefined) value = lookUp(reader.context, key, reader, true);
  if (value == null) reader.absentKey = key;
  else if (value !== NOT_LOADED) {
    reader.lastKey = key;
    reader.lastValue = value;
  }
  return value ?? undefined;
}

/** Like `readKey`, but `undefined` means not bound, and `null` means bound as absent. */
export function readBoundKey(key: Key, reader: ContextReader): unknown {
  for (const context of reader.bound) {
    const value = lookUp(context, key, reader, true);
    if (value === UNLESS_GIVEN) return lookUp(reader.context, key, reader, true) ?? value;
    if (value !== undefined) return value;
  }
  return undefined;
}

/** Like `readKey`, within one member of a list. */
export function readMemberKey(member: unknown, key: Key, reader: ContextReader): unknown {
  return lookUp(member, key, reader, false) ?? undefined;
}

/** Whether the member of a list is an object with keys, as the member operators need. It may throw. */
export function hasKeys(member: unknown): member is object {
  return isContainer(member) && !isValueObject(member);
}

/** Only the entries of a context itself, which `isTop` says this is, may be lazy. */
function lookUp(context: unknown, key: Key, reader: ContextReader, isTop: boolean): unknown {
  if (context == null) return undefined;
  try {
    if (context instanceof KeyTable) return context.values.get(key.name);
    if (!isContainer(context)) return kindOf(context) === 'lazy' ? LAZY : WRONG_TYPE;
    const { name, head, tail, parts } = key;
    // The short cut for `{ head }` and `{ head: { tail } }`, with no flat twin.
    if (parts === 1 || (parts === 2 && (context as Entries)[name] === undefined)) {
      reader.spend(Steps.lookUp);
      const entry = readEntry(context, head, reader, isTop);
      if (entry === undefined)
        return mayName(context, head, reader)
          ? search(context, key, reader, isTop, false)
          : undefined;
      if (tail === undefined || entry === null || entry === NOT_LOADED) return entry;
      if (isContainer(entry)) {
        const value = readEntry(entry, tail, reader, false);
        if (value !== undefined) return value;
        if (!mayName(entry, tail, reader) && !mayName(context, head, reader, head))
          return undefined;
        if (isLiteral(entry)) return search(context, key, reader, isTop, false);
      }
    }
    return search(context, key, reader, isTop, true);
  } catch {
    // This throws again if it was the work limit that was caught.
    reader.spend(Steps.exception);
    return THREW;
  }
}

/** Tries every route: as the key is spelled, unless that is known to fail, and then in any case. */
function search(
  context: object,
  key: Key,
  reader: ContextReader,
  isTop: boolean,
  mayBeExact: boolean,
): unknown {
  if (isTop && ++reader.searches > SEARCHES_BEFORE_REMEMBERING) reader.searched ??= new Map();
  const known = isTop ? searchedIn(context, reader)?.values : undefined;
  if (known?.has(key.name)) return known.get(key.name);
  let found = mayBeExact ? findExact(context, key, reader, isTop) : undefined;
  if (found === undefined || found === DEAD_END) {
    const inexact = findInexact(context, key, reader, isTop, true);
    if (inexact != null || found === undefined) found = inexact;
    if (found === undefined && hidesKeys(context, false, reader)) found = DEAD_END;
  }
  const value = found instanceof Gathered ? found.value : found;
  if (value !== NOT_LOADED) known?.set(key.name, value);
  return value;
}

function searchedIn(holder: object, { searched }: ContextReader): Searched | undefined {
  if (searched && !searched.has(holder)) searched.set(holder, { values: new Map() });
  return searched?.get(holder);
}

/** The flat and the nested spelling are both exact, so they must agree. */
function findExact(holder: object, key: Key, reader: ContextReader, isTop: boolean): unknown {
  reader.spend(key.cost);
  let found: unknown;
  for (const route of key.routes) {
    const entry = readEntry(holder, route.name, reader, isTop);
    if (entry === undefined) continue;
    const { rest } = route;
    let value =
      rest && isContainer(entry)
        ? findExact(entry, rest, reader, false)
        : leaf(entry, route, reader);
    if (value === undefined && isContainer(entry) && hidesKeys(entry, route.isFlat, reader))
      value = DEAD_END;
    // An exact `null` says that the key is absent, whatever another route runs into.
    if (isIndirect(found) && value === null) found = null;
    else if (value !== found && !(found === null && isIndirect(value)))
      found = either(found, value);
  }
  return found;
}

/** `isExact` says that the way to the holder was spelled exactly, so `findExact` has been there. */
function findInexact(
  holder: object,
  key: Key,
  reader: ContextReader,
  isTop: boolean,
  isExact: boolean,
): unknown {
  const names = namesOf(holder, reader);
  const { routes } = key;
  reader.spend(key.cost + ((names.length * routes.length) >> 1));
  let found: unknown;
  for (const name of names) {
    const route = routeFor(name, routes, reader);
    if (!route || !hasProperty(holder, name)) continue;
    const { rest } = route;
    const entry = readEntry(holder, name, reader, isTop) ?? null;
    let value: unknown;
    if (rest && isContainer(entry)) {
      const staysExact = isExact && name === route.name;
      value = findInexact(entry, rest, reader, false, staysExact);
      if (value === undefined && !staysExact && hidesKeys(entry, route.isFlat, reader))
        value = DEAD_END;
    } else value = leaf(entry, route, reader);
    found = either(found, value);
  }
  return found;
}

/** Whether a key that the object lacks may still be true of what it holds or stands for. */
function hidesKeys(holder: object, isFlat: boolean, reader: ContextReader): boolean {
  if (isLiteral(holder)) return false;
  reader.spend(Steps.reflect);
  return isCollection(holder) || (!isFlat && isValueObject(holder));
}

function namesOf(holder: object, reader: ContextReader): readonly string[] {
  const searched = searchedIn(holder, reader);
  if (searched?.names) return searched.names;
  const names = propertyNames(holder);
  const perName = STEPS_PER_NAME[names.length > MOST_NAMES_IN_ORDER ? 'sorted' : 'inOrder'];
  reader.spend(names.length * perName + (isLiteral(holder) ? 0 : Steps.reflect));
  if (searched) searched.names = names;
  return names;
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
function leaf(entry: unknown, { rest, isFlat }: Route, reader: ContextReader): unknown {
  if (!rest || entry === null || entry instanceof Unreadable) return entry;
  if (isList(entry)) return gather(entry, rest, isFlat, reader);
  // AWS's keys `tag/app` and `tag/app.version` have nothing to do with each other.
  return isFlat && kindOf(entry) !== 'map' ? undefined : DEAD_END;
}

/** The key's values in all members. One last `Unreadable` stands for the members that lack it. */
function gather(
  list: List,
  key: Key,
  isFlat: boolean,
  reader: ContextReader,
): Gathered | undefined {
  if (LIST_PROPERTY.test(key.head)) return new Gathered(IN_LIST);
  const { requestList } = reader.limits;
  if (sizeOf(list) > requestList) return new Gathered(TOO_LARGE);
  const values: unknown[] = [];
  let gap: Unreadable | undefined;
  let holdsObjects = false;
  for (const member of list) {
    reader.spend(Steps.visit);
    holdsObjects ||= typeof member === 'object';
    const value = readMemberKey(member, key, reader) ?? DEAD_END;
    if (isList(value) && values.length + sizeOf(value) > requestList)
      return new Gathered(TOO_LARGE);
    for (const one of isList(value) ? value : [value]) {
      reader.spend(Steps.visit);
      if (one instanceof Unreadable) gap ??= one;
      else values.push(one);
    }
  }
  if (!gap) return new Gathered(values);
  if (isFlat && !holdsObjects) return undefined;
  return new Gathered(values.length > 0 ? [...values, gap] : gap);
}

function isIndirect(found: unknown): boolean {
  return found === DEAD_END || found instanceof Gathered;
}

/** Joins what two routes found. A value wins over a list's, and that over a dead end. */
function either(first: unknown, second: unknown): unknown {
  if (first == null) return second === undefined ? first : second;
  if (second == null || second === DEAD_END) return first;
  if (first === DEAD_END) return second;
  if (isIndirect(first) !== isIndirect(second)) return isIndirect(first) ? second : first;
  return first === NOT_LOADED || second === NOT_LOADED ? NOT_LOADED : AMBIGUOUS;
}
