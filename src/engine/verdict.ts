import { MATCH, UNREADABLE } from '../../conditions/outcome.js';
import { LimitReached } from '../policy/limits.js';
import type { Evaluation } from './evaluation.js';
import type { StatementReport, Verdict } from './explanation.js';
import type { PrefixTree } from './prefix-tree.js';
import { REPORT_STEPS, toReport, type Draft } from './report.js';
import type { Rule } from './rule.js';
import type { Rulebook } from './rulebook.js';
import { testRule } from './trail.js';

/** An answer of `decide` with the statements behind it. It tests only those that can still matter. */
export function verdictOf(rulebook: Rulebook, evaluation: Evaluation, allowed: boolean): Verdict {
  const applying: StatementReport[] = [];
  let isCut = false;
  try {
    if (!evaluation.exceeded) findApplying(rulebook, evaluation, allowed, applying);
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    isCut = true;
  }
  if (applying.length > 1) applying.sort(inOrder);
  return judge(rulebook, evaluation, allowed, applying, isCut);
}

/** It takes the rules in the order of `decide`, and so meets those of the trail one after another. */
function findApplying(
  { policies, boundaries, limits }: Rulebook,
  evaluation: Evaluation,
  allowed: boolean,
  applying: StatementReport[],
): void {
  let tested = evaluation.trail?.first;
  evaluation.workLeft = limits.work;
  for (let boundary = -1; boundary < (allowed ? 0 : boundaries.length); boundary++) {
    const shortlist = (boundary < 0 ? policies : boundaries[boundary]!).shortlistFor(
      evaluation.action,
      limits.work,
    );
    const longest = shortlist.byResource.longest(evaluation.resource);
    for (let pass = 0; pass < (allowed || !shortlist.hasDenies ? 1 : 2); pass++) {
      const isDeny = pass === 1;
      // Of a refused request's Allows, all that counts is whether a boundary lacked one.
      const isNeeded = allowed || isDeny || boundaries.length > 0;
      for (let node: PrefixTree<Rule> | undefined = longest; node; node = node.parent) {
        for (const rule of node.items) {
          if (rule.isDeny !== isDeny) continue;
          const known = tested?.rule === rule ? tested : undefined;
          if (known) tested = known.next;
          const failures = isNeeded && (known ?? testRule(rule, evaluation)).failures;
          if (!failures) continue;
          evaluation.spend(REPORT_STEPS * (1 + failures.length));
          applying.push(
            toReport(rule, boundary, failures.length > 0 ? UNREADABLE : MATCH, failures),
          );
        }
      }
    }
  }
}

function inOrder(one: StatementReport, other: StatementReport): number {
  return (
    (one.boundary ?? -1) - (other.boundary ?? -1) ||
    one.document - other.document ||
    one.index - other.index
  );
}

/** `isCut` says that some statements which apply may be missing. */
export function judge(
  { boundaries, limits }: Rulebook,
  evaluation: Evaluation,
  allowed: boolean,
  applying: readonly StatementReport[],
  isCut: boolean,
): Verdict {
  const { action, resource, field, exceeded, refusal } = evaluation;
  const statements = applying.filter(allowed ? isGrant : isDeny);
  const decision = allowed ? 'allow' : statements.length > 0 ? 'explicit-deny' : 'implicit-deny';
  const verdict: Draft<Verdict> =
    field === undefined
      ? { allowed, decision, action, resource, statements }
      : { allowed, decision, action, resource, field, statements };
  if (
    !allowed &&
    !isCut &&
    boundaries.length > 0 &&
    (statements.length > 0 || applying.some(isGrant))
  ) {
    const boundary = boundaries.findIndex((_, position) =>
      statements.length > 0
        ? statements.some((deny) => deny.boundary === position)
        : !applying.some((allow) => allow.boundary === position),
    );
    if (boundary >= 0) verdict.boundary = boundary;
  }
  if (exceeded) verdict.limit = { name: exceeded, value: limits[exceeded] };
  if (refusal) verdict.refusal = refusal;
  if (isCut) verdict.incomplete = true;
  return verdict as Verdict;
}

const isDeny = ({ effect }: StatementReport) => effect === 'Deny';
const isGrant = ({ effect, boundary }: StatementReport) =>
  effect === 'Allow' && boundary === undefined;
