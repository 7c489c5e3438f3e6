import type { Key } from '../policy/key.js';
import type { Limits } from '../policy/limits.js';
import type { PolicySet } from './policy-set.js';

/** All that a decision needs of an engine. */
export interface Rulebook {
  readonly policies: PolicySet;
  readonly boundaries: readonly PolicySet[];
  readonly limits: Limits;
  /** Gives the keys that name the tenant of an action's record. It is set if the catalog has any. */
  readonly tenantKeysOf?: ((action: string) => readonly Key[]) | undefined;
}
