import { MATCH, NO_MATCH, type Outcome } from '../../conditions/outcome.js';
import { Registry } from '../../conditions/registry.js';
import { matchesEverything } from '../../conditions/wildcard.js';
import { readBoundKey } from '../engine/context.js';
import { stopAtLimit } from '../engine/decide.js';
import type { PolicySet } from '../engine/policy-set.js';
import type { Check, Rule } from '../engine/rule.js';
import { Scope } from '../engine/scope.js';
import { keysOf, type Statement } from '../policy/normal-form.js';
import { isAllowed, restore } from './restore.js';

/**
 * Gives a test of whether the snapshot allows an action whatever the resource, the field, and the
 * context and principal that are not bound. It may miss such an action, but never claims one wrongly.
 */
export function alwaysAllowedBy(snapshot: unknown): (action: string) => boolean {
  const restored = restore(snapshot, openRegistry());
  const { policies, boundaries, binding, limits } = restored;
  return (action) => {
    const scope = new Scope({ action }, binding, limits);
    try {
      const isProven = [policies, ...boundaries].every((set) => alwaysAllows(set, scope));
      // The engine has the last word, which also applies its limits.
      return isProven && isAllowed(restored, { action });
    } catch (error) {
      return stopAtLimit(error, scope);
    }
  };
}

/** No proof rests on a custom operator, which may read a clock. So any one can stand for all. */
function openRegistry(): Registry {
  const registry = new Registry({ Custom: () => false });
  const resolve = registry.resolve.bind(registry);
  registry.resolve = (name) => resolve(name) ?? resolve('Custom');
  return registry;
}

function alwaysAllows(set: PolicySet, scope: Scope): boolean {
  const { rules } = set.planFor(scope.action, scope.limits.work);
  const alwaysApplies = ({ checks, statement }: Rule) =>
    checks.every((check) => settledOutcome(check, statement, scope) === MATCH);
  const neverApplies = ({ checks, statement }: Rule) =>
    checks.some((check) => settledOutcome(check, statement, scope) === NO_MATCH);
  return (
    rules.some((rule) => rule.statement.effect === 'Allow' && alwaysApplies(rule)) &&
    rules.every((rule) => rule.statement.effect === 'Allow' || neverApplies(rule))
  );
}

/** The outcome that the check has in every request, or `undefined` if a request might change it. */
function settledOutcome(check: Check, statement: Statement, scope: Scope): Outcome | undefined {
  return isSettled(check, statement, scope) ? check.test(scope) : undefined;
}

function isSettled({ element, condition }: Check, statement: Statement, scope: Scope): boolean {
  if (condition) {
    const keys = keysOf({ ...statement, resource: undefined, conditions: [condition] });
    return condition.form.builtIn && keys.every((key) => readBoundKey(key, scope) !== undefined);
  }
  if (element === 'Principal' || element === 'NotPrincipal')
    return scope.principal !== undefined || statement.principal!.everyone;
  if (element === 'Field')
    return statement.field!.values.some(({ itself }) => matchesEverything(itself));
  // A statement that covers every resource has no check for it.
  return false;
}
