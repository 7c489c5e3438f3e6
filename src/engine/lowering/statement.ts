import { Steps } from '../../../conditions/steps.js';
import type { Key } from '../../policy/key.js';
import { keysOf, type Statement } from '../../policy/normal-form.js';
import { NEEDED_BY, type Outcomes } from '../logic.js';
import type { Check } from '../check.js';
import type { Rule } from '../rule.js';
import { lowerCondition } from './condition.js';
import { fillIn } from './fill-in.js';
import type { Leaves } from './leaves.js';

/** Where the statement applies, given that it covers the action. */
export function lowerStatement<Formula, Open>(
  leaves: Leaves<Formula, Open>,
  { statement, checks }: Rule,
  needed = NEEDED_BY[statement.effect],
): Formula {
  const { logic } = leaves.outcomes;
  const parts: Formula[] = [];
  leaves.reader.spend(Steps.lookUp);
  for (const check of checks) {
    const outcome = lowerCheck(leaves, check, statement);
    const passes = (leaves.amend?.(keysIn(check), outcome, statement) ?? outcome)[needed];
    if (passes === logic.no) return passes;
    parts.push(passes);
  }
  return logic.and(parts);
}

function keysIn({ statement, element, condition }: Check): Key[] {
  const isResource = element === 'Resource' || element === 'NotResource';
  return keysOf({
    resource: isResource ? statement.resource : undefined,
    conditions: condition ? [condition] : [],
  });
}

function lowerCheck<Formula, Open>(
  leaves: Leaves<Formula, Open>,
  check: Check,
  statement: Statement,
): Outcomes<Formula> {
  const { element, condition } = check;
  if (condition) return leaves.objection?.(keysIn(check)) ?? lowerCondition(leaves, condition);
  if (element !== 'Resource' && element !== 'NotResource') return leaves.element(check, statement);
  const { negated, values } = statement.resource!;
  const tests = values.map(
    ({ pattern, variables }) =>
      leaves.objection?.(variables.map(({ key }) => key)) ??
      (variables.length === 0
        ? leaves.resource(pattern, [], statement)
        : fillIn(leaves, variables, (fills) => leaves.resource(pattern, fills, statement))),
  );
  return leaves.outcomes.negatedIf(negated, leaves.outcomes.anyOf(tests));
}
