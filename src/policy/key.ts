import { Steps } from '../../conditions/steps.js';
import { foldCase } from '../../conditions/values.js';
import { toShortKey, type ShortKey } from './short-key.js';

const SEPARATOR = /[:/.]/;
// A longer key makes its routes anew each time, since keeping them takes quadratic memory.
const MOST_PARTS_KEPT = 6;
const STEPS_PER_ROUTE = 40;

/** One way to start on a key: a property's name, and the rest of the key beneath that property. */
export class Route {
  readonly folded: string;
  #rest: Key | undefined;

  constructor(
    readonly name: string,
    /** The name holds a separator, as AWS's keys do. */
    readonly isFlat: boolean,
    private readonly restName: string | undefined,
  ) {
    this.folded = foldCase(name);
  }

  get rest(): Key | undefined {
    return this.restName === undefined ? undefined : (this.#rest ??= new Key(this.restName));
  }
}

/** The name of a context key. `a:b.c` may be one property, or be nested at any separator. */
export class Key {
  readonly head: string;
  readonly parts: number;
  #short: ShortKey | undefined;
  #routes: readonly Route[] | undefined;

  constructor(
    readonly name: string,
    /** By the catalog. Such a key is unreadable where another would be absent. */
    readonly isRequired = false,
    /** For a key of a list's members: the key of that list. */
    readonly list?: Key,
  ) {
    const parts = name.split(SEPARATOR);
    this.head = parts[0]!;
    this.parts = parts.length;
  }

  /** The form that the fast path reads, if the key has at most two parts, as nearly all do. */
  get short(): ShortKey | undefined {
    return this.#short ?? (this.parts > 2 ? undefined : (this.#short = toShortKey(this)));
  }

  /** Its name, after those of the lists that it lies in. */
  get path(): readonly string[] {
    return [...(this.list?.path ?? []), this.name];
  }

  /** What messages call it. */
  get fullName(): string {
    return this.list ? this.path.join('.') : this.name;
  }

  /** Steps of work to try every route. */
  get cost(): number {
    if (this.parts <= 2) return this.parts * Steps.lookUp;
    return this.parts * (STEPS_PER_ROUTE + (this.parts > MOST_PARTS_KEPT ? this.name.length : 0));
  }

  get routes(): readonly Route[] {
    return this.parts > MOST_PARTS_KEPT
      ? routesOf(this.name)
      : (this.#routes ??= routesOf(this.name));
  }
}

function routesOf(key: string): Route[] {
  let end = -1;
  return key.split(SEPARATOR).map((part, position) => {
    end += 1 + part.length;
    return new Route(
      key.slice(0, end),
      position > 0,
      end < key.length ? key.slice(end + 1) : undefined,
    );
  });
}

/** The first part of a key or of a property's name. */
export function headOf(name: string): string {
  return name.split(SEPARATOR, 1)[0]!;
}
