// What the engine's lowering needs to turn a statement into a condition on rows.
import { toPlain } from '../../../conditions/form.js';
import { compileWildcard, type Wildcard } from '../../../conditions/wildcard.js';
import type { Evaluation } from '../../engine/evaluation.js';
import { Known, type Leaves, type MeantCondition } from '../../engine/lowering/leaves.js';
import type { Check } from '../../engine/check.js';
import type { Key } from '../../policy/key.js';
import { keepsOut, type Statement, type ValueCondition } from '../../policy/normal-form.js';
import type { Template } from '../../policy/template.js';
import { quote } from '../../policy/wording.js';
import { isColumn, type Column, type TextPart } from '../tree.js';
import { columnToColumn, columnToValues, fits, valueToColumn } from './column-tests.js';
import {
  ifReadable,
  outcomes,
  unreadable,
  untranslatable,
  type Formula,
  type RowOutcome,
} from './formulas.js';
import { matchText } from './match-text.js';
import type { RowKeys } from './row-keys.js';
import type { RowStates, RowValue } from './row-states.js';
import type { RowText } from './split-pattern.js';

export class RowLeaves implements Leaves<Formula, RowValue> {
  readonly outcomes = outcomes;

  /** `rowResource` is `undefined` if the request did not say what a row's resource is. */
  constructor(
    readonly reader: Evaluation,
    private readonly keys: RowKeys,
    private readonly rowResource: RowText | undefined,
  ) {}

  open(key: Key): RowStates | undefined {
    return this.keys.open(key);
  }

  openWithin(member: RowValue, key: Key): RowStates {
    return this.keys.openWithin(member, key);
  }

  objection(keys: readonly Key[]): RowOutcome | undefined {
    const reason = this.keys.whyUnmapped(keys);
    return reason === undefined ? undefined : untranslatable(reason);
  }

  /** The key counts as absent. That is safe only where it makes an Allow fail. */
  amend(keys: readonly Key[], outcome: RowOutcome, { effect }: Statement): RowOutcome {
    const key = this.keys.forgottenAmong(keys);
    if (!key || (effect === 'Allow' && outcome.match === false)) return outcome;
    return untranslatable(
      `the catalog says that this action has the key ${quote(key.name)}, which has neither a column nor a value. Give it one, or set it to null in the context.`,
    );
  }

  /** A column is read as the type that it declares, so the operator's type is checked by each test. */
  unreadable(_as: unknown, value: RowValue): Formula {
    return isColumn(value) && unreadable(value);
  }

  againstValues(
    condition: MeantCondition,
    value: RowValue,
    operands: readonly unknown[],
  ): RowOutcome {
    const column = value as Column;
    return (
      misfit(condition, [value]) ??
      outcomes.matchIf(
        ifReadable(column, columnToValues(condition.meaning, column, operands, this.reader)),
      )
    );
  }

  againstVariable(
    condition: MeantCondition,
    value: RowValue | Known,
    variable: RowValue,
  ): RowOutcome {
    const { meaning } = condition;
    const other = variable as Column;
    return (
      misfit(condition, [value, variable]) ??
      outcomes.matchIf(
        value instanceof Known
          ? valueToColumn(meaning, this.#read(condition, value), other)
          : columnToColumn(meaning, value as Column, other),
      )
    );
  }

  againstTemplate(
    condition: MeantCondition,
    value: RowValue | Known,
    template: Template,
    fills: readonly (RowValue | string)[],
  ): RowOutcome {
    const { test } = condition.meaning;
    if (test === 'order' || test === 'range' || test === 'path')
      return untranslatable(`under ${quote(condition.name)}, a column must be the whole value.`);
    const isPlainText = test === 'exact' || test === 'caseless';
    const pieces = template.map((part) => (isPlainText ? { ...part, literal: true } : part));
    const pattern = compileWildcard(pieces, test === 'arn' ? 'arn' : 'plain');
    const text =
      value instanceof Known
        ? (this.#read(condition, value) as string)
        : { column: value as Column, fallback: undefined };
    return (
      misfit(condition, [value]) ??
      matchText([text], pattern, fills as TextPart[], this.reader, test === 'caseless')
    );
  }

  custom(
    { name }: ValueCondition,
    _member: unknown,
    run: (() => RowOutcome) | undefined,
  ): RowOutcome {
    return run?.() ?? untranslatable(`a database cannot run the operator ${quote(name)}.`);
  }

  resource(
    pattern: Wildcard,
    fills: readonly (RowValue | string)[],
    { effect, resource }: Statement,
  ): RowOutcome {
    // Against `""`, a pattern that keeps rows out would quietly let them all in.
    if (!this.rowResource && keepsOut(effect, resource!))
      return untranslatable(
        'it tests the resource, and the request has none. Give a template such as "doc/${doc:id}", or "" if rows have no resource.',
      );
    return matchText(this.rowResource ?? [], pattern, fills as TextPart[], this.reader);
  }

  element(check: Check): RowOutcome {
    return outcomes.always(check.test(this.reader));
  }

  #read({ form }: MeantCondition, { value }: Known): unknown {
    return form.operator.readRequest(toPlain(value, this.reader), this.reader);
  }
}

function misfit(
  { name, meaning }: MeantCondition,
  values: readonly (RowValue | Known)[],
): RowOutcome | undefined {
  for (const value of values) {
    if (value instanceof Known || (isColumn(value) && fits(meaning, value))) continue;
    const what = isColumn(value) ? `${value.type} column` : 'list of objects';
    return untranslatable(`${quote(name)} does not fit the ${what} ${quote(value.name)}.`);
  }
  return undefined;
}
