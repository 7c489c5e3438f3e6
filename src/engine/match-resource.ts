import { MATCH, NO_MATCH, UNREADABLE, negateIf, type Outcome } from '../../conditions/outcome.js';
import { matchWildcard } from '../../conditions/wildcard.js';
import type { Element, ResourcePattern } from '../policy/normal-form.js';
import type { Scope } from './scope.js';
import { fillTexts } from './variables.js';

export function matchResource(
  { negated, values }: Element<ResourcePattern>,
  scope: Scope,
): Outcome {
  let outcome: Outcome = NO_MATCH;
  for (const { pattern, variables } of values) {
    scope.spend(2);
    const slots = variables.length > 0 ? fillTexts(variables, scope) : undefined;
    if (slots === UNREADABLE) outcome = UNREADABLE;
    else if (slots !== NO_MATCH && matchWildcard(pattern, scope.resource, scope, slots))
      return negateIf(negated, MATCH);
  }
  return negateIf(negated, outcome);
}
