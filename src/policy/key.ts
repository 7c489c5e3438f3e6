import { foldCase } from '../../conditions/values.js';

/** One way to start on a key: a property's name, and the rest of the key beneath that property. */
export interface Route {
  readonly name: string;
  readonly folded: string;
  readonly rest: Key | undefined;
}

const SEPARATOR = /[:/.]/;

/** The name of a context key. `a:b.c` may be one property, or be nested at any separator. */
export class Key {
  readonly head: string;
  /** The second part of a key that has just two, as nearly all do. */
  readonly tail: string | undefined;
  /** Steps of work to make and try every route. */
  readonly cost: number;
  #routes: readonly Route[] | undefined;

  constructor(readonly name: string) {
    const parts = name.split(SEPARATOR);
    this.head = parts[0]!;
    this.tail = parts.length === 2 ? parts[1] : undefined;
    this.cost = parts.length * (parts.length > 4 ? 40 + name.length : 40);
  }

  /** Worked out on first use, since a key of many parts has many keys beneath it. */
  get routes(): readonly Route[] {
    return (this.#routes ??= routesOf(this.name));
  }
}

function routesOf(key: string): Route[] {
  let end = -1;
  return key.split(SEPARATOR).map((part) => {
    end += 1 + part.length;
    const name = key.slice(0, end);
    const rest = end < key.length ? new Key(key.slice(end + 1)) : undefined;
    return { name, folded: foldCase(name), rest };
  });
}
