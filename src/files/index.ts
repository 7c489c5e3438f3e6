export { loadPolicies } from './load-policies.js';

export type { LoadOptions } from './load-policies.js';
