import type { Evaluation } from './evaluation.js';
import type { FailedCheck } from './explanation.js';
import type { Standing } from './fast/table.js';
import type { Rule } from './rule.js';

/** A rule that a decision has tested. `failures` is set if it applies: the checks that were unreadable. */
export interface Tested {
  readonly rule: Rule;
  readonly failures: FailedCheck[] | undefined;
  next: Tested | undefined;
}

/** The rules that a decision has tested, in order, so that its audit event need not test them again. */
export class Trail {
  first: Tested | undefined = undefined;
  #last: Tested | undefined = undefined;

  standingOf(rule: Rule, evaluation: Evaluation): Standing {
    const failures = rule.isDeny ? [] : undefined;
    const standing = rule.standingIn(evaluation, false, failures);
    const tested = {
      rule,
      failures: standing === true ? (failures ?? []) : undefined,
      next: undefined,
    };
    if (this.first) this.#last!.next = tested;
    else this.first = tested;
    this.#last = tested;
    return standing;
  }
}

/** What `Tested.failures` would be, for a rule that the decision did not need. */
export function failuresIfApplying(rule: Rule, evaluation: Evaluation): FailedCheck[] | undefined {
  const failures: FailedCheck[] = [];
  return rule.standingIn(evaluation, false, rule.isDeny ? failures : undefined) === true
    ? failures
    : undefined;
}
