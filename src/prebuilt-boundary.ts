// A `PBAC` may serve as a boundary only where its policies mean what they would mean as documents.
import type { BoundEngine } from './bound-engine.js';
import type { Engine } from './create-engine.js';
import type { PolicySet } from './engine/policy-set.js';
import { keysOf } from './policy/normal-form.js';
import { quote } from './policy/wording.js';
import type { LoadSettings } from './validate/read-document.js';

/** The sets that a request must pass: the boundary's policies, and its own boundaries. */
export function setsToPass({ engine, binding }: BoundEngine, view: Engine): PolicySet[] {
  // Its policies would be decided without those values, which could disarm one of its Denies.
  if (binding.contexts.length > 0 || binding.principal !== undefined)
    throw new TypeError(
      'A boundary cannot be a view with a context or a principal of its own. Pass the engine that it came from, or its policies.',
    );
  checkOperators(engine, view);
  const sets = [engine.policies, ...engine.boundaries];
  for (const set of sets) checkRequiredKeys(set, view.settings);
  return sets;
}

/** For a `PBAC` that shares one boundary with other policies. */
export function setToJoin(part: BoundEngine, view: Engine): PolicySet {
  const [own, ...boundaries] = setsToPass(part, view);
  if (boundaries.length > 0)
    throw new TypeError(
      'A PBAC with boundaries of its own cannot share a list with other policies. Give it as a boundary by itself.',
    );
  return own!;
}

/** A snapshot names its operators, so one name must not stand for two of them. */
function checkOperators({ conditions: own = {} }: Engine, { conditions = {} }: Engine): void {
  for (const name of Object.keys(own)) {
    if (Object.hasOwn(conditions, name) && conditions[name] !== own[name])
      throw new TypeError(
        `The boundary and the view define the operator ${quote(name)} differently. Give both the same "conditions".`,
      );
  }
}

/** The settings that each set was last found to fit, and the number of policies that it had then. */
const fitting = new WeakMap<PolicySet, { settings: LoadSettings; size: number }>();

/** A missing key would disarm the boundary's Deny, although the view's catalog requires that key. */
function checkRequiredKeys(set: PolicySet, settings: LoadSettings): void {
  const known = fitting.get(set);
  if (known?.settings === settings && known.size === set.policies.length) return;
  const optional = set.policies
    .flatMap(({ statements }) => statements.flatMap(keysOf))
    .find((key) => !key.isRequired && settings.isRequired(key.path));
  if (optional)
    throw new TypeError(
      `The view's catalog requires the key ${quote(optional.fullName)}, and the boundary was built without that. Build it with new PBAC(policies, { catalog }).`,
    );
  fitting.set(set, { settings, size: set.policies.length });
}
