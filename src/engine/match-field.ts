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
  const isListed = values.some(
    ({ itself, beneath }) =>
      matchWildcard(itself, field, meter) || matchWildcard(beneath, field, meter),
  );
  return isListed !== negated;
}
