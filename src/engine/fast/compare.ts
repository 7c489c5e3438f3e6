// Tests a value by a `Comparison`. Each function gives `undefined` where only the general path can tell.
import { toPlain } from '../../../conditions/form.js';
import { Unreadable, type Outcome } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import { readText } from '../../../conditions/values.js';
import type { Evaluation } from '../evaluation.js';
import type { KeyValue } from '../finding.js';
import { FLAG, TEXT, type Comparison } from './comparison.js';
import { readQuickly } from './read-key.js';

// Within these bounds, a comparison costs so little that it need not be measured as it runs.
const LONGEST_TEXT = 256;
const MOST_MEMBERS = 16;

/** The condition's outcome for the value of its key. */
export function compare(
  comparison: Comparison,
  given: KeyValue,
  evaluation: Evaluation,
): Outcome | undefined {
  const { kind, variable } = comparison;
  evaluation.spend(comparison.work);
  if (given === undefined) return comparison.ifAbsent;
  const value = asOperand(kind, given, evaluation);
  if (value === undefined) return undefined;
  let { operand } = comparison;
  if (variable !== undefined) {
    const other = readQuickly(variable, evaluation);
    operand = asOperand(kind, other, evaluation);
    if (operand === undefined) return compareWithList(comparison, value, other, evaluation);
  } else if (operand === undefined) return compareWithSeveral(comparison, value, evaluation);
  return passes(comparison, value, operand, evaluation) ? comparison.ifPasses : comparison.ifFails;
}

function passes(
  { kind, relation }: Comparison,
  value: unknown,
  operand: unknown,
  evaluation: Evaluation,
): boolean {
  // Strings have a comparison of their own, which the runtime can then specialize.
  if (kind === TEXT) return value === operand;
  return relation === undefined ? value === operand : relation(value, operand, evaluation) === true;
}

function compareWithSeveral(
  comparison: Comparison,
  value: unknown,
  evaluation: Evaluation,
): Outcome {
  const { operands, set, ifPasses, ifFails } = comparison;
  if (set !== undefined) return set.has(value) ? ifPasses : ifFails;
  for (let at = 0; at < operands!.length; at++)
    if (passes(comparison, value, operands![at], evaluation)) return ifPasses;
  return ifFails;
}

/** A variable that is a whole value may be a list, and then stands for its members. */
function compareWithList(
  comparison: Comparison,
  value: unknown,
  list: KeyValue,
  evaluation: Evaluation,
): Outcome | undefined {
  try {
    if (!Array.isArray(list) || list.length > Math.min(MOST_MEMBERS, evaluation.limits.requestList))
      return undefined;
    evaluation.spend(Steps.turn * list.length);
    for (let at = 0; at < list.length; at++) {
      const operand = asOperand(comparison.kind, list[at], evaluation);
      if (operand === undefined) return undefined;
      if (passes(comparison, value, operand, evaluation)) return comparison.ifPasses;
    }
    return comparison.ifFails;
  } catch {
    // The general path meets the same failure, and says why.
    return undefined;
  }
}

/** The value as the operator would read it. */
function asOperand(kind: Comparison['kind'], value: unknown, evaluation: Evaluation): unknown {
  if (kind === TEXT) {
    const text = typeof value === 'string' ? value : textOfId(value, evaluation);
    return text !== undefined &&
      text.length <= LONGEST_TEXT &&
      text.length <= evaluation.limits.requestString
      ? text
      : undefined;
  }
  if (kind === FLAG) return typeof value === 'boolean' ? value : undefined;
  return typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER
    ? value
    : undefined;
}

/** Ids are often numbers, or objects such as an ObjectId. */
function textOfId(value: unknown, evaluation: Evaluation): string | undefined {
  try {
    if (Array.isArray(value) || value instanceof Unreadable) return undefined;
    return readText(toPlain(value, evaluation));
  } catch {
    return undefined;
  }
}
