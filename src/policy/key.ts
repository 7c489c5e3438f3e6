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

const SEPARATOR = /[:/.]/;

/** The name of a context key. `a:b.c` may be one property, or be nested at any separator. */
export class Key {
  #shape: KeyShape | undefined;

  constructor(readonly name: string) {}

  /** Worked out on first use, since a key of many parts has many keys beneath it. */
  get shape(): KeyShape {
    return (this.#shape ??= shapeOf(this.name));
  }
}

function shapeOf(key: string): KeyShape {
  const parts = key.split(SEPARATOR);
  let end = -1;
  const routes = parts.map((part) => {
    end += 1 + part.length;
    const name = key.slice(0, end);
    const rest = end < key.length ? new Key(key.slice(end + 1)) : undefined;
    return { name, folded: foldCase(name), rest };
  });
  const isPair = parts.length === 2;
  const cost = parts.length * (parts.length > 4 ? 40 + key.length : 4);
  return { routes, head: isPair ? parts[0] : undefined, tail: isPair ? parts[1] : undefined, cost };
}
