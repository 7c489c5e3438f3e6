import { MATCH, NO_MATCH, type Outcome } from '../../conditions/outcome.js';
import {
  coversEveryResource,
  writtenName,
  type Condition,
  type ElementName,
  type Statement,
} from '../policy/normal-form.js';
import type { Evaluation } from './evaluation.js';
import { compileCondition, coversField, matchPrincipal, matchResource } from './match.js';

export type CheckedElement =
  Exclude<ElementName | `Not${ElementName}`, 'Action' | 'NotAction'> | 'Condition';

/** One of the tests that a statement joins by AND, on the general path. The index tests the action. */
export class Check {
  constructor(
    readonly statement: Statement,
    readonly element: CheckedElement,
    readonly condition?: Condition,
    /** The condition's test. It is compiled on first use. */
    private compiled?: (evaluation: Evaluation) => Outcome,
  ) {}

  get isOnField(): boolean {
    return this.element === 'Field' || this.element === 'NotField';
  }

  test(evaluation: Evaluation): Outcome {
    const { statement, element, condition } = this;
    if (condition) return (this.compiled ??= compileCondition(condition))(evaluation);
    if (element === 'Resource' || element === 'NotResource')
      return matchResource(statement.resource!, evaluation.resource, evaluation);
    if (this.isOnField)
      return coversField(statement, evaluation.field, evaluation) ? MATCH : NO_MATCH;
    return matchPrincipal(statement.principal!, evaluation);
  }
}

export function checksOf(statement: Statement): Check[] {
  const { resource, principal, field, conditions } = statement;
  const checks: Check[] = [];
  if (resource && !coversEveryResource(statement))
    checks.push(new Check(statement, writtenName('Resource', resource)));
  if (principal) checks.push(new Check(statement, writtenName('Principal', principal)));
  if (field) checks.push(new Check(statement, writtenName('Field', field)));
  for (const condition of conditions) checks.push(new Check(statement, 'Condition', condition));
  // The copy drops the spare room that pushing leaves.
  return checks.slice();
}
