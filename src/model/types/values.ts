// What an application may give for each type of attribute. It follows `fits` in `../values.ts`.
// Objects are described by their shapes, since a project has the types of only its own libraries.
import type { IsList, IsOptional, ListedValuesOf, TypeNameOf } from './attributes.js';

type IdObject = { toHexString(): string };
type DecimalObject = { toFixed(): string; toJSON(): string };
type BsonNumber = { readonly _bsontype: 'Decimal128' | 'Double' | 'Int32' | 'Long' };
type BsonBinary = { readonly _bsontype: 'Binary' };
/** A date of Day.js, Luxon or Temporal. */
type DateObject = { toJSON(): string | null };

/** Drivers give 64-bit integers and decimals as text. */
type NumberValue = number | bigint | string | DecimalObject | BsonNumber;

interface ValuesByType {
  string: string | IdObject;
  uuid: string | IdObject;
  objectId: string | IdObject;
  integer: NumberValue;
  number: NumberValue;
  /** SQLite and MySQL give 0 and 1, which their drivers declare as `number`. */
  boolean: boolean | number;
  date: Date | string | number | bigint | DateObject;
  ip: string;
  arn: string;
  binary: Uint8Array | ArrayBuffer | string | BsonBinary;
}

export type ListOf<Member> = [Member] extends [unknown]
  ? readonly Member[] | ReadonlySet<Member>
  : never;

/** An attribute with listed values takes any string, since that is how ORMs type a text column. */
type OneValue<Attribute> =
  string extends ListedValuesOf<Attribute>
    ? ValuesByType[TypeNameOf<Attribute> & keyof ValuesByType]
    : string;

export type ValueOf<Attribute> = [Attribute] extends [unknown]
  ? | (IsList<Attribute> extends true ? ListOf<OneValue<Attribute>> : OneValue<Attribute>)
    | (IsOptional<Attribute> extends true ? null : never)
  : never;
