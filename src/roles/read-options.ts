import { isThenable } from '../../conditions/values.js';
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

/**
 * The application's callback, whose failure is logged. It runs within a driver's event, where an
 * exception would end the process, or after a commit, which must not then look as if it had failed.
 */
export function hook<Value>(
  callback: ((value: Value) => unknown) | undefined,
  name: string,
): ((value: Value) => void) | undefined {
  if (callback === undefined) return undefined;
  if (typeof callback !== 'function') throw new TypeError(`"${name}" must be a function.`);
  const log = (fault: unknown) => console.error(`pbac-engine: ${name} failed.`, fault);
  return (value) => {
    try {
      const result = callback(value);
      if (isThenable(result)) result.then(undefined, log);
    } catch (fault) {
      log(fault);
    }
  };
}
