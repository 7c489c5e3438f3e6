// What a record must have for a decision. It follows `../record-reader.ts`.
import type { AdminAction } from '../../admin/actions.js';
import type { OwnAction, ResourceIn } from './actions.js';
import type { IsOptional } from './attributes.js';
import type { AllOf, Flat, Setting } from './basics.js';
import type { AttributesOf, IsUntyped, Link, LinksOf, ListsOf, ResourceOf } from './resources.js';
import type { ListOf, ValueOf } from './values.js';

/** The object, in which the named properties may be missing. */
type Loosened<Shape, Names> = [Names] extends [never]
  ? Flat<Shape>
  : Flat<
      { [Name in keyof Shape as Exclude<Name, Names>]: Shape[Name] } & {
        [Name in keyof Shape as Extract<Name, Names>]?: Shape[Name] | undefined;
      }
    >;

type MayBeMissing<D, Names> = true extends Setting<D, 'optionalMayBeMissing'> ? Names : never;

type MissingNames<D, Attributes> =
  true extends Setting<D, 'optionalMayBeMissing'> ? OptionalNames<Attributes> : never;

type OptionalNames<Attributes> = {
  [Name in keyof Attributes]: IsOptional<Attributes[Name]> extends true ? Name : never;
}[keyof Attributes];

type Values<Attributes> = { -readonly [Name in keyof Attributes]: ValueOf<Attributes[Name]> };

type Member<D, Attributes> = Loosened<Values<Attributes>, MissingNames<D, Attributes>>;

/** The record that a relation points to. Only a parent's own relations are followed further. */
export type Linked<D, One extends Link> = One['isParent'] extends true
  ? StoredRecord<D, One['target']>
  : Shape<D, ResourceOf<D, One['target']>, never, never>;

type Shape<D, Resource, Links, AlsoMissing> = Loosened<
  Values<AttributesOf<Resource>> & {
    -readonly [Name in keyof ListsOf<Resource>]: ListOf<Member<D, ListsOf<Resource>[Name]>>;
  } & {
    [One in Links & Link as One['name']]:
      Linked<D, One> | (One['isOptional'] extends true ? null : never);
  },
  AlsoMissing | MissingNames<D, AttributesOf<Resource>> | MayBeMissing<D, OptionalLinks<Links>>
>;

type OptionalLinks<Links> = Links extends { isOptional: true; name: infer Name } ? Name : never;

export type StoredRecord<D, Name> =
  IsUntyped<D> extends true
    ? object
    : Shape<D, ResourceOf<D, Name>, LinksOf<ResourceOf<D, Name>>, never>;

/** A new record may leave out an optional relation only if its foreign key is `null`. */
type LoadedOrNull<D, Links, Given> = Links extends Link & { isOptional: true }
  ? [Extract<Given, Links['name'] | Links['by']>] extends [never]
    ? [
        | { [Name in Links['name']]: object | null }
        | { [Name in Links['by'] & string]: null }
        | MayBeMissing<D, unknown>,
      ]
    : never
  : never;

type WithNullable<Holder, Id> = Flat<{
  [Name in keyof Holder]: Name extends Id ? Holder[Name] | null : Holder[Name];
}>;

/** A record that has no id and no members yet. `Given` names what a write supplies beside it. */
export type NewRecord<D, Name, Given = never, Resource = ResourceOf<D, Name>> = [
  Setting<Resource, 'id', 'id'>,
  LinksOf<Resource>,
] extends [infer Id, infer Links]
  ? WithNullable<
      Shape<D, Resource, Links, Id | keyof ListsOf<Resource> | OptionalLinks<Links> | Given>,
      Id
    > &
      AllOf<LoadedOrNull<D, Links, Given>>
  : never;

type SubjectOfEach<D, Action, Given> =
  Action extends OwnAction<D, 'stored'>
    ? [StoredRecord<D, ResourceIn<Action>>]
    : Action extends OwnAction<D, 'create'>
      ? [NewRecord<D, ResourceIn<Action>, Given>]
      : Action extends AdminAction
        ? [string]
        : [`${Action & string} takes no record`];

/** What an action is asked about. If the action is one of several, it must fit them all. */
export type Subject<D, Action, Given = never> =
  IsUntyped<D> extends true ? object | string : AllOf<SubjectOfEach<D, Action, Given>>;
