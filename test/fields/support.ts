import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

export const request = { action: 'user:read', resource: 'user/1' };
export const engine = (...statements) => new PBAC(policy(...statements));
export const except = (...Field) => engine(allow(), deny({ Field }));
export const only = (...Field) => engine(allow({ Field }));

export function nest(depth, wrap, core) {
  let value = core;
  for (let level = 0; level < depth; level++) value = wrap(value);
  return value;
}

export function thrownBy(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
