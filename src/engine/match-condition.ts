import { applyForm, outcomeWhenAbsent, toOperands, type Operands } from '../../conditions/form.js';
import { MATCH, NO_MATCH, UNREADABLE, type Outcome } from '../../conditions/outcome.js';
import { StringEquals } from '../../conditions/string.js';
import type { Condition } from '../policy/normal-form.js';
import { soleVariable } from '../policy/template.js';
import { readKey } from './context.js';
import type { Scope } from './scope.js';
import { Unreadable } from './unreadable.js';
import { fillOperands } from './variables.js';

export function compileCondition(condition: Condition): (scope: Scope) => Outcome {
  const { form, key, values } = condition;
  const isFixed = values.every(({ template }) => !template);
  let fixed: Operands | undefined;
  // The commonest condition of all is one string against another, and needs no operator.
  const sole = form.operator === StringEquals && values.length === 1 ? values[0] : undefined;
  const text = sole?.operand;
  const textKey = sole?.template && soleVariable(sole.template)?.key;
  const { negated } = form;
  return (scope) => {
    const value = readKey(key, scope);
    if (sole !== undefined && isText(value, scope)) {
      const other = textKey ? readKey(textKey, scope) : text;
      if (value.length > 32) scope.spend(value.length >> 5);
      if (isText(other, scope)) return (value === other) !== negated ? MATCH : NO_MATCH;
    }
    if (isFixed) fixed ??= fixedOperands(condition);
    return testValue(condition, value, fixed, scope);
  };
}

function testValue(
  condition: Condition,
  value: unknown,
  fixed: Operands | undefined,
  scope: Scope,
): Outcome {
  const { form, key } = condition;
  if (value === undefined) {
    scope.noteAbsent(key.name);
    const whenAbsent = outcomeWhenAbsent(form);
    if (whenAbsent !== undefined) return whenAbsent;
  } else if (value instanceof Unreadable) return scope.noteUnreadable(key.name, value.cause);
  const operands = fixed ?? fillOperands(condition, scope);
  scope.cause = undefined;
  const outcome = applyForm(form, value, operands, scope);
  return outcome === UNREADABLE ? scope.noteCause(key.name) : outcome;
}

function isText(value: unknown, { limits }: Scope): value is string {
  return typeof value === 'string' && value.length <= limits.requestString;
}

function fixedOperands({ form, values }: Condition): Operands {
  return toOperands(
    form.operator,
    values.map(({ operand }) => operand),
  );
}
