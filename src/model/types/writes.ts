// What `assertWrite` takes and gives. It follows `../assert-write.ts`.
import type { OwnAction, ResourceIn } from './actions.js';
import type { NamesInAny, Setting } from './basics.js';
import type { Linked } from './records.js';
import type {
  AttributesOf,
  FieldsOf,
  IsUntyped,
  Link,
  LinksOf,
  ResourceOf,
  TopOf,
} from './resources.js';
import type { ValueOf } from './values.js';

/** A relation changes only through its foreign key, which in Mongoose may have the same name. */
type RelationNames<Links> = Links extends Link ? Exclude<Links['name'], Links['by']> : never;

type WritableName<D, Name> = Exclude<
  TopOf<FieldsOf<D, Name>>,
  RelationNames<LinksOf<ResourceOf<D, Name>>>
>;

/** A declared part may be written by its dotted path, unless it belongs to a relation or an attribute. */
type WritablePart<D, Name, Resource = ResourceOf<D, Name>> = Exclude<
  Extract<FieldsOf<D, Name>, `${string}.${string}`>,
  `${(keyof AttributesOf<Resource> | keyof Setting<Resource, 'relations', object> | Setting<LinksOf<Resource>, 'name'>) & string}.${string}`
>;

type CheckedChange<D, Name extends string, Field> = string extends Field
  ? unknown
  : Field extends WritableName<D, Name> | WritablePart<D, Name>
    ? Field extends keyof AttributesOf<ResourceOf<D, Name>>
      ? ValueOf<Setting<AttributesOf<ResourceOf<D, Name>>, Field>> | undefined
      : unknown
    : `${Field & string} is not a field of ${Name}`;

export type CheckedChanges<D, Action, Changes> =
  IsUntyped<D> extends true
    ? object
    : [Changes] extends [object]
      ? { [Field in NamesInAny<Changes>]?: CheckedChange<D, ResourceIn<Action>, Field> }
      : object;

type CheckedRelation<D, Name extends string, Relation, Links = LinksOf<ResourceOf<D, Name>>> = [
  Extract<Links, { name: Relation }>,
] extends [infer One extends Link]
  ? [One] extends [never]
    ? `${Relation & string} is not a to-one relation of ${Name}`
    : Linked<D, One> | null | undefined
  : never;

export type CheckedRelated<D, Action, Related> =
  IsUntyped<D> extends true
    ? object
    : { [Relation in NamesInAny<Related>]?: CheckedRelation<D, ResourceIn<Action>, Relation> };

/** The properties that surely have a value, and that a new record therefore need not have itself. */
export type SurelyGiven<Holder> = unknown extends Holder
  ? string
  : { [Name in keyof Holder]-?: undefined extends Holder[Name] ? never : Name }[keyof Holder];

/** A list that is written in the call is inferred as read-only, which an ORM would refuse. */
type Writable<Value> = Value extends readonly unknown[]
  ? Value extends unknown[]
    ? Value
    : [...Value]
  : Value;

/** The changes of a creation, or those of an update without the values that were only sent back. */
export type Written<D, Action, Changes> = unknown extends Changes
  ? Changes
  : [Action] extends [OwnAction<D, 'create'>]
    ? { -readonly [Field in keyof Changes]: Writable<Changes[Field]> }
    : { -readonly [Field in keyof Changes]?: Writable<Changes[Field]> };

type IdOf<Ref> = Ref extends { _id: infer Id } ? Id : Ref extends { id: infer Id } ? Id : Ref;

/** The fields of a new record, without its id. Of a Mongoose `ref`, it has the id. */
export type WrittenDraft<D, Action, Draft> = Draft extends unknown
  ? {
      -readonly [
        Field in keyof Draft as Exclude<
          Extract<Field, WritableName<D, ResourceIn<Action>>>,
          Setting<ResourceOf<D, ResourceIn<Action>>, 'id', 'id'>
        >
      ]: Field extends Setting<LinksOf<ResourceOf<D, ResourceIn<Action>>>, 'name'>
        ? IdOf<Draft[Field]>
        : Writable<Draft[Field]>;
    }
  : never;
