import { MATCH, NO_MATCH, type Outcome } from '../../../conditions/outcome.js';
import { not, truth, type Formula } from '../logic/formulas.js';

/** The three outcomes of a test, as two formulas. An Allow needs `must`, and a Deny only `may`. */
export interface Outcomes {
  /** It matches. */
  readonly must: Formula;
  /** It matches, or is unreadable. */
  readonly may: Formula;
}

export function always(outcome: Outcome): Outcomes {
  return { must: truth(outcome === MATCH), may: truth(outcome !== NO_MATCH) };
}

export function negatedIf(negated: boolean, outcomes: Outcomes): Outcomes {
  return negated ? { must: not(outcomes.may), may: not(outcomes.must) } : outcomes;
}

/** The answer of one policy value: whether it matches, and whether a variable spoils it. */
export interface ValueTest {
  readonly hit: Formula;
  readonly unreadable: Formula;
}
