// Holds a value to the type that the model declares for it.
import { Unreadable } from '../../conditions/outcome.js';
import { plainValue } from '../../conditions/plain-value.js';
import { isList, isPlain, kindOf, type List } from '../../conditions/value-kind.js';
import { FORMS } from '../query/plan/text-tests.js';
import type { Attribute } from './schema/attribute.js';

export const WRONG_TYPE = new Unreadable('wrong-type');
export const MISSING = new Unreadable('required');

// Drivers give 64-bit integers and decimals as text, and a directory binds `user:id` as text.
const INTEGER = /^(?:0|-?[1-9]\d*)$/;
const DECIMAL = /^-?\d+(?:\.\d+)?$/;

/** The value as policies get it: itself, or an `Unreadable` if it does not fit the attribute. */
export function typed(attribute: Attribute, value: unknown): unknown {
  if (value === null) return attribute.isOptional ? null : MISSING;
  // The operators would guess the unit from the number's size.
  if (
    attribute.epoch !== undefined &&
    (typeof value === 'number' || typeof value === 'bigint') &&
    !attribute.isList
  )
    return new Date(Number(value) * (attribute.epoch === 'seconds' ? 1000 : 1));
  if (attribute.isList === false) return fits(attribute, value) ? value : WRONG_TYPE;
  return isList(value) ? typedList(attribute, value) : WRONG_TYPE;
}

function typedList(attribute: Attribute, value: List): unknown {
  for (const member of value) {
    if (!fits(attribute, member))
      return Array.from(value, (one) => (fits(attribute, one) ? one : WRONG_TYPE));
  }
  return value;
}

/** The operators judge the form of a date, an address or an object such as a decimal. */
function fits({ type, values }: Attribute, value: unknown): boolean {
  switch (typeof value) {
    case 'string':
      if (type === 'string') return values === undefined || values.includes(value);
      if (type === 'integer') return INTEGER.test(value);
      // A database would store another spelling as this one, and so a write could get past a Deny on it.
      if (type === 'uuid' || type === 'objectId') return FORMS[type].test(value);
      return type === 'number' ? DECIMAL.test(value) : type !== 'boolean';
    case 'boolean':
      return type === 'boolean';
    case 'number':
      if (type === 'integer') return Number.isInteger(value);
      // SQLite and MySQL have no booleans of their own.
      if (type === 'boolean') return value === 0 || value === 1;
      return (type === 'number' || type === 'date') && Number.isFinite(value);
    case 'bigint':
      return type === 'integer' || type === 'number' || type === 'date';
    case 'object':
      return value !== null && values === undefined && objectFits(type, value);
    default:
      return false;
  }
}

function objectFits(type: Attribute['type'], value: object): boolean {
  const kind = kindOf(value);
  if (kind === 'date') return type === 'date';
  if (kind === 'bytes') return type === 'binary';
  return (
    kind === 'record' && type !== 'boolean' && !isPlain(value) && !(value instanceof Unreadable)
  );
}

/** The text of an id, by which resources are named and ids compared. `undefined` if it is no id. */
export function textOfId(value: unknown): string | undefined {
  const plain = typeof value === 'object' ? plainValue(value) : value;
  if (typeof plain === 'string') return plain;
  return typeof plain === 'bigint' || Number.isSafeInteger(plain) ? String(plain) : undefined;
}
