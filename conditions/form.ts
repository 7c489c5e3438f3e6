import { equals, type Meter, type Operator, type PatternPiece } from './operator.js';
import {
  MATCH,
  NO_MATCH,
  UNREADABLE,
  negateIf,
  type Outcome,
  type UnreadableCause,
} from './outcome.js';
import { ignoreRejection, isList, isThenable, readText, sizeOf } from './values.js';

/** An operator as a policy names it: negated or not, with its prefix and suffix. */
export interface Form {
  readonly operator: Operator;
  /** The operator's own name, without negation, prefix or suffix. */
  readonly base: string;
  readonly negated: boolean;
  readonly ifExists: boolean;
  readonly quantifier: 'ForAllValues' | 'ForAnyValue' | undefined;
  /** `presence` is `Null`; a `function` is a plain custom operator, which gets lists as they are. */
  readonly kind: 'typed' | 'presence' | 'function';
  readonly builtIn: boolean;
}

/** The values of one condition key, as its operator has read them. */
export interface Operands {
  readonly values: readonly unknown[];
  readonly set: ReadonlySet<unknown> | undefined;
  /** The outcome if none of `values` matches: unreadable when a variable was. */
  readonly otherwise: Outcome;
}

/** What testing a value needs of the decision that it is part of. */
export interface Trial extends Meter {
  readonly limits: { readonly requestString: number; readonly requestList: number };
  /** Records the cause, for explanations. */
  unreadable(cause: UnreadableCause): typeof UNREADABLE;
}

const SET_FROM = 8;

export function toOperands(
  operator: Operator,
  values: readonly unknown[],
  otherwise: Outcome = NO_MATCH,
): Operands {
  const set = values.length >= SET_FROM && operator.test === equals ? new Set(values) : undefined;
  return { values, set, otherwise };
}

/** Reads a whole value. It is `literal` if a variable gave it. `undefined` means refused. */
export function readOperand(
  operator: Operator,
  value: unknown,
  literal: boolean,
  meter: Meter,
): unknown {
  if (operator.readPattern) {
    const text = readText(value);
    return text === undefined ? undefined : readPieces(operator, [{ text, literal }], meter);
  }
  try {
    return settled(operator.readPolicy(value, meter));
  } catch {
    return undefined;
  }
}

export function readPieces(
  operator: Operator,
  pieces: readonly PatternPiece[],
  meter: Meter,
): unknown {
  if (!operator.readPattern)
    return readOperand(operator, pieces.map(({ text }) => text).join(''), true, meter);
  try {
    return settled(operator.readPattern(pieces, meter));
  } catch {
    return undefined;
  }
}

/** A promise is no answer. */
function settled(result: unknown): unknown {
  if (typeof result !== 'object' || !isThenable(result)) return result;
  ignoreRejection(result);
  return undefined;
}

/** The outcome for an absent key, or `undefined` if the operator must be asked. */
export function outcomeWhenAbsent(form: Form): Outcome | undefined {
  if (form.kind === 'presence') return undefined;
  if (form.quantifier) return form.quantifier === 'ForAllValues' ? MATCH : NO_MATCH;
  return form.ifExists || form.negated ? MATCH : NO_MATCH;
}

/** Tests a key's value, which is one value or a list. */
export function applyForm(form: Form, value: unknown, operands: Operands, trial: Trial): Outcome {
  if (!isList(value) || form.kind === 'presence') return testOne(form, value, operands, trial);
  if (sizeOf(value) > trial.limits.requestList) return trial.unreadable('too-large');
  if (!form.quantifier) {
    return form.kind === 'function'
      ? testOne(form, value, operands, trial)
      : trial.unreadable('list');
  }
  const decisive = form.quantifier === 'ForAnyValue' ? MATCH : NO_MATCH;
  let result = negateIf(true, decisive);
  for (const member of value) {
    trial.spend(2);
    const isValue = member != null && typeof member !== 'function' && settled(member) !== undefined;
    const outcome = isValue
      ? testOne(form, member, operands, trial)
      : trial.unreadable('wrong-type');
    if (outcome === decisive) return outcome;
    if (outcome === UNREADABLE) result = outcome;
  }
  return result;
}

function testOne(form: Form, value: unknown, operands: Operands, trial: Trial): Outcome {
  const { operator } = form;
  const length = typeof value === 'string' && form.kind !== 'presence' ? value.length : 0;
  if (length > trial.limits.requestString) return trial.unreadable('too-large');
  trial.spend((2 + (length >> 5)) * (operands.set ? 2 : operands.values.length));
  let request: unknown;
  try {
    request = settled(operator.readRequest(value, trial));
  } catch {
    return operatorFailed(trial);
  }
  if (request === undefined) return trial.unreadable('wrong-type');
  return negateIf(form.negated, testAny(operator, request, operands, trial));
}

function testAny(operator: Operator, request: unknown, operands: Operands, trial: Trial): Outcome {
  let result = operands.otherwise;
  if (operands.set) return operands.set.has(request) ? MATCH : result;
  for (const operand of operands.values) {
    let answer: unknown;
    try {
      answer = operator.test(request, operand, trial);
    } catch {
      // Falls through as a missing answer: a later value may still match.
    }
    if (answer === true) return MATCH;
    if (answer === false) continue;
    ignoreRejection(answer);
    result = operatorFailed(trial);
  }
  return result;
}

function operatorFailed(trial: Trial): Outcome {
  // Exceptions are slow. This also throws again if it was the work limit that was caught.
  trial.spend(1000);
  return trial.unreadable('operator-failed');
}
