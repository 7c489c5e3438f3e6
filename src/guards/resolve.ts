// A guard's option is a value, or a callback that gives the value for each call.
import { adopt } from './maybe-async.js';

/** A callback's arguments, and the `this` of a guarded method. */
export interface Call {
  readonly args: readonly unknown[];
  readonly self?: unknown;
}

const TAKES_CALL = Symbol('takes the call');

/** Marks one of the library's own callbacks, which gets the call itself in place of its arguments. */
export function withCall(callback: (call: Call) => unknown): unknown {
  return Object.assign(callback, { [TAKES_CALL]: true });
}

export function takesCall(given: unknown): boolean {
  return typeof given === 'function' && TAKES_CALL in given;
}

export function resolve(given: unknown, call: Call): unknown {
  if (typeof given !== 'function') return given;
  return adopt(Reflect.apply(given, call.self, takesCall(given) ? [call] : call.args));
}
