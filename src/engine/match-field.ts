import type { Meter } from '../../conditions/operator.js';
import { matchesEverything, matchWildcard } from '../../conditions/wildcard.js';
import type { Statement } from '../policy/normal-form.js';

/** Whether the statement covers the field, or with `undefined`, the record as such. */
export function coversField(
  { effect, field: element }: Statement,
  field: string | undefined,
  meter: Meter,
): boolean {
  if (!element) return true;
  const { negated, values } = element;
  meter.spend(2 * values.length);
  if (field === undefined) {
    return (
      effect === 'Allow' || (!negated && values.some(({ itself }) => matchesEverything(itself)))
    );
  }
  meter.spend(field.length >> 5);
  const isNested = field.includes('.');
  for (const { itself, beneath } of values) {
    if (matchWildcard(itself, field, meter) || (isNested && matchWildcard(beneath, field, meter)))
      return !negated;
  }
  return negated;
}
