import type { Meter } from '../../../conditions/operator.js';
import { isLiteral } from '../../../conditions/value-kind.js';

// The general path lists a wider object once for all keys, which is then the cheaper way.
const MOST_NAMES = 32;
const [COLON, DOT, SLASH] = [0x3a, 0x2e, 0x2f];

/**
 * False only if no name in the object is a twin of the part: the same word in any letter case, alone
 * or at the start of a flat key. With `isTaken`, the part's own spelling does not count.
 */
export function mayHaveTwin(holder: object, part: string, meter: Meter, isTaken = false): boolean {
  if (!isLiteral(holder)) return true;
  let count = 0;
  for (const name in holder) {
    if (++count > MOST_NAMES || (mayStartWith(name, part) && !(isTaken && name === part)))
      return true;
  }
  meter.spend(count);
  return false;
}

/** Letter case is compared only within ASCII. Any other character is left to the general path. */
function mayStartWith(name: string, part: string): boolean {
  for (let at = 0; at < part.length; at++) {
    if (at === name.length) return false;
    const own = name.charCodeAt(at);
    const other = part.charCodeAt(at);
    if ((own | other) > 0x7f) return true;
    if ((own | 0x20) !== (other | 0x20)) return false;
  }
  if (name.length === part.length) return true;
  const next = name.charCodeAt(part.length);
  return next === COLON || next === DOT || next === SLASH;
}
