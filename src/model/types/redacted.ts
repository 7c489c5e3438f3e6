// What `redact` gives.
import type { Filtered } from '../../fields/filtered.js';
import type { TopOf } from './resources.js';

type Beneath<Field, Name> = Field extends `${Name & string}.${infer Rest}` ? Rest : never;

type DeclaredParts<Value, Field> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Member)[]
    ? DeclaredParts<Member, Field>[]
    : Value extends object
      ? {
          -readonly [Name in keyof Value as Extract<Name, TopOf<Field>>]?: Name extends Field
            ? Filtered<Value[Name]>
            : DeclaredParts<Value[Name], Beneath<Field, Name>>;
        }
      : Value;

/** The declared fields of a record, or of each in a list. Any of them may have been left out. */
export type Redacted<Given, Field> = string extends Field
  ? Filtered<Given>
  : unknown extends Given
    ? { [Name in TopOf<Field> & string]?: unknown }
    : DeclaredParts<Given, Field>;
