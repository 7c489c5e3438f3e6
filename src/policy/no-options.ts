import { isRecord } from '../../conditions/values.js';
import { refuseUnknownNames } from './options.js';

/**
 * For the arguments after a function's last parameter. An object there may hold a restriction, which
 * must not be dropped silently. The position and the list that `map` passes are ignored.
 */
export function refuseOptions(extra: readonly unknown[], usage?: string): void {
  for (const options of extra) {
    if (isRecord(options))
      refuseUnknownNames(options, [], 'option', () =>
        usage ? ` Write ${usage}.` : ' This function takes none.',
      );
  }
}
