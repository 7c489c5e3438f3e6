// Checks the statements of `model.policy`, in the way that `condition.ts` describes.
// A text that the compiler knows only as `string` passes, and is checked when the call runs.
import type { OneOrMore, PolicyStatement } from '../../policy/document.js';
import type { Action, ActionOn, RecordAction, ResourceIn } from './actions.js';
import type {
  Each,
  IsNever,
  IsOpen,
  Matching,
  NamesInAny,
  OnceInferred,
  Or,
  Spelled,
  ValueInAny,
} from './basics.js';
import type { CheckedCondition } from './condition.js';
import type { HeadsFor } from './keys.js';
import type { IsBlank, StatementOutline } from './outline.js';
import type { FieldsOf, IsUntyped, ResourceName } from './resources.js';
import type { CheckedResources, StartsFor } from './statement-resources.js';

type MatchingInAnyCase<Names extends string, Pattern> = Names extends unknown
  ? Lowercase<Names> extends Pattern
    ? Names
    : never
  : never;

/**
 * The first two forms are the usual ones, and need no search through all actions. A pattern ignores
 * letter case, so `*:read` matches `pbac:Read` too. A plain name must be spelled as the model has it.
 */
type ActionsMatching<D, Pattern> =
  Pattern extends Action<D>
    ? Pattern
    : Pattern extends `${infer Name extends ResourceName<D>}:*`
      ? ActionOn<D, Name>
      : Pattern extends `${string}${'*' | '?'}${string}`
        ? MatchingInAnyCase<Action<D>, Matching<Lowercase<Pattern>>>
        : never;

/** A wrong name gets the known ones, among which the compiler suggests the closest. */
type CheckedName<Text, Matches, Known extends string> = Text extends string
  ? IsOpen<Text> extends true
    ? Text
    : IsNever<Matches> extends true
      ? Spelled<Known>
      : Text
  : Spelled<Known>;

type CheckedAction<D, Text> =
  Text extends Action<D> ? Text : CheckedName<Text, ActionsMatching<D, Text>, Action<D>>;

type CheckedActions<D, Given> = Given extends readonly unknown[]
  ? { readonly [At in keyof Given]: CheckedAction<D, Given[At]> }
  : CheckedAction<D, Given>;

type CheckedField<Known extends string, Text> = Text extends Known
  ? Text
  : CheckedName<Text, Extract<Known, Matching<Text>>, Known>;

type CheckedFields<Known extends string, Given> = Given extends readonly unknown[]
  ? { readonly [At in keyof Given]: CheckedField<Known, Given[At]> }
  : CheckedField<Known, Given>;

/** A pattern with `?` may match less than `Matching` says, so it takes no action away. */
type Excepted<D, Pattern> = Pattern extends `${string}?${string}`
  ? never
  : ActionsMatching<D, Pattern>;

/** An unknown action has its error already, so it counts as all actions and causes no other. */
type Covered<D, Pattern> = Pattern extends unknown
  ? Or<ActionsMatching<D, Pattern>, Action<D>>
  : never;

type CoveredBy<D, Statement> = Statement extends { readonly NotAction: infer Patterns }
  ? Exclude<Action<D>, Excepted<D, Each<Patterns>>>
  : Covered<D, Each<ValueInAny<Statement, 'Action'>>>;

/** A field, and the objects that hold it. */
type WithHolders<Field> = Field extends `${infer Top}.${infer Rest}`
  ? Top | `${Top}.${WithHolders<Rest>}`
  : Field & string;

type FieldsFor<D, Actions> = Or<
  WithHolders<FieldsOf<D, ResourceIn<Extract<Actions, RecordAction<D>>>>>,
  string
>;

type CheckedElement<D, Statement, Actions, Name, Given> = Name extends 'Action' | 'NotAction'
  ? CheckedActions<D, Given>
  : Name extends 'Condition'
    ? CheckedCondition<D, HeadsFor<D, Actions>, Given>
    : Name extends 'Effect'
      ? string extends Given
        ? string
        : PolicyStatement['Effect']
      : Name extends 'Field' | 'NotField'
        ? CheckedFields<FieldsFor<D, Actions>, Given>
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
    : IsBlank<Statement> extends true
      ? StatementOutline<D>
      : 'A statement needs an Effect';

type CheckedList<D, List> = List extends unknown
  ? { readonly [At in keyof List]: CheckedStatement<D, List[At]> }
  : never;

type CheckedOneOrMore<D, One, List> =
  IsNever<List> extends true
    ? CheckedStatement<D, One>
    : CheckedList<D, List> | (IsNever<One> extends true ? never : CheckedStatement<D, One>);

/** `Given` is `unknown` while an editor looks for completions. */
type CheckedArgument<D, Given> = unknown extends Given
  ? OneOrMore<StatementOutline<D>>
  : CheckedOneOrMore<D, Exclude<Given, readonly unknown[]>, Extract<Given, readonly unknown[]>>;

export type CheckedStatements<D, Given> =
  IsUntyped<D> extends true ? object : OnceInferred<Given, CheckedArgument<D, Given>>;
