import type { ErrorCode } from '../policy/fault.js';
import { INVISIBLE, quote } from '../policy/wording.js';
import type { Token } from './json-tokens.js';

export type SyntaxFault = [code: ErrorCode, message: string, offset: number];

const CURLY_QUOTE = /[\u2018-\u201f\u00ab\u00bb\uff02]/;
const NO_BREAK_SPACE = /[\u00a0\u2007\u202f]/;
export const TRUNCATED =
  'The text ends too soon. It may be cut off, or lack a closing quote or bracket.';
export const FENCE = 'This is a Markdown code fence. Remove the ``` lines.';

const EXPECTED = {
  name: 'a name in double quotes',
  value: 'a value',
  colon: '":"',
  comma: '"," or a closing bracket',
  end: 'the end of the text, since all brackets are closed',
} as const;

export type Expected = keyof typeof EXPECTED;

/** Names the likely cause of a token that is flawed, or stands where another was expected. */
export function describeSyntaxError(
  kind: Token,
  expected: Expected,
  text: string,
  offset: number,
  end: number,
  hasValue: boolean,
): SyntaxFault {
  const token = text.slice(offset, end);
  const isLast = text.slice(end).trim() === '';
  if (token === '')
    return hasValue
      ? ['truncated', TRUNCATED, text.trimEnd().length]
      : ['empty', 'The policy is empty.', 0];

  const isString = token.startsWith('"');
  // A string that a curly quote should have closed runs on to the next straight one.
  // One that is cut off may hold curly quotes by right.
  const isOpen = kind === 'open-string' && (!isLast || /[}\]]\s*$/.test(token));
  const curly = findCurlyQuote(isString && !isOpen ? '' : token, text, offset);
  const stray =
    curlyQuoteAt(text, curly) ??
    (isString || token.startsWith('/*') ? undefined : findInvisible(token, offset));
  if (stray) return stray;
  const isUnfinished =
    kind.startsWith('open') ||
    (kind === 'bad-word' && /^(?:[tfn][a-z]*|[-/]|-?\d[\d.]*(?:\.|[eE][+-]?))$/.test(token));
  if (isLast && hasValue && isUnfinished) return ['truncated', TRUNCATED, text.trimEnd().length];
  return ['syntax', describeToken(kind, expected, token, text), offset];
}

/** `base` is the offset of `text` itself. */
export function curlyQuoteAt(text: string, index: number, base = 0): SyntaxFault | undefined {
  const char = text.charAt(index);
  if (!CURLY_QUOTE.test(char)) return undefined;
  const message = `${quote(char)} is a curly quote, as word processors make them. Use a straight one: ".`;
  return ['curly-quote', message, base + index];
}

export function findInvisible(token: string, offset: number): SyntaxFault | undefined {
  const index = token.search(INVISIBLE);
  if (index < 0) return undefined;
  const char = String.fromCodePoint(token.codePointAt(index)!);
  const message = NO_BREAK_SPACE.test(char)
    ? `This is a no-break space (${quote(char)}). Use a plain space.`
    : `This is the invisible character ${quote(char)}. Delete it.`;
  return ['stray-character', message, offset + index];
}

/** Editors break or reorder lines at these, so the rest of a comment would look like policy text. */
export function findDisguise(comment: string, offset: number): SyntaxFault | undefined {
  const index = comment.search(/[\u2028\u2029\u0085\v\f\u202a-\u202e\u2066-\u2069]/);
  if (index < 0) return undefined;
  const message = `This comment holds the invisible character ${quote(comment.charAt(index))}, which changes how the text around it looks. Delete it.`;
  return ['stray-character', message, offset + index];
}

function findCurlyQuote(token: string, text: string, offset: number): number {
  const within = token.search(CURLY_QUOTE);
  if (within >= 0) return offset + within;
  const from = Math.max(0, offset - 8);
  const before = text.slice(from, offset).search(/[\u201c\u201d][\s:,[{]*"$/);
  return before < 0 ? -1 : from + before;
}

function describeToken(kind: Token, expected: Expected, token: string, text: string): string {
  if (token.startsWith('```')) return FENCE;
  if (token.startsWith('#')) return 'A comment starts with //, not with #.';
  if (/^\s*(?:---|\w+:\s)/.test(text)) return 'This looks like YAML, and JSON is needed here.';
  if (kind === 'open-string') return 'This text has no closing quote on its line.';
  if (kind === 'open-comment') return 'This comment is never closed.';
  if (kind === 'bad-string')
    return /[^ -\uffff]/.test(token)
      ? 'This text holds a tab or another control character. Write it as an escape, such as \\t.'
      : 'This text has a backslash that starts no valid escape. For a plain backslash, write \\\\.';
  if (kind !== 'bad-word') return `Expected ${EXPECTED[expected]}, but found ${quote(token)}.`;
  if (/^-?0\d/.test(token))
    return 'A number cannot start with 0. To keep the zero, put it in double quotes.';
  if (/^(?:nan|-?infinity|true|false|null|none|undefined)$/i.test(token))
    return `JSON has no ${quote(token)}. Its only words are true, false and null.`;
  if (token.startsWith("'")) return 'JSON needs double quotes, not single ones.';
  return `${quote(token)} is not valid JSON here. Names and text need double quotes.`;
}
