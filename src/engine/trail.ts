import type { Evaluation } from './evaluation.js';
import type { FailedCheck } from './explanation.js';
import type { Standing } from './fast/table.js';
import type { Rule } from './rule.js';

/** A rule that a decision has tested. `failures` is set if it applies: the checks that were unreadable. */
export interface Tested {
  readonly rule: Rule;
  readonly standing: Standing;
  readonly failures: FailedCheck[] | undefined;
  next: Tested | undefined;
}

/** The rules that a decision has tested, in order, so that its audit event need not test them again. */
export class Trail {
  first: Tested | undefined = undefined;
  #last: Tested | undefined = undefined;

  standingOf(rule: Rule, evaluation: Evaluation): Standing {
    const tested = testRule(rule, evaluation);
    if (this.first) this.#last!.next = tested;
    else this.first = tested;
    this.#last = tested;
    return tested.standing;
  }
}

export function testRule(rule: Rule, evaluation: Evaluation): Tested {
  const failures = rule.isDeny ? [] : undefined;
  const standing = rule.standingIn(evaluation, false, failures);
  return {
    rule,
    standing,
    failures: standing === true ? (failures ?? []) : undefined,
    next: undefined,
  };
}
