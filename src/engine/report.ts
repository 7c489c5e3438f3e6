// What is said of one statement, in an explanation and in an audit event.
import { MATCH, type Outcome } from '../../conditions/outcome.js';
import type { Check } from './check.js';
import type { Evaluation } from './evaluation.js';
import type { FailedCheck, StatementReport } from './explanation.js';
import type { Rule } from './rule.js';

/** A result while it is being put together. Spreading its optional members would cost more than a decision. */
export type Draft<Result> = { -readonly [Name in keyof Result]?: Result[Name] };

export const REPORT_STEPS = 30;
const OUTCOME_NAMES = ['no-match', 'unreadable', 'match'] as const;

/** Runs the check, and unless it matches, adds why to the failures. */
export function runCheck(check: Check, evaluation: Evaluation, failures: FailedCheck[]): Outcome {
  const notes: FailedCheck['keys'][number][] = (evaluation.notes = []);
  const result = check.test(evaluation);
  evaluation.notes = undefined;
  if (result === MATCH) return result;
  const { element, condition } = check;
  const outcome = OUTCOME_NAMES[result];
  const keys =
    notes.length > 1 ? [...new Map(notes.map((note) => [note.key, note])).values()] : notes;
  failures.push(
    condition
      ? { element, operator: condition.name, key: condition.key.name, outcome, keys }
      : { element, outcome, keys },
  );
  return result;
}

/** `boundary` is -1 for the policies. */
export function toReport(
  { statement, policy, document }: Rule,
  boundary: number,
  outcome: Outcome,
  failures: readonly FailedCheck[],
): StatementReport {
  const report: Draft<StatementReport> = boundary >= 0 ? { boundary, document } : { document };
  if (policy.id !== undefined) report.policy = policy.id;
  report.index = statement.index;
  if (statement.sid !== undefined) report.sid = statement.sid;
  report.effect = statement.effect;
  report.outcome = OUTCOME_NAMES[outcome];
  report.failures = failures;
  return report as StatementReport;
}

/** An asynchronous call leaves a Deny open if the request is denied without it. */
export function isOpen({ failures }: StatementReport): boolean {
  return failures.some(({ keys }) =>
    keys.some((note) => note.state === 'unreadable' && note.cause === 'not-loaded'),
  );
}
