// Reads the resources of a definition, as `schema/resource.ts` does at run time.
import type { IsOptional } from './attributes.js';
import type { Empty, NamesIn, Setting, Spelled } from './basics.js';

export type ResourceName<D> = D extends { readonly resources: infer Resources }
  ? NamesIn<Resources>
  : never;

/** The compiler does not know the definition's names. Such a model is checked only at run time. */
export type IsUntyped<D> = string extends keyof Setting<D, 'resources'> ? true : false;

export type ResourceOf<D, Name> = Setting<Setting<D, 'resources'>, Name, Empty>;

export type AttributesOf<Resource> = Setting<Resource, 'attributes', Empty>;

type RelationsOf<Resource> = Setting<Resource, 'relations', Empty>;

/** The attributes of a member, by the name of each to-many relation. */
export type ListsOf<Resource> = {
  [
    Name in keyof RelationsOf<Resource> as 'many' extends keyof RelationsOf<Resource>[Name]
      ? Name
      : never
  ]: Setting<RelationsOf<Resource>[Name], 'many'>;
};

export type Unmarked<Name> = Name extends `${infer Plain}?` ? Plain : Name;

type ParentName<Resource> = Unmarked<Setting<Resource, 'parent'>>;

/** A to-one relation. */
export interface Link {
  name: string;
  target: unknown;
  head: unknown;
  by: unknown;
  isParent: boolean;
  isOptional: boolean;
}

/** The to-one relations as a union of `Link`s. The parent is one of them. */
export type LinksOf<Resource> = LinkNamed<
  Resource,
  Exclude<keyof RelationsOf<Resource>, keyof ListsOf<Resource>> | ParentName<Resource>
>;

type LinkNamed<Resource, Name> = Name extends string
  ? LinkFrom<
      Resource,
      Name,
      Setting<RelationsOf<Resource>, Name, { one: Name }>,
      Name extends ParentName<Resource> ? true : false
    >
  : never;

type LinkFrom<
  Resource,
  Name extends string,
  Relation,
  IsParent,
  Target = Unmarked<Setting<Relation, 'one'>>,
  By = Setting<Relation, 'by', `${Name}Id`>,
> = {
  name: Name;
  target: Target;
  head: Setting<Relation, 'as', IsParent extends true ? Target : Name>;
  by: By;
  isParent: IsParent;
  isOptional: Setting<Relation, 'one'> extends `${string}?`
    ? true
    : `${Name}?` extends Setting<Resource, 'parent'>
      ? true
      : IsOptional<Setting<AttributesOf<Resource>, By, 'string'>>;
};

/** The declared fields, as dotted paths. */
export type FieldsOf<D, Name> =
  IsUntyped<D> extends true
    ? string
    : Name extends unknown
      ? ResourceOf<D, Name> extends { readonly fields: readonly (infer Field extends string)[] }
        ? Field
        : NamesIn<AttributesOf<ResourceOf<D, Name>>>
      : never;

/** The property that holds a field: `address` for `address.city`. */
export type TopOf<Field> = Field extends `${infer Top}.${string}` ? Top : Field;

/** `Given` if it lies beneath a declared field, and otherwise the fields, one of which it must be. */
export type CheckedField<Given, Field extends string> = Given extends
  `${Field}.${string}` | undefined
  ? Given
  : Given extends Field
    ? Given
    : Spelled<Field>;
