import { isThenable } from '../../conditions/values.js';

export type MaybeAsync<Value> = Value | PromiseLike<Value>;

/** Like `then`, but at once if the value is no promise. A guard is as synchronous as its callbacks. */
export function andThen<Value, Result>(
  value: MaybeAsync<Value>,
  next: (value: Value) => MaybeAsync<Result>,
): MaybeAsync<Result> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Runs `step` on one item after another, up to the first result that `isLast`. */
export function inTurn<Item, Result>(
  items: readonly Item[],
  step: (item: Item) => MaybeAsync<Result>,
  isLast?: (result: Result) => boolean,
  results: Result[] = [],
): MaybeAsync<Result[]> {
  if (results.length === items.length) return results;
  return andThen(step(items[results.length]!), (result) => {
    results.push(result);
    return isLast?.(result) ? results : inTurn(items, step, isLast, results);
  });
}

/** Frameworks take `undefined`, `false` or `'route'` in place of an error as leave to go on. */
export function asError(thrown: unknown): Error {
  return typeof thrown === 'object' && thrown !== null
    ? (thrown as Error)
    : new Error('A callback of the guard failed without an error.', { cause: thrown });
}

/** Hands the outcome to one of two callbacks. What `succeed` throws is not a failure of `work`. */
export function settle<Value>(
  work: () => MaybeAsync<Value>,
  succeed: (value: Value) => void,
  fail: (error: Error) => void,
): void {
  let result: MaybeAsync<Value>;
  try {
    result = work();
  } catch (thrown) {
    return fail(asError(thrown));
  }
  if (isThenable(result)) Promise.resolve(result).then(succeed, (thrown) => fail(asError(thrown)));
  else succeed(result);
}
