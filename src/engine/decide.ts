import { LimitReached } from '../policy/limits.js';
import type { Evaluation } from './evaluation.js';
import type { Standing } from './fast/table.js';
import { admit } from './model-mark.js';
import type { PrefixTree } from './prefix-tree.js';
import type { Rule } from './rule.js';
import type { Rulebook } from './rulebook.js';

/** Whether the request is allowed. Every other answer of the library starts from this one. */
export function decide(rulebook: Rulebook, evaluation: Evaluation): boolean {
  return decideSoFar(rulebook, evaluation, false) === true;
}

/**
 * The decision, or else a lazy entry that could still change it. With `forEveryField`, it gives each
 * entry that could change the decision on some field, whatever the request's own field is.
 */
export function decideSoFar(
  { policies, boundaries, limits, tenantKeysOf }: Rulebook,
  evaluation: Evaluation,
  forEveryField: boolean,
): Standing {
  try {
    checkLengths(evaluation);
    const admitted = admit(evaluation, tenantKeysOf);
    if (admitted !== true) return admitted;
    let allowed: Standing = true;
    let denied: Standing = false;
    for (let boundary = -1; boundary < boundaries.length; boundary++) {
      const set = boundary < 0 ? policies : boundaries[boundary]!;
      const shortlist = set.shortlistFor(evaluation.action, limits.work);
      const longest = shortlist.byResource.longest(evaluation.resource);
      const allow = anyApplies(longest, false, evaluation, forEveryField);
      if (allow === false) return false;
      const deny =
        shortlist.hasDenies === true && anyApplies(longest, true, evaluation, forEveryField);
      if (deny === true) return false;
      if (allowed === true) allowed = allow;
      if (denied === false) denied = deny;
    }
    // An operator may have caught the signal of the work limit.
    evaluation.spend(0);
    // What an Allow waits for comes first, since the Denies do not matter if nothing allows.
    return allowed === true && denied !== false ? denied : allowed;
  } catch (error) {
    return stopAtLimit(error, evaluation);
  }
}

export function stopAtLimit(error: unknown, evaluation: Evaluation): false {
  if (!(error instanceof LimitReached)) throw error;
  evaluation.exceeded = error.limit;
  return false;
}

export function checkLengths({
  action,
  resource,
  field,
  limits: { requestString },
}: Evaluation): void {
  if (
    action.length > requestString ||
    resource.length > requestString ||
    (field !== undefined && field.length > requestString)
  ) {
    throw new LimitReached('requestString');
  }
}

function anyApplies(
  longest: PrefixTree<Rule>,
  isDeny: boolean,
  evaluation: Evaluation,
  forEveryField: boolean,
): Standing {
  const { trail } = evaluation;
  let result: Standing = false;
  for (let node: PrefixTree<Rule> | undefined = longest; node !== undefined; node = node.parent) {
    const rules = node.items;
    for (let index = 0; index < rules.length; index++) {
      const rule = rules[index]!;
      if (rule.isDeny !== isDeny) continue;
      const standing =
        trail !== undefined
          ? trail.standingOf(rule, evaluation)
          : rule.standingIn(evaluation, forEveryField, undefined);
      if (standing === false) continue;
      if (standing !== true) {
        if (typeof result === 'boolean') result = standing;
      } else if (forEveryField === false || !rule.statement.field) return true;
      // A rule for some fields leaves the other fields open. Only an Allow says anything of the record.
      else result ||= !isDeny;
    }
  }
  return result;
}
