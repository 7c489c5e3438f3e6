import type { Meter } from '../../../conditions/operator.js';
import {
  ANY,
  ANY_BUT_COLON,
  matchWildcard,
  type Atom,
  type Wildcard,
} from '../../../conditions/wildcard.js';
import type { Column, PatternPart, TextPart } from '../tree.js';

/** A pattern part that is one code point or one wildcard. */
export type Token = PatternPart;

export function isStar(token: Token | Column | undefined): boolean {
  return typeof token === 'object' && 'wildcard' in token && token.wildcard === '*';
}

export function isText(part: unknown): part is string {
  return typeof part === 'string';
}

/** No database holds half a code point. */
export function hasLoneSurrogate(text: string): boolean {
  return /\p{Cs}/u.test(text);
}

/** Joins neighbouring texts, and drops empty ones. */
export function compact<Other>(parts: readonly (string | Other)[]): (string | Other)[] {
  const joined: (string | Other)[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (isText(part) && isText(last)) joined[joined.length - 1] = last + part;
    else if (part !== '') joined.push(part);
  }
  return joined;
}

/** The engine's pattern as a flat list, with its slots filled. */
export function partsOf(
  pattern: Wildcard,
  slots: readonly TextPart[] = [],
): (PatternPart | Column)[] {
  const parts = pattern.flatMap(({ atoms, confined }, position) => [
    ...(position > 0 ? [{ wildcard: '*' as const, confined }] : []),
    ...atoms.map((atom) => {
      if (isText(atom)) return atom;
      return atom >= 0
        ? slots[atom]!
        : { wildcard: '?' as const, confined: atom === ANY_BUT_COLON };
    }),
  ]);
  return compact(parts).filter((part, at, all) => !(isStar(part) && isStar(all[at - 1])));
}

export function tokensOf(parts: readonly PatternPart[]): Token[] {
  return parts.flatMap((part): Token[] => (isText(part) ? [...part] : [part]));
}

/** Asks the engine's matcher. The added colon holds a final confined star to its meaning. */
export function matchesText(parts: readonly PatternPart[], text: string, meter: Meter): boolean {
  meter.spend(parts.length);
  const segments = [{ atoms: [] as Atom[], confined: false }];
  for (const part of compact([...parts, ':'])) {
    const { atoms } = segments.at(-1)!;
    if (isText(part)) atoms.push(part);
    else if (part.wildcard === '?') atoms.push(part.confined ? ANY_BUT_COLON : ANY);
    else segments.push({ atoms: [], confined: part.confined });
  }
  return matchWildcard(segments as unknown as Wildcard, `${text}:`, meter);
}
