// Small tools that the other types of this folder share.
//
// The compiler prints a type by its alias, with all the arguments, and one of those is the whole
// definition. What a conditional type gives has no alias. So a type that can appear in an error, or
// in an application's declarations, is written as the branch of a conditional type.

/** A setting of a definition, or `Default` if it is not given. */
export type Setting<Holder, Name, Default = never> = Name extends keyof Holder
  ? Holder[Name]
  : Default;

/** The same names, in a union that has no alias and so is printed as its members. */
export type Spelled<Names extends string> = [Names] extends [unknown]
  ? (Names extends unknown ? [Names] : never)[0]
  : never;

export type NamesIn<Holder> = Spelled<keyof Holder & string>;

export type Empty = Record<never, never>;

export type IsNever<Type> = [Type] extends [never] ? true : false;

/** `Type`, or `Default` if that is `never`. */
export type Or<Type, Default> = [Type] extends [never] ? Default : Type;

/** An intersection of objects as one object. */
export type Flat<Type> = Type extends unknown ? { [Name in keyof Type]: Type[Name] } : never;

/** What fits each of several types. They come in boxes, so that a union among them stays whole. */
export type AllOf<Boxes> = (Boxes extends [infer Type] ? (value: Type) => void : never) extends (
  value: infer All,
) => void
  ? All
  : never;

/** Whether the compiler does not know the text, as for `string` or `task/${string}`. */
export type IsOpen<Text extends string> = Empty extends Record<Text, true> ? true : false;

/** The names that some member of a union has. */
export type NamesInAny<Union> = Union extends unknown ? keyof Union : never;

/** What the members of a union have under a name. */
export type ValueInAny<Union, Name> = Union extends unknown
  ? Name extends keyof Union
    ? Exclude<Union[Name], undefined>
    : never
  : never;

/** The value itself, or the members of a list. */
export type Each<Given> = Given extends readonly (infer Member)[] ? Member : Given;

/** The texts that a pattern with wildcards can match. `?` is read as `*`, which refuses less. */
export type Matching<Pattern> = Pattern extends `${infer Start}*${infer Rest}`
  ? `${Matching<Start>}${string}${Matching<Rest>}`
  : Pattern extends `${infer Start}?${infer Rest}`
    ? Matching<`${Start}*${Rest extends `?${infer After}` ? After : Rest}`>
    : Pattern & string;

/**
 * `Check`, but hidden from the compiler until it has inferred `Given`. Otherwise it would work
 * through the check for each value in the argument, in search of a contextual type, which takes
 * several times as long as the check itself.
 */
export type OnceInferred<Given, Check> = ([Given] extends [unknown] ? [Check] : never) extends [
  infer Same,
]
  ? Same
  : never;
