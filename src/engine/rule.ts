import { MATCH, NO_MATCH, type Outcome } from '../../conditions/outcome.js';
import { matchesEverything } from '../../conditions/wildcard.js';
import {
  writtenName,
  type Condition,
  type ElementName,
  type Policy,
  type Statement,
} from '../policy/normal-form.js';
import { compileCondition } from './match-condition.js';
import { coversField } from './match-field.js';
import { matchPrincipal } from './match-principal.js';
import { matchResource } from './match-resource.js';
import type { Scope } from './scope.js';

export type CheckedElement =
  Exclude<ElementName | `Not${ElementName}`, 'Action' | 'NotAction'> | 'Condition';

/** One of the tests that a statement joins by AND. The action is tested by the index. */
export interface Check {
  readonly element: CheckedElement;
  readonly condition: Condition | undefined;
  readonly test: (scope: Scope) => Outcome;
}

/** A statement at its place in a policy set. It is compiled on first use. */
export class Rule {
  #checks: readonly Check[] | undefined;

  constructor(
    readonly statement: Statement,
    readonly policy: Policy,
    /** The policy's position in its set. */
    readonly document: number,
  ) {}

  get checks(): readonly Check[] {
    return (this.#checks ??= compileChecks(this.statement));
  }

  /** Stops at the first check below `least`, since the rest cannot raise the outcome. */
  outcome(scope: Scope, least: Outcome): Outcome {
    scope.spend(4);
    let result: Outcome = MATCH;
    for (const check of this.checks) {
      const outcome = check.test(scope);
      if (outcome < least) return outcome;
      if (outcome < result) result = outcome;
    }
    return result;
  }
}

function compileChecks(statement: Statement): Check[] {
  const { resource, principal, field, conditions } = statement;
  const checks: Check[] = [];
  const add = (element: CheckedElement, test: Check['test'], condition?: Condition) =>
    checks.push({ element, condition, test });
  if (
    resource &&
    (resource.negated || !resource.values.some(({ pattern }) => matchesEverything(pattern)))
  ) {
    add(writtenName('Resource', resource), (scope) => matchResource(resource, scope));
  }
  if (principal)
    add(writtenName('Principal', principal), (scope) => matchPrincipal(principal, scope));
  if (field)
    add(writtenName('Field', field), (scope) =>
      coversField(statement, scope.field, scope) ? MATCH : NO_MATCH,
    );
  for (const condition of conditions) add('Condition', compileCondition(condition), condition);
  return checks.slice();
}
