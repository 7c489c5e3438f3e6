// Which of an object's properties are keys: its own and its classes', and none of `Object.prototype`.
import { Unreadable } from '../../conditions/outcome.js';
import { kindOf } from '../../conditions/value-kind.js';

const BASE = Object.prototype as Record<string, unknown>;

/** Whether keys may lie beneath the value. Lists, dates and bytes are values, with nothing inside. */
export function isContainer(value: unknown): value is object {
  return !(value instanceof Unreadable) && kindOf(value) === 'record';
}

/** Own properties and those of a class count. Nothing of `Object.prototype` does, even if polluted. */
export function readProperty(holder: object, name: string): unknown {
  const value = (holder as Record<string, unknown>)[name];
  return value === undefined || countsAsKey(holder, name) ? value : undefined;
}

/** For a property that has a value: whether that value comes from anywhere but `Object.prototype`. */
export function countsAsKey(holder: object, name: string): boolean {
  return isOwn(holder, name) || BASE[name] === undefined || hasProperty(holder, name);
}

/** `Object.hasOwn` would be one call more, on the path of every key. */
export function isOwn(holder: object, name: string): boolean {
  return Object.prototype.hasOwnProperty.call(holder, name);
}

export function hasProperty(holder: object, name: string): boolean {
  if (Object.hasOwn(holder, name)) return true;
  return (
    name !== 'constructor' && classesOf(holder).some((prototype) => Object.hasOwn(prototype, name))
  );
}

export function propertyNames(holder: object): readonly string[] {
  if (Object.getPrototypeOf(holder) === BASE) return Object.keys(holder);
  return [
    ...new Set(
      [holder, ...classesOf(holder)].flatMap((owner) => Object.getOwnPropertyNames(owner)),
    ),
  ];
}

/** The prototypes between the object and `Object.prototype`, of whichever realm. */
function classesOf(holder: object): object[] {
  const prototypes: object[] = [];
  let prototype = Object.getPrototypeOf(holder) as object | null;
  while (prototype !== null && !Object.hasOwn(prototype, 'isPrototypeOf')) {
    prototypes.push(prototype);
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
  return prototypes;
}
