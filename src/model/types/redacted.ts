// What `redact` gives.
import type { Filtered } from '../../fields/filtered.js';
import type { TopOf } from './resources.js';

type Beneath<Field, Name> = Field extends `${Name & string}.${infer Rest}` ? Rest : never;

/** Of a to-one relation among the fields, only the id is shown, in whatever type the driver gives it. */
type DeclaredParts<Value, Field, Relation = never> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Member)[]
    ? DeclaredParts<Member, Field, Relation>[]
    : Value extends object
      ? {
          -readonly [Name in keyof Value as Extract<Name, TopOf<Field>>]?: Name extends Field
            ? Name extends Relation
              ? unknown
              : Filtered<Value[Name]>
            : DeclaredParts<Value[Name], Beneath<Field, Name>>;
        }
      : Value;

/** The declared fields of a record, or of each in a list. Any of them may have been left out. */
export type Redacted<Given, Field, Relation> = string extends Field
  ? Filtered<Given>
  : unknown extends Given
    ? { [Name in TopOf<Field> & string]?: unknown }
    : DeclaredParts<Given, Field, Relation>;
