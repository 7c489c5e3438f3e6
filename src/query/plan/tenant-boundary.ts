// For rows, a boundary states the tenant check that the engine's `admit` makes on one record.
import { foldCase } from '../../../conditions/values.js';
import { isBound } from '../../engine/context.js';
import type { ContextReader } from '../../engine/context-reader.js';
import type { PolicySet } from '../../engine/policy-set.js';
import { boundEngineOf, PBAC } from '../../pbac.js';
import { CURRENT_VERSION } from '../../policy/document.js';
import type { Key } from '../../policy/key.js';
import { quote } from '../../policy/wording.js';

/** `key` names the row's tenant. It may be absent only if it belongs to a parent that may be `null`. */
export function tenantBoundary(key: string, mayBeAbsent: boolean): PolicySet {
  const operator = mayBeAbsent ? 'StringEqualsIfExists' : 'StringEquals';
  const Condition = { [operator]: { [key]: '${user:tenant}' } };
  const Statement = { Sid: 'SameTenant', Effect: 'Allow', Action: '*', Condition };
  return boundEngineOf(new PBAC({ Version: CURRENT_VERSION, Id: 'model', Statement })).engine
    .policies;
}

/**
 * For columns that the application describes itself. Every row has the first of an action's tenant
 * keys. Of an action that the catalog lacks, only those keys count that have a column.
 */
export function tenantBoundariesFor(
  keys: readonly Key[],
  isKnownAction: boolean,
  columns: object,
  reader: ContextReader,
): PolicySet[] {
  const mapped = Object.keys(Object(columns) as object).map(foldCase);
  const hasColumn = ({ name }: Key) => mapped.includes(foldCase(name));
  return (isKnownAction ? keys : keys.filter(hasColumn)).map((key, position) => {
    const name = quote(key.name);
    if (hasColumn(key) && isBound(key, reader))
      throw new TypeError(`The view binds ${name}, which would replace the tenant of every row.`);
    if (position === 0 && !hasColumn(key) && reader.read(key) === undefined)
      throw new TypeError(`The key ${name} names the tenant of a row, so it needs a column.`);
    return tenantBoundary(key.name, position > 0);
  });
}
