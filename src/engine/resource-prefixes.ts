import { isPrefixOnly, literalPrefix } from '../../conditions/wildcard.js';
import type { Statement } from '../policy/normal-form.js';

export interface ResourcePrefixes {
  /** One of these starts every resource that the statement can apply to. None starts another. */
  readonly prefixes: readonly string[];
  /** Starting with one of them is all that the statement asks of a resource. */
  readonly suffice: boolean;
}

// A statement with more resources gains little from the index, and would make it large.
const MOST_INDEXED = 3;
const ANY_RESOURCE: ResourcePrefixes = { prefixes: [''], suffice: true };
const UNKNOWN: ResourcePrefixes = { prefixes: [''], suffice: false };

export function prefixesOf({ effect, resource }: Statement): ResourcePrefixes {
  if (!resource) return ANY_RESOURCE;
  const { negated, values } = resource;
  // An unreadable variable arms a Deny for every resource, whatever its prefix.
  const mayBeArmed = effect === 'Deny' && values.some(({ variables }) => variables.length > 0);
  if (negated || mayBeArmed || values.length > MOST_INDEXED) return UNKNOWN;
  const suffice = values.every(({ pattern }) => isPrefixOnly(pattern));
  const all = values.map(({ pattern }) => literalPrefix(pattern));
  if (all.includes('')) return suffice ? ANY_RESOURCE : UNKNOWN;
  return { prefixes: all.length === 1 ? all : shortest(all), suffice };
}

function shortest(all: readonly string[]): readonly string[] {
  const isNeeded = (prefix: string, position: number) =>
    all.every((other, at) => (other === prefix ? at >= position : !prefix.startsWith(other)));
  return all.every(isNeeded) ? all : all.filter(isNeeded).slice();
}
