import { foldCase } from '../../conditions/values.js';

// Databases fold case by tables and locales of their own, so filters spell out the engine's.

/** The one letter that folds to two code points. */
export const DOTTED_I = '\u0130';
export const FOLDED_DOTTED_I = foldCase(DOTTED_I);

// Unicode has no letters with case past its second plane.
const LAST_CASED = 0x1ffff;

let table: Map<string, string[]> | undefined;

/** For each folded character, the other characters that fold to it. */
export function caseVariants(): ReadonlyMap<string, readonly string[]> {
  if (table) return table;
  table = new Map();
  for (let code = 0; code <= LAST_CASED; code++) {
    const char = String.fromCodePoint(code);
    const folded = foldCase(char);
    if (folded !== char && char !== DOTTED_I)
      table.set(folded, [...(table.get(folded) ?? []), char]);
  }
  return table;
}

/** A class such as `[aA]` for a letter with case, which GLOB and regular expressions read alike. */
export function caseClass(char: string): string | undefined {
  const variants = caseVariants().get(char);
  return variants && `[${char}${variants.join('')}]`;
}
