import { MATCH, NO_MATCH, type Outcome } from '../../conditions/outcome.js';
import { Registry } from '../../conditions/registry.js';
import { matchesEverything } from '../../conditions/wildcard.js';
import { isBound } from '../engine/context.js';
import { stopAtLimit } from '../engine/decide.js';
import { BOOLEANS, permittedBy } from '../engine/logic.js';
import type { Check } from '../engine/check.js';
import type { Rule } from '../engine/rule.js';
import { Evaluation } from '../engine/evaluation.js';
import { keysOf, type Statement } from '../policy/normal-form.js';
import type { Language } from '../policy/normalizing.js';
import { isAllowed, restore } from './restore.js';

/**
 * Gives a test of whether the snapshot allows an action whatever the resource, the field, and the
 * context and principal that are not bound. It may miss such an action, but never claims one wrongly.
 */
export function alwaysAllowedBy(snapshot: unknown): (action: string) => boolean {
  const restored = restore(snapshot, openRegistry());
  const { policies, boundaries, binding, limits } = restored;
  return (action) => {
    const evaluation = new Evaluation({ action }, binding, limits);
    try {
      const isProven = permittedBy(BOOLEANS, [policies, ...boundaries], (set, effect) =>
        set
          .shortlistFor(action, limits.work)
          .rules.some((rule) => rule.statement.effect === effect && mayCount(rule, evaluation)),
      );
      // The engine has the last word, which also applies its limits.
      return isProven && isAllowed(restored, { action });
    } catch (error) {
      return stopAtLimit(error, evaluation);
    }
  };
}

/** No proof rests on a custom operator, which may read a clock. So any one can stand for all. */
function openRegistry(): Language['registry'] {
  const registry = new Registry({ Custom: () => false });
  return {
    resolve: (name) => registry.resolve(name) ?? registry.resolve('Custom'),
    names: () => [],
  };
}

/** An Allow counts if it always applies, and a Deny unless it never does. */
function mayCount({ checks, statement }: Rule, evaluation: Evaluation): boolean {
  const outcomeOf = (check: Check) => settledOutcome(check, statement, evaluation);
  return statement.effect === 'Allow'
    ? checks.every((check) => outcomeOf(check) === MATCH)
    : !checks.some((check) => outcomeOf(check) === NO_MATCH);
}

/** The outcome that the check has in every request, or `undefined` if a request might change it. */
function settledOutcome(
  check: Check,
  statement: Statement,
  evaluation: Evaluation,
): Outcome | undefined {
  return isSettled(check, statement, evaluation) ? check.test(evaluation) : undefined;
}

function isSettled(
  { element, condition }: Check,
  statement: Statement,
  evaluation: Evaluation,
): boolean {
  if (condition) {
    const keys = keysOf({ resource: undefined, conditions: [condition] });
    return (
      !condition.members && condition.form.builtIn && keys.every((key) => isBound(key, evaluation))
    );
  }
  if (element === 'Principal' || element === 'NotPrincipal')
    return evaluation.principal !== undefined || statement.principal!.everyone;
  if (element === 'Field')
    return statement.field!.values.some(({ itself }) => matchesEverything(itself));
  // A statement that covers every resource has no check for it.
  return false;
}
