// Checks the values of one key in a condition.
import type { IsNever, IsOpen, Matching, Or } from './basics.js';
import type { Form } from './operators.js';
import type { VariableFault, WithVariable } from './variables.js';

type Scalar = string | number | bigint | boolean;

type CheckedFlag<Value> = Value extends boolean | 0 | 1
  ? Value
  : number extends Value
    ? Value
    : Lowercase<Value & string> extends infer Text extends 'true' | 'false'
      ? IsNever<Text> extends true
        ? boolean
        : Value
      : boolean;

type CanMatch<Text extends string, Name, Listed extends string> = Name extends
  `${string}Like${string}` | `${string}Arn${string}`
  ? Extract<Listed, Matching<Text>>
  : Name extends `${string}IgnoreCase${string}`
    ? Extract<Lowercase<Listed>, Lowercase<Text>>
    : Extract<Listed, Text>;

/** A value that no record can have matches nothing, which would disarm a Deny. */
type CheckedText<Value extends Scalar, Name, Listed extends string> = string extends Listed
  ? Value
  : IsNever<CanMatch<`${Value}`, Name, Listed>> extends true
    ? Listed
    : Value;

type CheckedLiteral<
  Value,
  Under extends Form,
  Listed extends string,
> = Under['kind'] extends 'custom'
  ? Value
  : Under['kind'] extends 'presence'
    ? CheckedFlag<Value>
    : Under['types'] extends 'boolean'
      ? CheckedFlag<Value>
      : Under['types'] extends 'number'
        ? Value extends number | bigint | `${number}`
          ? Value
          : number
        : Under['types'] extends 'date'
          ? Value extends string | number | bigint
            ? Value
            : string | number
          : Under['types'] extends 'ip' | 'binary'
            ? string
            : Value extends Scalar
              ? CheckedText<Value, Under['name'], Listed>
              : string;

type CheckedValue<D, Heads, Value, Under extends Form, Listed extends string> = Value extends string
  ? IsOpen<Value> extends true
    ? Value
    : Value extends WithVariable
      ? Or<VariableFault<D, Heads, Value, Under>, Value>
      : CheckedLiteral<Value, Under, Listed>
  : CheckedLiteral<Value, Under, Listed>;

/** The values as they are, but with what is expected in place of each faulty one. */
export type CheckedValues<
  D,
  Heads,
  Values,
  Under extends Form,
  Listed extends string,
> = Values extends readonly unknown[]
  ? { readonly [At in keyof Values]: CheckedValue<D, Heads, Values[At], Under, Listed> }
  : CheckedValue<D, Heads, Values, Under, Listed>;
