import { Unreadable } from '../../conditions/outcome.js';
import { foldCase } from '../../conditions/values.js';
import { headOf } from '../policy/key.js';
import { quote } from '../policy/wording.js';
import { KeyTable } from './entries.js';
import { sourceOf } from './lazy-context.js';
import { isContainer, propertyNames } from './properties.js';

const NO_NAMES: readonly string[] = [];

/**
 * A bound key wins over a request's, so one that starts with any of the heads would take the place of
 * a value of the model's record. The heads are in lower case.
 */
export function refuseRecordKeys(context: unknown, heads: readonly string[]): void {
  for (const name of namesIn(sourceOf(context))) {
    // Nearly every bound context has only these two, which no record's keys can start with.
    if (name === 'user' || name === 'req' || !heads.includes(foldCase(headOf(name)))) continue;
    throw new TypeError(
      `The view or the context binds ${quote(name)}, which would replace the values of the record. In a guard, give a record as "request", and not in "context".`,
    );
  }
}

function namesIn(context: unknown): readonly string[] {
  if (context instanceof KeyTable) {
    const stored = context.values instanceof Map ? (context.values as Map<string, unknown>) : [];
    // A snapshot marks as unreadable what it may have left out, and that cannot disarm a Deny.
    return [...stored].flatMap(([name, value]) => (value instanceof Unreadable ? [] : name));
  }
  return isContainer(context) ? propertyNames(context) : NO_NAMES;
}
