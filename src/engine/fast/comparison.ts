// Most conditions compare one string, number or boolean with a few others. A `Comparison` holds
// all that the test of such a condition needs.
import { outcomeWhenAbsent, toOperands } from '../../../conditions/form.js';
import { equals, type Operator } from '../../../conditions/operator.js';
import { MATCH, NO_MATCH, type Outcome } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import type { ShortKey } from '../../policy/short-key.js';
import type { Condition, ValueCondition } from '../../policy/normal-form.js';
import { soleVariable } from '../../policy/template.js';

export const TEXT = 0;
export const NUMBER = 1;
export const FLAG = 2;

export interface Comparison {
  readonly kind: typeof TEXT | typeof NUMBER | typeof FLAG;
  readonly key: ShortKey;
  /** The operator's own test, unless that is plain equality. */
  readonly relation: Operator['test'] | undefined;
  /** What the policy gives, of which exactly one is set: a variable, one value, or several. */
  readonly variable: ShortKey | undefined;
  readonly operand: unknown;
  readonly operands: readonly unknown[] | undefined;
  /** The same values, if they are many and are tested for equality. */
  readonly set: ReadonlySet<unknown> | undefined;
  readonly ifPasses: Outcome;
  readonly ifFails: Outcome;
  readonly ifAbsent: Outcome | undefined;
  /** The steps that it costs. They are known beforehand, because a long value is left to the general path. */
  readonly work: number;
}

/** `undefined` if the condition always needs the general path. */
export function toComparison(condition: Condition | undefined): Comparison | undefined {
  if (!condition || condition.members) return undefined;
  const { form, key, values } = condition;
  const kind = kindOfOperator(condition);
  const template = values.length === 1 ? values[0]!.template : undefined;
  const variable = template && soleVariable(template)?.key.short;
  if (kind === undefined || !key.short || (!variable && values.some((value) => value.template)))
    return undefined;
  const several =
    values.length > 1
      ? toOperands(
          form.operator,
          values.map(({ operand }) => operand),
        )
      : undefined;
  return {
    kind,
    key: key.short,
    relation: form.operator.test === equals ? undefined : form.operator.test,
    variable,
    operand: several ? undefined : values[0]!.operand,
    operands: several?.values,
    set: several?.set,
    ifPasses: form.negated ? NO_MATCH : MATCH,
    ifFails: form.negated ? MATCH : NO_MATCH,
    ifAbsent: key.isRequired ? undefined : outcomeWhenAbsent(form),
    work: Steps.lookUp + (several?.set ? Steps.lookUp : Steps.turn * values.length),
  };
}

function kindOfOperator({
  form: { base, builtIn },
}: ValueCondition): Comparison['kind'] | undefined {
  if (!builtIn) return undefined;
  if (base.startsWith('Numeric')) return NUMBER;
  return base === 'StringEquals' ? TEXT : base === 'Bool' ? FLAG : undefined;
}
