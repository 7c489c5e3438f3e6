// Checks a `Condition` by the rules of `validate/catalog-check.ts`.
//
// A check gives a type that the condition must fit. It has the condition's own shape, and in place
// of each mistake the text of the error. So the compiler points at the mistake and prints that text.
// This also finds a wrong name in a piece that comes from a constant, where the compiler's own check
// for unknown properties does not look.
import type { IsOpen, NamesInAny, Or, ValueInAny } from './basics.js';
import type { CheckedValues } from './condition-values.js';
import type { AttributeKey, KeyFault, KeyNamed, MembersKey, ValueKey } from './keys.js';
import type { Form, FormNamed, OperatorFor } from './operators.js';
import type { ConditionOutline, IsBlank, KeysOutline } from './outline.js';

type Suggested<Known extends ValueKey> =
  `${Known['isList'] extends true ? 'ForAnyValue:' : ''}${OperatorFor[Known['type'] & keyof OperatorFor]}`;

type CheckedValueKey<
  D,
  Heads,
  Under extends Form,
  Key extends string,
  Known extends ValueKey,
  Values,
> = Under['kind'] extends 'members'
  ? `${Under['name']} needs a list of objects, and ${Key} is not one`
  : Known['type'] extends Under['types']
    ? [Known['isList'], Under['takesList']] extends [true, false]
      ? `${Key} is a list. Use ForAnyValue:${Under['name']} or ForAllValues:${Under['name']}`
      : CheckedValues<D, Heads, Values, Under, Known['values']>
    : `${Under['name']} does not fit ${Key}, whose type is ${Known['type']}. Use an operator such as ${Suggested<Known>}`;

type CheckedKnownKey<
  D,
  Heads,
  Under extends Form,
  Key extends string,
  Known,
  Values,
> = Known extends ValueKey
  ? CheckedValueKey<D, Heads, Under, Key, Known, Values>
  : Known extends MembersKey
    ? Under['kind'] extends 'members'
      ? CheckedCondition<D, Heads, Values, { name: Key; members: Known['members'] }>
      : Under['kind'] extends 'built-in'
        ? `${Key} is a list of objects. Use AnyMember`
        : CheckedValues<D, Heads, Values, Under, string>
    : never;

type CheckedKey<D, Heads, Within, Under extends Form, Key extends string, Values> =
  IsOpen<Key> extends true
    ? unknown
    : Within extends { name: infer List extends string; members: infer Members }
      ? Key extends keyof Members
        ? CheckedKnownKey<D, Heads, Under, Key, AttributeKey<Members, Key>, Values>
        : `The members of ${List} have no key ${Key}`
      : Or<
          KeyFault<D, Heads, Key, 'key'>,
          CheckedKnownKey<D, Heads, Under, Key, KeyNamed<D, Key>, Values>
        >;

type CheckedOperator<D, Heads, Within, Name extends string, Keys, Under = FormNamed<D, Name>> =
  IsOpen<Name> extends true
    ? unknown
    : [Under] extends [never]
      ? `Unknown operator ${Name}`
      : [Keys] extends [object]
        ? IsBlank<Keys> extends true
          ? KeysOutline<D, Heads, Within>
          : {
              [Key in NamesInAny<Keys> & string]?:
                CheckedKey<D, Heads, Within, Under & Form, Key, ValueInAny<Keys, Key>> | undefined;
            }
        : object;

/** `Heads` are those of the keys that may be read. `Within` is the list, under `AnyMember` and its like. */
export type CheckedCondition<D, Heads, Condition, Within = undefined> = [Condition] extends [object]
  ? IsBlank<Condition> extends true
    ? ConditionOutline<D>
    : {
        [Name in NamesInAny<Condition> & string]?:
          CheckedOperator<D, Heads, Within, Name, ValueInAny<Condition, Name>> | undefined;
      }
  : object;
