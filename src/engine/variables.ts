import {
  readOperand,
  readPieces,
  threw,
  toOperands,
  toPlain,
  type Form,
  type Operands,
} from '../../conditions/form.js';
import { NO_MATCH, UNREADABLE, Unreadable, type Outcome } from '../../conditions/outcome.js';
import { Steps, stepsToCompare } from '../../conditions/steps.js';
import { isList, sizeOf } from '../../conditions/value-kind.js';
import { readText } from '../../conditions/values.js';
import type { ValueCondition } from '../policy/normal-form.js';
import { soleVariable, type Template, type Variable } from '../policy/template.js';
import type { ContextReader } from './context-reader.js';

/** The outcome of a value whose variable is absent, or unreadable. */
type Unfilled = typeof NO_MATCH | typeof UNREADABLE;

/** The text of each variable. An absent one beats an unreadable one. */
export function fillTexts(
  variables: readonly Variable[],
  reader: ContextReader,
): string[] | Unfilled {
  const texts: string[] = [];
  for (const variable of variables) {
    const value = readVariable(variable, reader, false);
    if (value === undefined) return NO_MATCH;
    if (value instanceof Unreadable) continue;
    const text = readText(value);
    if (text === undefined)
      reader.noteUnreadable(variable.key, isList(value) ? 'list' : 'wrong-type');
    else texts.push(text);
  }
  return texts.length === variables.length ? texts : UNREADABLE;
}

/** The condition's values with their variables filled in, as its operator reads them. */
export function fillOperands(
  { form, values }: Pick<ValueCondition, 'form' | 'values'>,
  reader: ContextReader,
): Operands {
  reader.spend(Steps.lookUp * values.length);
  const operands: unknown[] = [];
  let otherwise: Outcome = NO_MATCH;
  for (const { operand, template } of values) {
    if (!template) operands.push(operand);
    else if (addFilled(operands, form, template, reader) === UNREADABLE) otherwise = UNREADABLE;
  }
  return toOperands(form.operator, operands, otherwise);
}

function addFilled(
  operands: unknown[],
  form: Form,
  template: Template,
  reader: ContextReader,
): Unfilled {
  const variable = soleVariable(template);
  if (!variable) return addJoined(operands, form, template, reader);
  const isRaw = form.isRaw && !form.operator.readPattern;
  const value = readVariable(variable, reader, isRaw);
  if (value === undefined) return NO_MATCH;
  if (!isList(value))
    return value instanceof Unreadable
      ? UNREADABLE
      : addOne(operands, form, value, variable, reader);
  let outcome: Unfilled = NO_MATCH;
  try {
    for (const member of value) {
      if (addOne(operands, form, prepare(member, reader, isRaw), variable, reader) === UNREADABLE)
        outcome = UNREADABLE;
    }
  } catch {
    threw(reader);
    return reader.noteCause(variable.key);
  }
  return outcome;
}

function addOne(
  operands: unknown[],
  form: Form,
  value: unknown,
  { key }: Variable,
  reader: ContextReader,
): Unfilled {
  const toRead = form.operator.readPattern ? Steps.allocate + Steps.parse : Steps.allocate;
  reader.spend(toRead + (typeof value === 'string' ? stepsToCompare(value.length) : 0));
  if (value instanceof Unreadable) return reader.noteUnreadable(key, value.cause);
  const operand = value == null ? undefined : readOperand(form.operator, value, true, reader);
  if (operand === undefined) return reader.noteUnreadable(key, 'wrong-type');
  operands.push(operand);
  return NO_MATCH;
}

function addJoined(
  operands: unknown[],
  { operator }: Form,
  template: Template,
  reader: ContextReader,
): Unfilled {
  const variables = template.filter((part) => part.text === undefined);
  const texts = fillTexts(variables, reader);
  if (typeof texts === 'number') return texts;
  let slot = 0;
  const pieces = template.map((part) =>
    part.text === undefined ? { text: texts[slot++]!, literal: true } : part,
  );
  for (const { text, literal } of pieces)
    reader.spend(Steps.parse + text.length * (literal ? Steps.turn : Steps.lookUp));
  const operand = readPieces(operator, pieces, reader);
  if (operand === undefined) return reader.noteUnreadable(variables[0]!.key, 'wrong-type');
  operands.push(operand);
  return NO_MATCH;
}

/** The value or the default, an `Unreadable`, or `undefined`. The last two are noted. */
function readVariable({ key, fallback }: Variable, reader: ContextReader, isRaw: boolean): unknown {
  const given = reader.read(key) ?? fallback;
  const value =
    given === undefined && key.isRequired
      ? new Unreadable('required')
      : prepare(given, reader, isRaw);
  if (value === undefined) reader.noteAbsent(key);
  else if (value instanceof Unreadable) reader.noteUnreadable(key, value.cause);
  return value;
}

/** The value as the operator should get it, or an `Unreadable` if it is past a limit or throws. */
function prepare(given: unknown, reader: ContextReader, isRaw: boolean): unknown {
  const { requestString, requestList } = reader.limits;
  try {
    const value = isRaw ? given : toPlain(given, reader);
    const isTooLarge =
      typeof value === 'string'
        ? value.length > requestString
        : isList(value) && sizeOf(value) > requestList;
    return isTooLarge ? new Unreadable('too-large') : value;
  } catch {
    threw(reader);
    return new Unreadable('threw');
  }
}
