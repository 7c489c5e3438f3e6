import { isRecord } from '../../conditions/values.js';
import { refuseUnknownNames } from './options.js';

/**
 * For a function that takes no options, with the arguments after its last parameter. An object
 * there may hold a restriction, which must not be dropped silently. The position that `map` passes
 * is no object, and is ignored.
 */
export function refuseOptions([extra]: readonly unknown[]): void {
  if (isRecord(extra)) refuseUnknownNames(extra, [], 'option', () => ' This function takes none.');
}
