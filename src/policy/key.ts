import { foldCase } from '../../conditions/values.js';

/** One way to start on a key: a property's name, and the rest of the key beneath that property. */
export interface Route {
  readonly name: string;
  readonly folded: string;
  readonly rest: Key | undefined;
}

export interface KeyShape {
  readonly routes: readonly Route[];
  /** The parts of a key that has just two, as nearly all do. */
  readonly head: string | undefined;
  readonly tail: string | undefined;
  /** Steps of work to try every route. */
  readonly cost: number;
}

const SEPARATOR = /[:/.]/g;

/** The name of a context key. `a:b.c` may be one property, or be nested at any separator. */
export class Key {
  #shape: KeyShape | undefined;

  constructor(readonly name: string) {}

  /** Worked out on first use, since a key of many parts has many keys beneath it. */
  get shape(): KeyShape {
    return (this.#shape ??= shapeOf(this.name));
  }
}

/** Property names are unique strings, which compare by address. */
function interned(name: string): string {
  return Object.keys({ __proto__: null, [name]: true })[0]!;
}

function shapeOf(key: string): KeyShape {
  const ends = Array.from(key.matchAll(SEPARATOR), ({ index }) => index).concat(key.length);
  const routes = ends.map((end) => {
    const name = key.slice(0, end);
    const rest = end < key.length ? new Key(key.slice(end + 1)) : undefined;
    return { name, folded: foldCase(name), rest };
  });
  const [head, tail] = ends.length === 2 ? key.split(SEPARATOR).map(interned) : [];
  return { routes, head, tail, cost: ends.length * (ends.length > 4 ? 20 + (key.length >> 2) : 3) };
}
