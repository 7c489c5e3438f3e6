import { PBAC } from '../../src/index.js';
import { planQuery } from '../../src/query/index.js';
import { allow, deny, policy } from '../support/policies.js';

export const when = (operator, key, value) => ({ Condition: { [operator]: { [key]: value } } });

export const COLUMNS = {
  'doc:id': { column: 'id', type: 'string' },
  'doc:owner': { column: 'owner', type: 'string' },
  'doc:size': { column: 'size', type: 'number' },
  'doc:tags': { column: 'tags', type: 'string[]' },
  'doc:ip': { column: 'ip', type: 'ip' },
};

export function planFor(statements, { bound, ...rest } = {}, options = {}) {
  const pbac = new PBAC(policy(...statements), options).with({ context: bound });
  return planQuery(pbac, {
    action: 'doc:read',
    resource: 'doc/${doc:id}',
    columns: COLUMNS,
    ...rest,
  });
}

/** The same test in an Allow and in a Deny, which tell its three outcomes apart. */
export const bothWays = (test, options = {}) => [
  new PBAC(policy(allow(test)), options),
  new PBAC(policy(allow(), deny(test)), options),
];
