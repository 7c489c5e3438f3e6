import type { Policy } from '../policy/normal-form.js';
import { PolicySet } from './policy-set.js';
import type { Rulebook } from './rulebook.js';

/**
 * Gives a function from a rulebook to the same one with its policies and boundaries rewritten.
 * `rewrite` gives `undefined` if nothing changes. It runs once for a set, and again after `add`.
 */
export function derivedRulebook(
  rewrite: (policies: readonly Policy[]) => readonly Policy[] | undefined,
): <Book extends Rulebook>(rulebook: Book) => Book {
  const cache = new WeakMap<PolicySet, { size: number; set: PolicySet | undefined }>();
  const derive = (source: PolicySet): PolicySet => {
    let entry = cache.get(source);
    if (entry?.size !== source.policies.length) {
      const policies = rewrite(source.policies);
      entry = { size: source.policies.length, set: policies && new PolicySet(policies) };
      cache.set(source, entry);
    }
    return entry.set ?? source;
  };
  // A set only grows. A boundary can grow too, if it is another engine's policies.
  const rulebooks = new WeakMap<Rulebook, { size: number; derived: Rulebook }>();
  return <Book extends Rulebook>(rulebook: Book) => {
    let size = rulebook.policies.policies.length;
    for (const { policies } of rulebook.boundaries) size += policies.length;
    const known = rulebooks.get(rulebook);
    if (known?.size === size) return known.derived as Book;
    const policies = derive(rulebook.policies);
    const boundaries = rulebook.boundaries.map(derive);
    const isSame =
      policies === rulebook.policies &&
      boundaries.every((set, at) => set === rulebook.boundaries[at]);
    const derived = isSame ? rulebook : { ...rulebook, policies, boundaries };
    rulebooks.set(rulebook, { size, derived });
    return derived;
  };
}
