// Checks the statements of `model.policy`, in the way that `condition.ts` describes.
// A text that the compiler knows only as `string` passes, and is checked when the call runs.
import type { PolicyStatement } from '../../policy/document.js';
import type { Action, RecordAction, ResourceIn } from './actions.js';
import type {
  Each,
  IsNever,
  IsOpen,
  Matching,
  NamesInAny,
  Or,
  Spelled,
  ValueInAny,
} from './basics.js';
import type { CheckedCondition } from './condition.js';
import type { HeadsFor } from './keys.js';
import type { FieldsOf, IsUntyped } from './resources.js';
import type { CheckedResources, StartsFor } from './statement-resources.js';

type Matched<Known, Pattern> = Pattern extends Known ? Pattern : Extract<Known, Matching<Pattern>>;

/** A wrong name gets the known ones, among which the compiler suggests the closest. */
type CheckedName<Known extends string, Text> = Text extends string
  ? IsOpen<Text> extends true
    ? Text
    : IsNever<Matched<Known, Text>> extends true
      ? Spelled<Known>
      : Text
  : Spelled<Known>;

type CheckedNames<Known extends string, Given> = Given extends readonly unknown[]
  ? { readonly [At in keyof Given]: CheckedName<Known, Given[At]> }
  : CheckedName<Known, Given>;

/** A pattern with `?` may match less than `Matching` says, so it takes no action away. */
type SurelyMatched<Known, Pattern> = Pattern extends `${string}?${string}`
  ? never
  : IsOpen<Pattern & string> extends true
    ? never
    : Matched<Known, Pattern>;

type CoveredBy<D, Statement> = Statement extends { readonly NotAction: infer Patterns }
  ? Exclude<Action<D>, SurelyMatched<Action<D>, Each<Patterns>>>
  : Covered<D, Each<ValueInAny<Statement, 'Action'>>>;

/** An unknown action has its error already, so it counts as all actions and causes no other. */
export type Covered<D, Pattern> = Pattern extends unknown
  ? Or<Matched<Action<D>, Pattern>, Action<D>>
  : never;

/** A field, and the objects that hold it. */
type WithHolders<Field> = Field extends `${infer Top}.${infer Rest}`
  ? Top | `${Top}.${WithHolders<Rest>}`
  : Field & string;

type FieldsFor<D, Actions> = Or<
  WithHolders<FieldsOf<D, ResourceIn<Actions & RecordAction<D>>>>,
  string
>;

type CheckedElement<D, Statement, Actions, Name, Given> = Name extends 'Action' | 'NotAction'
  ? CheckedNames<Action<D>, Given>
  : Name extends 'Condition'
    ? CheckedCondition<D, HeadsFor<D, Actions>, Given>
    : Name extends 'Effect'
      ? string extends Given
        ? string
        : PolicyStatement['Effect']
      : Name extends 'Field' | 'NotField'
        ? CheckedNames<FieldsFor<D, Actions>, Given>
        : Name extends 'Resource' | 'NotResource'
          ? CheckedResources<
              D,
              HeadsFor<D, Actions>,
              'NotAction' extends NamesInAny<Statement> ? string : StartsFor<D, Actions>,
              Given
            >
          : Name extends keyof PolicyStatement
            ? PolicyStatement[Name]
            : `A statement has no element ${Name & string}`;

type CheckedElements<D, Statement, Actions = Or<CoveredBy<D, Statement>, Action<D>>> = [
  Statement,
] extends [unknown]
  ? {
      [Name in NamesInAny<Statement>]?:
        CheckedElement<D, Statement, Actions, Name, ValueInAny<Statement, Name>> | undefined;
    }
  : never;

/** The members of a union are checked as one statement, or a faulty one could pass for another. */
type CheckedStatement<D, Statement> = unknown extends Statement
  ? object
  : 'Effect' extends NamesInAny<Statement>
    ? IsNever<NamesInAny<Statement> & ('Action' | 'NotAction')> extends true
      ? 'A statement needs Action or NotAction'
      : CheckedElements<D, Statement>
    : 'A statement needs an Effect';

type CheckedList<D, List> = List extends unknown
  ? { readonly [At in keyof List]: CheckedStatement<D, List[At]> }
  : never;

type CheckedOneOrMore<D, One, List> =
  IsNever<List> extends true
    ? CheckedStatement<D, One>
    : CheckedList<D, List> | (IsNever<One> extends true ? never : CheckedStatement<D, One>);

/** `infer` keeps the compiler from taking this for a circular constraint on `Given`. */
export type CheckedStatements<D, Given> =
  IsUntyped<D> extends true
    ? object
    : [Given] extends [infer All]
      ? CheckedOneOrMore<D, Exclude<All, readonly unknown[]>, Extract<All, readonly unknown[]>>
      : never;
