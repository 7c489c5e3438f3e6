import type { Meter } from '../../../conditions/operator.js';
import { foldCase } from '../../../conditions/values.js';
import { quote } from '../../policy/wording.js';
import type { Column, PatternPart, TextPart, TextRelation, Value } from '../tree.js';
import { gap, join, type Formula } from './formulas.js';
import { compact, hasLoneSurrogate, isStar, isText, matchesText } from './tokens.js';

// Tests on the text of a column. The engine reads numbers and booleans as their text too.

/** How a database spells the values of these types. */
export const FORMS = {
  uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/,
  objectId: /^[\da-f]{24}$/,
  integer: /^(?:0|-?[1-9]\d{0,18})$/,
};
const ALPHABETS = { uuid: /^[\da-f-]*$/, objectId: /^[\da-f]*$/, integer: /^[\d-]*$/ };
const NUMBER_ALPHABET = /^[\d.e+-]*$/;

export function isString({ type }: Column): boolean {
  return type === 'string' || type === 'arn';
}

export function hasText(column: Column): boolean {
  return isString(column) || column.type === 'number' || column.type === 'boolean';
}

export function oneOf(column: Column, values: readonly Value[]): Formula {
  return values.length > 0 && { op: 'in', column, values: [...new Set(values)] };
}

export function noText({ name, type }: Column): Formula {
  const hint = type === 'number' ? " If it holds integers, add storedAs: 'integer'." : '';
  return gap(`a database does not spell the ${type} in ${quote(name)} as JavaScript does.${hint}`);
}

export function equalsText(column: Column, texts: readonly string[]): Formula {
  const form = column.storedAs && FORMS[column.storedAs];
  const { maxLength = Infinity } = column;
  const fitting = texts.filter((text) =>
    form ? form.test(text) : text.length <= maxLength && !hasLoneSurrogate(text),
  );
  if (isString(column))
    return oneOf(column, column.enum?.filter((text) => fitting.includes(text)) ?? fitting);
  if (column.type === 'boolean')
    return oneOf(
      column,
      [true, false].filter((value) => fitting.includes(String(value))),
    );
  return join(
    'or',
    fitting.map((text) => equalsNumberText(column, text)),
  );
}

function equalsNumberText(column: Column, text: string): Formula {
  const number = Number(text);
  const isCanonical = Number.isFinite(number) && String(number) === text;
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return isCanonical && oneOf(column, [number]);
  if (column.storedAs) return oneOf(column, [BigInt(text)]);
  // This far out, a double and an integer of one value have different texts.
  return (isCanonical || /^-?[1-9]\d*$/.test(text)) && noText(column);
}

export function equalsFolded(column: Column, folded: readonly string[]): Formula {
  if (column.enum)
    return equalsText(
      column,
      column.enum.filter((text) => folded.includes(foldCase(text))),
    );
  // The text of every other type is in lower case already.
  if (!isString(column) || column.storedAs) return equalsText(column, folded);
  const values = [...new Set(folded)].filter((text) => !hasLoneSurrogate(text));
  return values.length > 0 && { op: 'inIgnoreCase', column, values };
}

export function isAnyText([first, ...rest]: readonly PatternPart[]): boolean {
  return rest.length === 0 && typeof first === 'object' && isStar(first) && !first.confined;
}

/** It may be `true`, which says nothing about whether the column has a value. */
export function likeText(column: Column, parts: readonly PatternPart[], meter: Meter): Formula {
  meter.spend(parts.length);
  const pattern = compact(parts);
  const texts = pattern.filter(isText);
  if (texts.length === pattern.length) return equalsText(column, [texts.join('')]);
  if (isAnyText(pattern)) return true;
  const choices = column.type === 'boolean' ? ['true', 'false'] : column.enum;
  if (choices)
    return equalsText(
      column,
      choices.filter((text) => matchesText(pattern, text, meter)),
    );
  const { storedAs, type } = column;
  const alphabet = storedAs ? ALPHABETS[storedAs] : type === 'number' ? NUMBER_ALPHABET : undefined;
  if (alphabet && !alphabet.test(texts.join(''))) return false;
  if (type === 'number' && !storedAs) return noText(column);
  return texts.some(hasLoneSurrogate) ? halfCodePoint() : { op: 'like', column, pattern };
}

export function halfCodePoint(): Formula {
  return gap('a pattern or a value in it holds half of a Unicode code point.');
}

/** For a value that holds a column. */
export function compareText(
  text: readonly TextPart[],
  relation: TextRelation,
  other: readonly TextPart[],
): Formula {
  for (const part of [...text, ...other]) {
    if (isText(part)) {
      if (hasLoneSurrogate(part)) return halfCodePoint();
    } else if (!isString(part) && part.storedAs !== 'integer') return noText(part);
  }
  return { op: 'compareText', text: compact(text), relation, other: compact(other) };
}
