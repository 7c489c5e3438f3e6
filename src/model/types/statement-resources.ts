// Checks a statement's `Resource` against its actions.
import type { AdminAction } from '../../admin/actions.js';
import type { OwnAction, RecordAction, ResourceIn } from './actions.js';
import type { IsNever, IsOpen, Or } from './basics.js';
import type { VariableFault } from './variables.js';

/** What the resources of these actions start with. One that ends in no slash is a whole name. */
export type StartsFor<D, Action> =
  | `${ResourceIn<Extract<Action, RecordAction<D>>>}/`
  | ResourceIn<Extract<Action, OwnAction<D, 'no-record'>>>
  | (Action extends AdminAction ? 'policy/' | 'role/' | 'user/' : never);

type Before<Text, Mark extends string> = Text extends `${infer Start}${Mark}${string}`
  ? Start
  : Text;

/** The text up to its first wildcard or variable. */
type StemOf<Text> = Before<Before<Before<Text, '*'>, '?'>, '$'> & string;

type Fitting<Text, Start> = Start extends string
  ? Text extends (Start extends `${string}/` ? `${Start}${string}` : Start)
    ? Start
    : Text extends StemOf<Text>
      ? never
      : Extract<Start, `${StemOf<Text>}${string}`>
  : never;

type CheckedResource<D, Heads, Starts, Text> = Text extends string
  ? IsOpen<Text> extends true
    ? Text
    : Or<
        VariableFault<D, Heads, Text>,
        string extends Starts
          ? Text
          : IsNever<Fitting<Text, Starts>> extends true
            ? `${Text} cannot be a resource of this statement's actions`
            : Text
      >
  : string;

/** `Starts` is `string` if any resource will do. */
export type CheckedResources<D, Heads, Starts, Given> = Given extends readonly unknown[]
  ? { readonly [At in keyof Given]: CheckedResource<D, Heads, Starts, Given[At]> }
  : CheckedResource<D, Heads, Starts, Given>;
