import * as builtIns from '../../../conditions/built-ins.js';
import { readOperand, type Form } from '../../../conditions/form.js';
import type { Meter, Operator, ValueType } from '../../../conditions/operator.js';

/** What a value can be read as. A number is `text` too, but no `string`. */
export type Kind = 'text' | 'string' | 'number' | 'date' | 'boolean' | 'binary' | 'ip' | 'range';

const READERS: Record<Exclude<Kind, 'range'>, Operator> = {
  text: builtIns.StringEquals,
  string: builtIns.ArnLike,
  number: builtIns.NumericEquals,
  date: builtIns.DateEquals,
  boolean: builtIns.Bool,
  binary: builtIns.BinaryEquals,
  ip: builtIns.IpAddress,
};

/** Every kind that a value of some kind is sure to have. */
export const IMPLIED: Record<Kind, readonly Kind[]> = {
  text: ['text'],
  string: ['string', 'text'],
  number: ['number', 'text'],
  date: ['date'],
  boolean: ['boolean', 'text'],
  binary: ['binary'],
  ip: ['ip', 'range', 'string', 'text'],
  range: ['range', 'string', 'text'],
};

/** The value as the engine reads it, or `undefined`. */
export function readAs(kind: Kind, value: unknown, meter: Meter): unknown {
  meter.spend(2);
  return kind === 'range'
    ? readOperand(builtIns.IpAddress, value, true, meter)
    : READERS[kind].readRequest(value, meter);
}

export function kindOfType(type: ValueType): Kind {
  return type === 'arn' ? 'string' : type;
}

/** How the analysis reasons about a built-in operator. */
export interface Family {
  /** What it needs of the request's value, and of a variable that is a whole policy value. */
  readonly kind: Kind;
  readonly operandKind: Kind;
  readonly theory: 'exact' | 'plain' | 'arn' | 'caseless' | 'order' | 'range';
}

const ordered = (kind: Kind): Family => ({ kind, operandKind: kind, theory: 'order' });
const COMPARISONS = ['Equals', 'LessThan', 'LessThanEquals', 'GreaterThan', 'GreaterThanEquals'];

const FAMILIES = new Map<string, Family>([
  ['StringEquals', { kind: 'text', operandKind: 'text', theory: 'exact' }],
  ['StringEqualsIgnoreCase', { kind: 'text', operandKind: 'text', theory: 'caseless' }],
  ['StringLike', { kind: 'text', operandKind: 'text', theory: 'plain' }],
  ['ArnEquals', { kind: 'string', operandKind: 'text', theory: 'arn' }],
  ['ArnLike', { kind: 'string', operandKind: 'text', theory: 'arn' }],
  ['IpAddress', { kind: 'ip', operandKind: 'range', theory: 'range' }],
  ['BinaryEquals', ordered('binary')],
  ['Bool', ordered('boolean')],
  ['Null', ordered('boolean')],
  ...COMPARISONS.map((name) => [`Numeric${name}`, ordered('number')] as const),
  ...COMPARISONS.map((name) => [`Date${name}`, ordered('date')] as const),
]);

/** `undefined` for an operator of which nothing is known. */
export function familyOf({ builtIn, base }: Form): Family | undefined {
  return builtIn ? FAMILIES.get(base) : undefined;
}
