import { caseClass, DOTTED_I, FOLDED_DOTTED_I } from '../case-variants.js';
import { QueryError } from '../query-error.js';
import type { PatternPart, Test, ValueTestOf } from '../tree.js';

// These patterns mean the same to PCRE and to JavaScript.

/** `.` matches a line break, and one whole code point. */
export const OPTIONS = 'su';
// `$` would also match before a final line break.
const END = '(?!.)';
const LONGEST_BYTES = 32_000;

const escape = (text: string) =>
  text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00');

/**
 * Takes each stretch between two stars at its first place and never goes back, as the engine does.
 * A plain `.*a.*a.*a` from a customer would take exponential time.
 */
function wildcardRegex(pattern: readonly PatternPart[]): string {
  const stretches = [{ star: '', text: '' }];
  for (const part of pattern) {
    const any = typeof part !== 'string' && part.confined ? '[^:]' : '.';
    if (typeof part === 'string') stretches.at(-1)!.text += escape(part);
    else if (part.wildcard === '?') stretches.at(-1)!.text += any;
    else stretches.push({ star: `${any}*`, text: '' });
  }
  const written = stretches.map(({ star, text }, at) => {
    if (at === stretches.length - 1) return star === '.*' && text === '' ? '' : star + text + END;
    // A look-ahead and a reference to it make an atomic group, which JavaScript lacks.
    return at === 0 ? text : `(?=(${star}?${text}))(?:\\${at})`;
  });
  return `^${written.join('')}`;
}

function foldedRegex(value: string): string {
  const anyCase = (text: string) =>
    [...text].map((char) => caseClass(char) ?? escape(char)).join('');
  const stretches = value.split(FOLDED_DOTTED_I).map(anyCase);
  return `^${stretches.join(`(?:${anyCase(FOLDED_DOTTED_I)}|${DOTTED_I})`)}${END}`;
}

/** The test holds if one of these matches. */
export function regexesOf(test: ValueTestOf<'like' | 'inIgnoreCase'> & Test): string[] {
  const { storedAs } = test.column;
  if (storedAs === 'integer' || storedAs === 'objectId')
    throw new QueryError(`MongoDB cannot match a pattern against an ${storedAs}.`, test.statement);
  const regexes = test.op === 'like' ? [wildcardRegex(test.pattern)] : test.values.map(foldedRegex);
  if (regexes.some((regex) => new TextEncoder().encode(regex).length > LONGEST_BYTES))
    throw new QueryError('a pattern is too long for MongoDB.', test.statement);
  return regexes;
}
