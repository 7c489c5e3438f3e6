import { isThenable } from '../../conditions/values.js';

export type MaybeAsync<Value> = Value | PromiseLike<Value>;

/** Between the steps of a guard, only real promises pass: see `adopt`. Those are quick to tell. */
export type Pending<Value> = Value | Promise<Value>;

/** Like `then`, but at once if the value is no promise. A guard is as synchronous as its callbacks. */
export function andThen<Value, Result>(
  value: Pending<Value>,
  next: (value: Value) => Pending<Result>,
): Pending<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Turns what a user's callback gave, which may be any kind of promise, into a `Pending`. */
export function adopt(value: unknown): unknown {
  return isThenable(value) ? Promise.resolve(value) : value;
}

/** Runs `step` on one item after another, up to the first result that `isLast`. */
export function inTurn<Item, Result>(
  items: readonly Item[],
  step: (item: Item) => Pending<Result>,
  isLast?: (result: Result) => boolean,
  results: Result[] = [],
): Pending<Result[]> {
  while (results.length < items.length) {
    const result = step(items[results.length]!);
    if (result instanceof Promise) {
      return result.then((late) => {
        results.push(late);
        return isLast?.(late) ? results : inTurn(items, step, isLast, results);
      });
    }
    results.push(result);
    if (isLast?.(result)) break;
  }
  return results;
}

/** Frameworks take `undefined`, `false` or `'route'` in place of an error as leave to go on. */
export function asError(thrown: unknown): Error {
  return typeof thrown === 'object' && thrown !== null
    ? (thrown as Error)
    : new Error('A callback of the guard failed without an error.', { cause: thrown });
}

/** Hands the outcome to one of two callbacks. What `succeed` throws is not a failure of `work`. */
export function settle<Value>(
  work: () => Pending<Value>,
  succeed: (value: Value) => void,
  fail: (error: Error) => void,
): void {
  let result: Pending<Value>;
  try {
    result = work();
  } catch (thrown) {
    return fail(asError(thrown));
  }
  if (result instanceof Promise) result.then(succeed, (thrown) => fail(asError(thrown)));
  else succeed(result);
}
