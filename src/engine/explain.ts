import { MATCH, type Outcome } from '../../conditions/outcome.js';
import { inPolicyOrder } from './action-index.js';
import { APPLIES_FROM, stopAtLimit } from './decide.js';
import type { Engine } from './engine.js';
import type { Explanation, FailedCheck, StatementReport, Verdict } from './explanation.js';
import type { Plan } from './plan.js';
import type { Check, Rule } from './rule.js';
import type { KeyNote, Scope } from './scope.js';

const OUTCOME_NAMES = ['no-match', 'unreadable', 'match'] as const;
const REPORT_STEPS = 30;

/** Gives the reasons for an answer of `decide`, from every statement that covers the action. */
export function explain(engine: Engine, scope: Scope, allowed: boolean): Explanation {
  const reports = survey(engine, scope, (plan) => plan.rules);
  const verdict = judge(engine, scope, allowed, reports);
  const deciding = new Set(verdict.statements);
  return { ...verdict, others: [...reports.keys()].filter((report) => !deciding.has(report)) };
}

/** Like `explain`, but asks only the statements that the index offers, so it stays cheap. */
export function verdictOf(engine: Engine, scope: Scope, allowed: boolean): Verdict {
  const offered = (plan: Plan) => plan.candidates(scope.resource).sort(inPolicyOrder);
  return judge(engine, scope, allowed, survey(engine, scope, offered));
}

/** Each statement's report, and whether it applied. */
type Survey = Map<StatementReport, boolean>;

function survey(
  { policies, boundaries, limits }: Engine,
  scope: Scope,
  pick: (plan: Plan) => readonly Rule[],
): Survey {
  const reports: Survey = new Map();
  // Only an asynchronous call can have left a Deny open without needing it.
  const isOpen = ({ failures }: StatementReport) =>
    failures.some(({ keys }) =>
      keys.some((note) => note.state === 'unreadable' && note.cause === 'not-loaded'),
    );
  if (scope.exceeded) return reports;
  scope.workLeft = limits.work;
  try {
    for (const [position, set] of [policies, ...boundaries].entries()) {
      for (const rule of pick(set.planFor(scope.action, limits.work))) {
        const [report, outcome] = reportOn(rule, position - 1, scope);
        reports.set(report, outcome >= APPLIES_FROM[report.effect] && !isOpen(report));
      }
    }
  } catch (error) {
    stopAtLimit(error, scope);
  } finally {
    scope.notes = undefined;
  }
  return reports;
}

function reportOn(
  { statement, policy, document, checks }: Rule,
  boundary: number,
  scope: Scope,
): [StatementReport, Outcome] {
  scope.spend(REPORT_STEPS * (1 + checks.length));
  const failures: FailedCheck[] = [];
  let result: Outcome = MATCH;
  for (const check of checks) {
    const notes = (scope.notes = []);
    const outcome = check.test(scope);
    if (outcome !== MATCH) failures.push(failure(check, OUTCOME_NAMES[outcome], notes));
    if (outcome < result) result = outcome;
  }
  const report: StatementReport = {
    ...(boundary >= 0 && { boundary }),
    document,
    ...(policy.id !== undefined && { policy: policy.id }),
    index: statement.index,
    ...(statement.sid !== undefined && { sid: statement.sid }),
    effect: statement.effect,
    outcome: OUTCOME_NAMES[result],
    failures,
  };
  return [report, result];
}

function failure(
  { element, condition }: Check,
  outcome: FailedCheck['outcome'],
  notes: readonly KeyNote[],
): FailedCheck {
  const keys =
    notes.length > 1 ? [...new Map(notes.map((note) => [note.key, note])).values()] : notes;
  return condition
    ? { element, operator: condition.name, key: condition.key.name, outcome, keys }
    : { element, outcome, keys };
}

function judge(
  { boundaries, limits }: Engine,
  scope: Scope,
  allowed: boolean,
  reports: Survey,
): Verdict {
  const { action, resource, field, exceeded } = scope;
  const applying = [...reports.keys()].filter((report) => reports.get(report));
  const denies = allowed ? [] : applying.filter(({ effect }) => effect === 'Deny');
  const allowsIn = (boundary?: number) =>
    applying.filter((report) => report.effect === 'Allow' && report.boundary === boundary);
  const grants = allowsIn();
  const mayBeBlocked = !allowed && !exceeded && (grants.length > 0 || denies.length > 0);
  const blocks = (position: number) =>
    denies.length > 0
      ? denies.some((deny) => deny.boundary === position)
      : allowsIn(position).length === 0;
  const boundary = mayBeBlocked ? boundaries.findIndex((_, position) => blocks(position)) : -1;
  return {
    allowed,
    decision: allowed ? 'allow' : denies.length > 0 ? 'explicit-deny' : 'implicit-deny',
    action,
    resource,
    ...(field !== undefined && { field }),
    statements: allowed ? grants : denies,
    ...(boundary >= 0 && { boundary }),
    ...(exceeded && { limit: { name: exceeded, value: limits[exceeded] } }),
  };
}
