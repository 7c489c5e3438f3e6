// The keys that policies may read. It follows `../catalog.ts`.
import type { AdminAction } from '../../admin/actions.js';
import type { RecordAction, ResourceIn } from './actions.js';
import type { IsList, ListedValuesOf, TypeNameOf } from './attributes.js';
import type { Setting } from './basics.js';
import type { ContextAttributes, ContextHead } from './context.js';
import type {
  AttributesOf,
  Link,
  LinksOf,
  ListsOf,
  ResourceName,
  ResourceOf,
} from './resources.js';

/** A key that holds a value, or a list of values. */
export interface ValueKey {
  type: string;
  isList: boolean;
  values: string;
}

/** A key that holds a list of objects. */
export interface MembersKey {
  members: unknown;
}

type PolicyType<Name> = Name extends 'uuid' | 'objectId'
  ? 'string'
  : Name extends 'integer'
    ? 'number'
    : Name;

/** `never` if there is no such attribute. */
export type AttributeKey<Attributes, Name, IsGathered = false> = Name extends keyof Attributes
  ? {
      type: PolicyType<TypeNameOf<Attributes[Name]>>;
      isList: IsGathered extends true ? true : IsList<Attributes[Name]>;
      values: ListedValuesOf<Attributes[Name]>;
    }
  : never;

type KeyThroughList<Lists, Name, List = keyof Lists> = List extends keyof Lists & string
  ? Name extends `${List}${infer Separator}${infer Inner}`
    ? Separator extends '.' | ':' | '/'
      ? AttributeKey<Lists[List], Inner, true>
      : never
    : never
  : never;

type RecordKey<Resource, Name> = Name extends keyof AttributesOf<Resource>
  ? AttributeKey<AttributesOf<Resource>, Name>
  : Name extends keyof ListsOf<Resource>
    ? { members: Setting<ListsOf<Resource>, Name> }
    : KeyThroughList<ListsOf<Resource>, Name>;

type AllLinks<D, Name = ResourceName<D>> = Name extends unknown
  ? LinksOf<ResourceOf<D, Name>>
  : never;

type ResourceWithHead<D, Head> =
  Head extends ResourceName<D> ? Head : Setting<Extract<AllLinks<D>, { head: Head }>, 'target'>;

/** A `ValueKey` or a `MembersKey`, or `never` if the model has no such key. */
export type KeyNamed<D, Key> = Key extends `${infer Head}:${infer Name}`
  ? Head extends ContextHead<D>
    ? AttributeKey<ContextAttributes<D, Head>, Name>
    : Head extends 'pbac'
      ? AttributeKey<{ user: 'string' }, Name>
      : RecordKey<ResourceOf<D, ResourceWithHead<D, Head>>, Name>
  : never;

/** `Seen` ends a circle of parents, which `defineModel` refuses when it runs. */
type LinkedHeads<D, Links, Seen> = Links extends Link
  ? | Links['head']
    | (Links['isParent'] extends true
        ? Links['target'] extends Seen
          ? never
          : LinkedHeads<D, LinksOf<ResourceOf<D, Links['target']>>, Seen | Links['target']>
        : never)
  : never;

type HeadsOf<D, Name> = Name extends unknown
  ? Name | LinkedHeads<D, LinksOf<ResourceOf<D, Name>>, Name>
  : never;

/** The first parts of the keys that exist for at least one of the actions. */
export type HeadsFor<D, Action> =
  | ContextHead<D>
  | HeadsOf<D, ResourceIn<Extract<Action, RecordAction<D>>>>
  | (Action extends AdminAction ? 'pbac' : never);

/** The text of the error for a key that a statement cannot read, or `never`. */
export type KeyFault<D, Heads, Key extends string, Noun extends string> = [
  KeyNamed<D, Key>,
] extends [never]
  ? `Unknown ${Noun} ${Key}`
  : Key extends `${Heads & string}:${string}`
    ? never
    : `${Key} does not exist for this statement's actions`;
