import { LimitReached } from '../policy/limits.js';
import type { Engine } from './engine.js';
import type { PolicySet } from './policy-set.js';
import type { PrefixTree } from './prefix-tree.js';
import type { Rule } from './rule.js';
import type { Scope } from './scope.js';

/** Whether the request is allowed. Every other answer of the library starts from this one. */
export function decide(engine: Engine, scope: Scope): boolean {
  try {
    checkLengths(scope);
    if (!allows(engine.policies, scope)) return false;
    for (const boundary of engine.boundaries) if (!allows(boundary, scope)) return false;
    // An operator may have caught the signal of the work limit.
    scope.spend(0);
    return true;
  } catch (error) {
    return stopAtLimit(error, scope);
  }
}

export function stopAtLimit(error: unknown, scope: Scope): false {
  if (!(error instanceof LimitReached)) throw error;
  scope.exceeded = error.limit;
  return false;
}

export function checkLengths({ action, resource, field, limits: { requestString } }: Scope): void {
  if (
    action.length > requestString ||
    resource.length > requestString ||
    (field !== undefined && field.length > requestString)
  ) {
    throw new LimitReached('requestString');
  }
}

function allows(set: PolicySet, scope: Scope): boolean {
  const plan = set.planFor(scope.action, scope.limits.work);
  const longest = plan.byResource.longest(scope.resource);
  return anyApplies(longest, false, scope) && !(plan.hasDenies && anyApplies(longest, true, scope));
}

function anyApplies(longest: PrefixTree<Rule>, isDeny: boolean, scope: Scope): boolean {
  for (let node: PrefixTree<Rule> | undefined = longest; node; node = node.parent) {
    const rules = node.items;
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index]!;
      if (rule.isDeny === isDeny && rule.appliesAsCandidate(scope)) return true;
    }
  }
  return false;
}
