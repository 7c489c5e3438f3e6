// Reads an attribute's definition, as `schema/attribute.ts` does at run time.

type TypeOf<Attribute> = Attribute extends { readonly type: infer Type } ? Type : Attribute;

type WithoutMarks<Type> = Type extends `${infer Name}?`
  ? WithoutMarks<Name>
  : Type extends `${infer Name}[]`
    ? Name
    : Type;

/** The name of the type, without `[]` and `?`. */
export type TypeNameOf<Attribute> =
  TypeOf<Attribute> extends string ? WithoutMarks<TypeOf<Attribute>> : 'string';

export type IsList<Attribute> = TypeOf<Attribute> extends `${string}[]${'' | '?'}` ? true : false;

export type IsOptional<Attribute> =
  TypeOf<Attribute> extends readonly (infer Value)[]
    ? null extends Value
      ? true
      : false
    : TypeOf<Attribute> extends `${string}?`
      ? true
      : false;

/** The listed values, or `string` if there is no such list. */
export type ListedValuesOf<Attribute> =
  TypeOf<Attribute> extends readonly (infer Value)[] ? Value & string : string;
