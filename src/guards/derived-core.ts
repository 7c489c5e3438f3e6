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
  // Boundaries never change, and policies only grow.
  const cores = new WeakMap<Core, { size: number; core: Core }>();
  return (core) => {
    const size = core.policies.policies.length;
    const known = cores.get(core);
    if (known?.size === size) return known.core;
    const policies = derive(core.policies);
    const boundaries = core.boundaries.map(derive);
    const isSame =
      policies === core.policies && boundaries.every((set, at) => set === core.boundaries[at]);
    const derived = isSame ? core : { ...core, policies, boundaries };
    cores.set(core, { size, core: derived });
    return derived;
  };
}
