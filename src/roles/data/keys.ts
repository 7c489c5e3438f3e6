// The layout of a store. Each name is percent-encoded, so none can hold the separator.
import { DirectoryError } from '../directory-error.js';

export type DefinitionKind = 'policy' | 'role';
export type Kind = DefinitionKind | 'user' | 'boundary';

/** Where an item is. A scope is a tenant's name or `SHARED`, and a boundary has the name `''`. */
export interface Address<Of extends Kind = Kind> {
  readonly scope: string;
  readonly kind: Of;
  readonly name: string;
}

/** The version of this layout, of the records, and of exports. */
export const FORMAT = 1;
export const FORMAT_KEY = 'format';

export function checkFormat(format: unknown, subject: string): void {
  if (format === FORMAT) return;
  if (typeof format !== 'number' || !(format > FORMAT))
    throw new DirectoryError('unreadable', `${subject} has no known format version.`);
  throw new DirectoryError(
    'newer-format',
    `${subject} has format ${format}, and this version of pbac-engine reads format ${FORMAT}.`,
  );
}

const join = (...parts: string[]) => parts.map(encodeURIComponent).join('/');

export const partsOf = (key: string): string[] => key.split('/').map(decodeURIComponent);

export const itemKey = ({ scope, kind, name }: Address): string => join('item', scope, kind, name);

export const scopePrefix = (scope: string): string => join('item', scope, '');

export const kindPrefix = (scope: string, kind: Kind): string => join('item', scope, kind, '');

export function addressOf(key: string): Address {
  const [, scope, kind, name] = partsOf(key) as [string, string, Kind, string];
  return { scope, kind, name };
}

/** Changes with each policy, role or boundary of the scope. */
export const headKey = (scope: string): string => join('head', scope);

/** Changes with each write to the scope. */
export const stampKey = (scope: string): string => join('stamp', scope);

/** Changes when something comes to use the item, so that a deletion that raced with it fails. */
export const markKey = ({ scope, kind, name }: Address): string => join('mark', scope, kind, name);

/** Starts the keys of all that name this policy or role, in any scope. */
export const usesPrefix = (kind: DefinitionKind, name: string): string =>
  join('use', kind, name, '');

export const useKey = (kind: DefinitionKind, name: string, holder: Address): string =>
  usesPrefix(kind, name) + join(holder.scope, holder.kind, holder.name);

export function holderOf(key: string): Address {
  return addressOf(key.split('/').slice(2).join('/'));
}
