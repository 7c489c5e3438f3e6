// For rows, a boundary states the tenant check that the engine's `admit` makes on one record.
import type { PolicySet } from '../../engine/policy-set.js';
import { boundEngineOf, PBAC } from '../../pbac.js';
import { CURRENT_VERSION } from '../../policy/document.js';

/** `key` names the row's tenant. `StringEqualsIfExists` also keeps the rows in which it is absent. */
export function tenantBoundary(
  key: string,
  operator: 'StringEquals' | 'StringEqualsIfExists',
): PolicySet {
  const Condition = { [operator]: { [key]: '${user:tenant}' } };
  const Statement = { Sid: 'SameTenant', Effect: 'Allow', Action: '*', Condition };
  return boundEngineOf(new PBAC({ Version: CURRENT_VERSION, Id: 'model', Statement })).engine
    .policies;
}
