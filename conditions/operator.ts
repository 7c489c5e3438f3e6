import { isPlain } from './value-kind.js';

/** What a context key holds, as a catalog declares it. */
export type ValueType = 'string' | 'number' | 'boolean' | 'date' | 'ip' | 'arn' | 'binary';

/** Counts work against `limits.work`. A step is about the cost of comparing two short strings. */
export interface Meter {
  /** Throws once the limit is spent. */
  spend(steps: number): void;
}

/** A stretch of a policy value. It is `literal` if it came from a variable or an escape. */
export interface PatternPiece {
  readonly text: string;
  readonly literal: boolean;
}

interface OperatorBase<PolicyValue, RequestValue> {
  /** Finishes the sentence "This operator needs …" in diagnostics. */
  readonly expects?: string;
  /** The catalog types that the operator fits. Default: all. */
  readonly types?: readonly ValueType[];
  /** The name under which the negated form is registered. */
  readonly negated?: string;
  /** Reads one present request value. `undefined` means unreadable. */
  readRequest(value: unknown, meter: Meter): RequestValue | undefined;
  test(request: RequestValue, policy: PolicyValue, meter: Meter): boolean;
}

interface ValueReader<PolicyValue> {
  /** Reads one policy value, or what a variable filled in. `undefined` refuses it. */
  readPolicy(value: unknown, meter: Meter): PolicyValue | undefined;
  readPattern?: undefined;
}

interface PatternReader<PolicyValue> {
  /** For values with a syntax of their own, in which literal pieces must stay plain text. */
  readPattern(pieces: readonly PatternPiece[], meter: Meter): PolicyValue | undefined;
  readPolicy?: undefined;
}

export type Operator<PolicyValue = unknown, RequestValue = unknown> = OperatorBase<
  PolicyValue,
  RequestValue
> &
  (ValueReader<PolicyValue> | PatternReader<PolicyValue>);

/**
 * Defines a condition operator. It gets `IfExists` and the set prefixes for free.
 *
 * @example
 * const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
 * const EndsWith = defineOperator({
 *   negated: 'NotEndsWith',
 *   readPolicy: text,
 *   readRequest: text,
 *   test: (request, suffix) => request.endsWith(suffix),
 * });
 * new PBAC(policies, { conditions: { EndsWith } });
 */
export function defineOperator<PolicyValue, RequestValue>(
  definition: Operator<PolicyValue, RequestValue>,
): Operator<PolicyValue, RequestValue> {
  const { expects, types, negated, readPolicy, readPattern, readRequest, test } = definition;
  const functions = [readPolicy ?? readPattern, readRequest, test];
  if (functions.some((part) => typeof part !== 'function') || (readPolicy && readPattern)) {
    throw new TypeError('An operator needs readRequest, test, and readPolicy or readPattern.');
  }
  // Every operator gets the same fields in the same order, which keeps their call sites fast.
  const operator = { expects, types, negated, readPolicy, readPattern, readRequest, test };
  // An instance of a class may have fields of its own, so only a plain object is checked.
  const unknownPart =
    isPlain(definition) && Object.keys(definition).find((name) => !Object.hasOwn(operator, name));
  if (unknownPart)
    throw new TypeError(
      `An operator has no part ${JSON.stringify(unknownPart)}. Its parts are ${Object.keys(operator).join(', ')}.`,
    );
  return Object.freeze(operator) as Operator<PolicyValue, RequestValue>;
}

const ownReaders = new WeakSet<object>();

/** `defineOperator` for the library's own operators, which get ids, decimals and dates as plain values. */
export function ownOperator<PolicyValue, RequestValue>(
  definition: Operator<PolicyValue, RequestValue>,
): Operator<PolicyValue, RequestValue> {
  ownReaders.add(definition.readRequest).add(definition.readPolicy ?? definition.readRequest);
  return defineOperator(definition);
}

/** Whether the operator gets values as the application gave them, and so may look into an object. */
export function takesRawValues({ readRequest, readPolicy = readRequest }: Operator): boolean {
  return !ownReaders.has(readRequest) || !ownReaders.has(readPolicy);
}

/** Operators that use this test have their values looked up in a set. */
export function equals(request: unknown, policy: unknown): boolean {
  return request === policy;
}
