import { isRecord } from '../../conditions/values.js';
import { didYouMean, quote } from './wording.js';

/** A misspelt option, such as `boundary`, would silently drop a restriction. */
export function checkOptionNames(
  options: unknown,
  known: readonly string[],
  noun = 'option',
): void {
  if (!isRecord(options)) throw new TypeError(`Expected an object of ${noun}s.`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name))
      throw new TypeError(`Unknown ${noun} ${quote(name)}.${didYouMean(name, known)}`);
  }
}
