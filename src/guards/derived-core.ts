import type { Core } from '../core.js';
import { PolicySet } from '../engine/policy-set.js';
import type { Policy } from '../policy/normal-form.js';

/**
 * Gives a function from an engine to the same engine with its policies and boundaries rewritten.
 * `rewrite` gives `undefined` if nothing changes. It runs once for a set, and again after `add`.
 */
export function derivedCore(
  rewrite: (policies: readonly Policy[]) => readonly Policy[] | undefined,
): (core: Core) => Core {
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
  return (core) => {
    const policies = derive(core.policies);
    const boundaries = core.boundaries.map(derive);
    const isSame =
      policies === core.policies && boundaries.every((set, at) => set === core.boundaries[at]);
    return isSame ? core : { ...core, policies, boundaries };
  };
}
