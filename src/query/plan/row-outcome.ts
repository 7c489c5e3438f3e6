import { MATCH, NO_MATCH, type Outcome } from '../../../conditions/outcome.js';
import { and, gap, join, not, type Formula } from './logic.js';

/** The engine's three outcomes, row by row. An Allow asks for `match`, and a Deny for `possible`. */
export interface RowOutcome {
  readonly match: Formula;
  /** Match or unreadable. */
  readonly possible: Formula;
}

export function known(outcome: Outcome): RowOutcome {
  return { match: outcome === MATCH, possible: outcome !== NO_MATCH };
}

export function certain(formula: Formula): RowOutcome {
  return { match: formula, possible: formula };
}

export function unreadableIf(formula: Formula): RowOutcome {
  return { match: false, possible: formula };
}

export function untranslatable(reason: string): RowOutcome {
  return certain(gap(reason));
}

export function negatedIf(negated: boolean, outcome: RowOutcome): RowOutcome {
  return negated ? { match: not(outcome.possible), possible: not(outcome.match) } : outcome;
}

export function onlyIf(formula: Formula, { match, possible }: RowOutcome): RowOutcome {
  return { match: and(formula, match), possible: and(formula, possible) };
}

export function combine(op: 'and' | 'or', outcomes: readonly RowOutcome[]): RowOutcome {
  const side = (name: keyof RowOutcome) =>
    join(
      op,
      outcomes.map((outcome) => outcome[name]),
    );
  return { match: side('match'), possible: side('possible') };
}

export const either = (...outcomes: RowOutcome[]): RowOutcome => combine('or', outcomes);
