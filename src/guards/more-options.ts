import { isRecord } from '../../conditions/values.js';
import { quote } from '../policy/wording.js';

/**
 * Refuses options that stand after a function's last parameter, as in `Can('doc:read', { resource })`.
 * They would be ignored, and a restriction with them. What `map` passes, an index and a list, is fine.
 */
export function refuseMoreOptions(extraArguments: readonly unknown[], usage: string): void {
  const [name] = extraArguments.filter(isRecord).flatMap(Object.keys);
  if (name !== undefined)
    throw new TypeError(`Unknown option ${quote(name)} in an extra argument. Write ${usage}.`);
}
