// A statement on the fast path is a table with one row for each of its checks.
import { MATCH, NO_MATCH, UNREADABLE } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import type { Condition } from '../../policy/normal-form.js';
import { Check } from '../check.js';
import type { Evaluation } from '../evaluation.js';
import type { FailedCheck } from '../explanation.js';
import { LazyEntry } from '../lazy-context.js';
import { compileListTest, compileValueTest, type ConditionTest } from '../match.js';
import { runCheck } from '../report.js';
import { compare } from './compare.js';
import { toComparison, type Comparison } from './comparison.js';
import { readInMember, readQuickly } from './read-key.js';

/** Whether a statement applies, or else the lazy entry that must load before that is known. */
export type Standing = boolean | LazyEntry;

export interface Row {
  readonly comparison: Comparison | undefined;
  /** What decides if there is no comparison, or if the comparison meets something unusual. */
  readonly check: Check;
  readonly next: Row | null;
}

/** Gives the first row, or `null` if there is nothing to check. */
export function toTable(checks: readonly Check[]): Row | null {
  return checks.reduceRight<Row | null>(
    (next, check) => ({
      comparison: toComparison(check.condition),
      check: withQuickMembers(check),
      next,
    }),
    null,
  );
}

/**
 * An Allow applies if every check matches, and a Deny unless one fails to match. `failures` collects
 * the checks that were unreadable.
 */
export function standingOf(
  table: Row | null,
  isDeny: boolean,
  evaluation: Evaluation,
  ignoresField: boolean,
  failures: FailedCheck[] | undefined,
): Standing {
  let standing: Standing = true;
  for (let row = table; row !== null; row = row.next) {
    const { comparison } = row;
    const outcome =
      comparison === undefined
        ? undefined
        : compare(comparison, readQuickly(comparison.key, evaluation), evaluation);
    if (outcome === NO_MATCH) return false;
    if (outcome === MATCH) continue;
    const own = askGeneralPath(row, isDeny, evaluation, ignoresField, failures);
    if (own === false) return false;
    if (standing === true) standing = own;
  }
  return standing;
}

/** What one check makes of its statement. The keys that were read are kept, so no getter runs again. */
function askGeneralPath(
  { comparison, check }: Row,
  isDeny: boolean,
  evaluation: Evaluation,
  ignoresField: boolean,
  failures: FailedCheck[] | undefined,
): Standing {
  if (ignoresField && check.isOnField) return true;
  const value = comparison && readQuickly(comparison.key, evaluation);
  if (value instanceof LazyEntry) return awaiting(value, evaluation);
  evaluation.wanted = undefined;
  evaluation.spend(Steps.lookUp);
  const outcome = failures ? runCheck(check, evaluation, failures) : check.test(evaluation);
  if (outcome !== UNREADABLE) return outcome === MATCH;
  const wanted = evaluation.wanted as LazyEntry | undefined;
  return wanted ? awaiting(wanted, evaluation) : isDeny;
}

function awaiting(entry: LazyEntry, evaluation: Evaluation): LazyEntry {
  evaluation.firstWanted ??= entry;
  return entry;
}

/** The general path goes through a list, and the fast path tests each of its members. */
function withQuickMembers(check: Check): Check {
  const { statement, element, condition } = check;
  if (!condition?.members) return check;
  const test = compileListTest(condition, compileMemberTest);
  return new Check(statement, element, condition, (evaluation) =>
    test(evaluation.read(condition.key), evaluation),
  );
}

function compileMemberTest(condition: Condition): ConditionTest<Evaluation> {
  const { key } = condition;
  const comparison = toComparison(condition);
  const test = condition.members
    ? compileListTest(condition, compileMemberTest)
    : compileValueTest(condition);
  return (evaluation, member) => {
    const value = readInMember(key, member!, evaluation);
    // The general path notes an absent key, for the reasons that an audit gives.
    const outcome =
      comparison !== undefined && value !== undefined
        ? compare(comparison, value, evaluation)
        : undefined;
    return outcome === undefined ? test(value, evaluation) : outcome;
  };
}
