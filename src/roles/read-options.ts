import { isContainer, readProperty } from '../engine/properties.js';
import { checkOptionNames } from '../policy/options.js';

/**
 * A checked copy, which takes nothing from a polluted `Object.prototype`. A promise or a `Map` is
 * refused, since it would read as empty, and so would empty a role.
 */
export function readOptions<Options extends object>(
  options: Options,
  known: readonly string[],
  noun = 'option',
): Options {
  checkOptionNames(isContainer(options) && options, known, noun);
  return Object.fromEntries(known.map((name) => [name, readProperty(options, name)])) as Options;
}

export function checkFlag(value: unknown, name: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  throw new TypeError(`"${name}" must be true or false.`);
}
