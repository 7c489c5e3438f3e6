import type { Meter } from '../../conditions/operator.js';
import { literalPrefix, matchWildcard, type Wildcard } from '../../conditions/wildcard.js';

/** False only if no text can match both patterns. A slot may hold any text. */
export function mayOverlap(first: Wildcard, second: Wildcard, meter: Meter): boolean {
  if (isLiteral(first) && !hasSlots(second, meter))
    return matchWildcard(second, literalPrefix(first), meter);
  if (isLiteral(second) && !hasSlots(first, meter))
    return matchWildcard(first, literalPrefix(second), meter);
  const [start, otherStart] = [literalPrefix(first), literalPrefix(second)];
  const [end, otherEnd] = [literalSuffix(first), literalSuffix(second)];
  return (
    (start.startsWith(otherStart) || otherStart.startsWith(start)) &&
    (end.endsWith(otherEnd) || otherEnd.endsWith(end))
  );
}

function isLiteral(pattern: Wildcard): boolean {
  return pattern.length === 1 && pattern[0].atoms.every((atom) => typeof atom === 'string');
}

function hasSlots(pattern: Wildcard, meter: Meter): boolean {
  return pattern.some(({ atoms }) => {
    meter.spend(atoms.length);
    return atoms.some((atom) => typeof atom === 'number' && atom >= 0);
  });
}

function literalSuffix(pattern: Wildcard): string {
  const last = pattern.at(-1)?.atoms.at(-1);
  return typeof last === 'string' ? last : '';
}
