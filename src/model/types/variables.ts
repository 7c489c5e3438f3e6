// Finds and checks the variables in a text. It follows `policy/template.ts` and `catalog-check.ts`.
import type { Or } from './basics.js';
import type { KeyFault, KeyNamed, ValueKey } from './keys.js';
import type { Form, OperatorFor } from './operators.js';

type Trimmed<Text> = Text extends ` ${infer Rest}`
  ? Trimmed<Rest>
  : Text extends `${infer Rest} `
    ? Trimmed<Rest>
    : Text;

/** The key, without a default. An escape such as `${*}` has none. */
type KeyIn<Inside> = Inside extends '*' | '?' | '$'
  ? never
  : Trimmed<Inside extends `${infer Key},${string}` ? Key : Inside>;

type KeysBetween<
  Text,
  Open extends string,
  Close extends string,
> = Text extends `${string}${Open}${infer Inside}${Close}${infer Rest}`
  ? KeyIn<Inside> | KeysBetween<Rest, Open, Close>
  : never;

type VariablesIn<Text> = KeysBetween<Text, '${', '}'> | KeysBetween<Text, '$<', '>'>;

export type WithVariable = `${string}$${'{' | '<'}${string}`;

type IsOneVariable<Text> = Text extends `\${${string}}${infer Rest}`
  ? Rest extends ''
    ? true
    : false
  : Text extends `$<${string}>${infer Rest}`
    ? Rest extends ''
      ? true
      : false
    : false;

type FaultWithinText<Known, Key extends string> = Known extends {
  isList: false;
  type: Exclude<keyof OperatorFor, 'binary'>;
}
  ? never
  : `The variable ${Key} cannot stand within text`;

type FaultAsValue<Known, Key extends string, Under extends Form> = Under['kind'] extends 'built-in'
  ? Known extends ValueKey
    ? Known['type'] extends Under['types']
      ? never
      : `The variable ${Key} has the type ${Known['type']}, which does not fit ${Under['name']}`
    : `The variable ${Key} is a list of objects, which does not fit ${Under['name']}`
  : never;

/** The text of the error for a faulty variable, or `never`. `Under` is the operator, in a condition. */
export type VariableFault<
  D,
  Heads,
  Text,
  Under = undefined,
  Key = VariablesIn<Text>,
> = Key extends string
  ? Or<
      KeyFault<D, Heads, Key, 'variable'>,
      [Under, IsOneVariable<Text>] extends [infer One extends Form, true]
        ? FaultAsValue<KeyNamed<D, Key>, Key, One>
        : FaultWithinText<KeyNamed<D, Key>, Key>
    >
  : never;
