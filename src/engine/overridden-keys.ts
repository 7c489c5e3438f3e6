import { plainValue } from '../../conditions/plain-value.js';
import { isList } from '../../conditions/value-kind.js';
import type { Key } from '../policy/key.js';
import { keysOf, type Statement } from '../policy/normal-form.js';
import { findBoundKey } from './context.js';
import { ContextReader } from './context-reader.js';
import { UNNAMED } from './finding.js';
import { sourceOf } from './lazy-context.js';
import type { Rule } from './rule.js';

/** The keys of the rules whose bound value took the place of another one in the request. */
export function overriddenKeys(
  rules: readonly Rule[],
  { bound, context, limits }: ContextReader,
): string[] {
  if (bound.length === 0 || !context || bound.map(sourceOf).includes(sourceOf(context))) return [];
  const readerOf = (contexts: readonly unknown[]) =>
    new ContextReader({ contexts, principal: undefined }, limits, context);
  const [ofBound, ofRequest] = [readerOf(bound), readerOf([context])];
  const keys = new Set<Key>();
  for (const { statement } of rules) for (const key of comparedKeysOf(statement)) keys.add(key);
  const overridden = new Set<string>();
  try {
    for (const key of keys) {
      const given = findBoundKey(key, ofRequest);
      const winner = given === UNNAMED ? UNNAMED : findBoundKey(key, ofBound);
      if (winner !== UNNAMED && summaryOf(winner.value) !== summaryOf(given.value))
        overridden.add(key.name);
    }
  } catch {
    // The work has run out, or a value's own code threw. The explanation holds without this hint.
  }
  return [...overridden];
}

/** A snapshot keeps only these values whole, and must explain as its engine does. */
function comparedKeysOf({ resource, conditions }: Statement): Key[] {
  const onValues = conditions.filter((one) => !one.members && one.form.kind !== 'presence');
  return keysOf({ resource, conditions: onValues });
}

/** Text that is equal for equal values. Objects that stand for no value are all alike. */
function summaryOf(value: unknown): string {
  const textOf = (part: unknown) => {
    if (part instanceof Date) return part.getTime();
    return Object(part) === part ? '{}' : String(part);
  };
  return (isList(value) ? [...value] : [value])
    .map((part) => textOf(plainValue(part) ?? null))
    .join();
}
