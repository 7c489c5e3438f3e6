import { MATCH, NO_MATCH, UNREADABLE, negateIf, type Outcome } from '../../conditions/outcome.js';
import { isList, readText, sizeOf } from '../../conditions/values.js';
import type { PrincipalElement } from '../policy/normal-form.js';
import { isContainer, readProperty } from './properties.js';
import type { Scope } from './scope.js';

export function matchPrincipal(element: PrincipalElement, scope: Scope): Outcome {
  return negateIf(element.negated, element.everyone ? MATCH : matchTypes(element, scope));
}

function matchTypes({ ids }: PrincipalElement, scope: Scope): Outcome {
  const { principal } = scope;
  if (principal == null) return NO_MATCH;
  let result: Outcome = NO_MATCH;
  for (const [type, listed] of ids) {
    const outcome = matchIds(principal, type, listed, scope);
    if (outcome === MATCH) return MATCH;
    if (outcome === UNREADABLE) result = scope.noteCause(`principal.${type}`);
  }
  return result;
}

function matchIds(
  principal: unknown,
  type: string,
  listed: ReadonlySet<string>,
  scope: Scope,
): Outcome {
  try {
    scope.spend(10);
    if (!isContainer(principal)) return scope.unreadable('wrong-type');
    const given = readProperty(principal, type) ?? [];
    const ids = isList(given) ? given : [given];
    if (sizeOf(ids) > scope.limits.requestList) return scope.unreadable('too-large');
    let outcome: Outcome = NO_MATCH;
    for (const id of ids) {
      const text = typeof id === 'boolean' ? undefined : readText(id, scope);
      scope.spend(4 + ((text?.length ?? 0) >> 5));
      if (text === undefined) outcome = scope.unreadable('wrong-type');
      else if (listed.has(text) || listed.has('*')) return MATCH;
    }
    return outcome;
  } catch {
    // Throws again if it was the work limit that was caught.
    scope.spend(1000);
    return scope.unreadable('threw');
  }
}
