import { distance } from 'fastest-levenshtein';

/** Characters that show as nothing or as a plain space, or that steer a terminal. */
export const INVISIBLE = /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{DI}\u2800]/gu;

const LONGEST_QUOTE = 100;

/** Makes a stranger's text safe for a terminal or a log line. */
export function escapeInvisible(text: string): string {
  return text.replace(INVISIBLE, (char) =>
    char
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

export function shorten(text: string, length = LONGEST_QUOTE): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

export function quote(text: string): string {
  return escapeInvisible(JSON.stringify(shorten(text)));
}

/** A JSON value, as a message names it. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function closest(text: string, candidates: Iterable<string>): string | undefined {
  if (text.length > LONGEST_QUOTE) return undefined;
  const folded = text.toLowerCase();
  let best: string | undefined;
  let bound = Math.min(4, Math.max(2, Math.ceil(text.length / 3))) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - text.length) >= bound) continue;
    const edits = distance(folded, candidate.toLowerCase());
    if (edits < bound && edits < candidate.length) [best, bound] = [candidate, edits];
  }
  return best;
}

export function didYouMean(text: string, candidates: Iterable<string>): string {
  const suggestion = closest(text, candidates);
  return suggestion === undefined ? '' : ` Did you mean ${quote(suggestion)}?`;
}
