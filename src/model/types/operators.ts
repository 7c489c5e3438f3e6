// Reads an operator's name, as `conditions/registry.ts` does at run time.
import type { Empty, Setting } from './basics.js';

type Comparison =
  'Equals' | 'NotEquals' | 'LessThan' | 'LessThanEquals' | 'GreaterThan' | 'GreaterThanEquals';

/** The types of keys that each built-in operator fits. */
type BuiltIn = Record<
  | `String${'' | 'Not'}${'Equals' | 'EqualsIgnoreCase' | 'Like'}`
  | `Arn${'' | 'Not'}${'Equals' | 'Like'}`,
  'string' | 'arn'
> &
  Record<`Numeric${Comparison}`, 'number'> &
  Record<`Date${Comparison}`, 'date'> &
  Record<`Binary${'' | 'Not'}Equals`, 'binary'> &
  Record<`${'' | 'Not'}IpAddress`, 'ip'> &
  Record<'Bool', 'boolean'>;

export type PlainOperator<D> =
  keyof BuiltIn | 'Null' | 'AnyMember' | 'NoMember' | 'EveryMember' | keyof Custom<D>;

/** The operator that an error suggests for each type of key. */
export interface OperatorFor {
  string: 'StringEquals';
  number: 'NumericEquals';
  boolean: 'Bool';
  date: 'DateLessThan';
  ip: 'IpAddress';
  arn: 'ArnLike';
  binary: 'BinaryEquals';
}

/** An operator as a policy names it. */
export interface Form {
  name: string;
  kind: 'built-in' | 'custom' | 'presence' | 'members';
  /** The types of keys that it fits. */
  types: string;
  takesList: boolean;
}

type Custom<D> = Setting<D, 'operators', Empty>;

/** An operator's type does not hold the name of its negation, so any place for `Not` is accepted. */
type CustomNamed<D, Base> = Base extends keyof Custom<D>
  ? Custom<D>[Base]
  : Base extends `${infer Start}Not${infer Rest}`
    ? Setting<Custom<D>, `${Start}${Rest}`>
    : never;

type FormFrom<D, Name, Base, HasPrefix> = Base extends keyof BuiltIn
  ? { name: Name; kind: 'built-in'; types: BuiltIn[Base]; takesList: HasPrefix }
  : Name extends `${'' | 'ForAnyValue:' | 'ForAllValues:'}Null`
    ? { name: Name; kind: 'presence'; types: string; takesList: true }
    : [CustomNamed<D, Base>] extends [never]
      ? Name extends 'AnyMember' | 'NoMember' | 'EveryMember'
        ? { name: Name; kind: 'members'; types: never; takesList: true }
        : never
      : {
          name: Name;
          kind: 'custom';
          types: string;
          takesList: CustomNamed<D, Base> extends { readRequest: unknown } ? HasPrefix : true;
        };

type WithoutSuffix<Name> = Name extends `${infer Base}IfExists` ? Base : Name;

/** A `Form`, or `never` if there is no such operator. */
export type FormNamed<D, Name> = Name extends `ForAnyValue:${infer Rest}`
  ? FormFrom<D, Name, WithoutSuffix<Rest>, true>
  : Name extends `ForAllValues:${infer Rest}`
    ? FormFrom<D, Name, WithoutSuffix<Rest>, true>
    : FormFrom<D, Name, WithoutSuffix<Name>, false>;
