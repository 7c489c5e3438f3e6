import { allow, deny, policy } from '../support/policies.js';
import { checked } from './support.js';

export const on = (...Resource) => policy(allow({ Resource }));
export const doing = (...Action) => policy(allow({ Action }));
export const is = (operator, value, key = 'u:k') => ({ [operator]: { [key]: value } });
export const when = (...args) => policy(allow({ Condition: is(...args) }));
export const whenAll = (...tests) => policy(allow({ Condition: Object.assign({}, ...tests) }));
export const whenAny = (...tests) => policy(...tests.map((Condition) => allow({ Condition })));
export const unless = (...args) => policy(allow(), deny({ Condition: is(...args) }));
export const ALL = policy(allow());
export const bothWays = (first, second, options) =>
  [checked(first, second, options), checked(second, first, options)].map(({ result }) => result);
