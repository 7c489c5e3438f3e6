// A top-level entry of a context is lazy if it is a function or a promise. This file runs such
// entries and keeps their results, for asynchronous calls, field filters and guards alike.
import { Unreadable } from '../../conditions/outcome.js';
import { isLazy } from '../../conditions/value-kind.js';
import { ignoreRejection } from '../../conditions/values.js';
import { readProperty } from './properties.js';

/** The value of a function or a promise that the engine may not run. */
export const LAZY = new Unreadable('lazy');

/** One lazy entry. Until it has loaded, the entry itself is the value of every key beneath it. */
export class LazyEntry extends Unreadable {
  isLoaded = false;
  value: unknown = undefined;
  #result: Promise<unknown> | undefined;

  constructor(
    readonly name: string,
    private readonly given: unknown,
    private readonly context: object,
    readonly next: LazyEntry | undefined,
  ) {
    super('not-loaded');
  }

  /** Runs the entry, unless an earlier call has, and then calls `proceed`. */
  load<Result>(proceed: () => Result | PromiseLike<Result>): Promise<Result> {
    return (this.#result ??= this.#run()).then((value) => {
      this.settle(value);
      return proceed();
    });
  }

  settle(value: unknown): void {
    this.value = isLazy(value) ? LAZY : value;
    this.isLoaded = true;
  }

  #run(): Promise<unknown> {
    const { given, context } = this;
    try {
      return Promise.resolve(typeof given === 'function' ? given.call(context) : given);
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors
      return Promise.reject(error);
    }
  }
}

/**
 * Stands in for a context, and runs each of its lazy entries at most once. Its maker decides for how
 * long that holds: for one call, for one page of records, or for one request to a guard.
 */
export class LazyContext {
  #latest: LazyEntry | undefined;

  constructor(readonly source: object) {}

  /** The entry of that name. One that has not loaded gives its `LazyEntry` if the caller can wait. */
  read(name: string, canWait: boolean): unknown {
    const { source } = this;
    let entry = this.#entryOf(name);
    if (!entry) {
      const value = readProperty(source, name);
      if (!isLazy(value)) return value;
      // A class's methods are never called, or a policy could run `destroy`.
      if (!Object.hasOwn(source, name)) return LAZY;
      entry = this.#latest = new LazyEntry(name, value, source, this.#latest);
    }
    if (entry.isLoaded) return entry.value;
    return canWait ? entry : LAZY;
  }

  /** Runs every lazy entry, for a caller that cannot tell which ones it will need. */
  loadAll(): Promise<void>[] {
    return Object.getOwnPropertyNames(this.source).map(async (name) => {
      const entry = this.read(name, true);
      if (entry instanceof LazyEntry) await entry.load(() => undefined);
    });
  }

  /** What the entry has loaded, with `null` for nothing. It is `undefined` until then. */
  resultOf(name: string): unknown {
    const entry = this.#entryOf(name);
    return entry?.isLoaded ? (entry.value ?? null) : undefined;
  }

  /** Takes over what the other context has loaded. An entry that found nothing will run again. */
  adoptResults(other: LazyContext): void {
    for (let known = other.#latest; known; known = known.next) {
      const own = known.value == null || known.value === LAZY ? null : this.read(known.name, true);
      if (own instanceof LazyEntry) own.settle(known.value);
    }
  }

  #entryOf(name: string): LazyEntry | undefined {
    let entry = this.#latest;
    while (entry && entry.name !== name) entry = entry.next;
    return entry;
  }
}

/** The context in a form whose lazy entries can be loaded. One without any comes back as it is. */
export function loadable(context: unknown): unknown {
  if (typeof context !== 'object' || context === null || context instanceof LazyContext)
    return context;
  let mayBeLazy = false;
  for (const name of Object.getOwnPropertyNames(context)) {
    // A descriptor shows the entry without running a getter, which no policy may need.
    const entry = Object.getOwnPropertyDescriptor(context, name);
    if (entry?.get === undefined && !isLazy(entry?.value)) continue;
    mayBeLazy = true;
    // A promise that no decision needs must not end the process if it rejects.
    ignoreRejection(entry!.value);
  }
  return mayBeLazy ? new LazyContext(context) : context;
}

/** Gives a `loadable` that remembers its contexts, so that several decisions share their results. */
export function sharedLoading(): typeof loadable {
  const known = new Map<unknown, unknown>();
  return (context) => {
    if (!known.has(context)) known.set(context, loadable(context));
    return known.get(context);
  };
}

/** The application's own object, which `loadable` may have wrapped. */
export function sourceOf(context: unknown): unknown {
  return context instanceof LazyContext ? context.source : context;
}
