// The keys that no record gives. It follows `readContext` in `../schema/schema.ts`.
import type { Empty, Setting } from './basics.js';
import type { IsUntyped } from './resources.js';
import type { ValueOf } from './values.js';

interface BuiltIn {
  user: { id: 'string?'; tenant: 'string?'; roles: 'string[]' };
  req: { CurrentTime: 'date' };
}

type Declared<D> = Setting<D, 'context', Empty>;

export type ContextHead<D> = keyof BuiltIn | keyof Declared<D>;

export type ContextAttributes<D, Head, Own = Setting<Declared<D>, Head, Empty>> = Own &
  Omit<Setting<BuiltIn, Head, Empty>, keyof Own>;

/** A model need not say that its users or tenants have numbers as ids. */
type NumericId<Head, Name> = [Head, Name] extends ['user', 'id' | 'tenant']
  ? number | bigint
  : never;

type Part<Head, Attributes> = Attributes extends unknown
  ? {
      [Name in keyof Attributes]?: ValueOf<Attributes[Name]> | NumericId<Head, Name> | undefined;
    }
  : never;

/** Each part is optional, since a view or a guard may give it. */
export type CallerContext<D> =
  IsUntyped<D> extends true
    ? object
    : { [Head in ContextHead<D>]?: Part<Head, ContextAttributes<D, Head>> | undefined };
