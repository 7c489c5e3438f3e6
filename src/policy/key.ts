import { foldCase } from '../../conditions/values.js';

/** One way to start on a key: a property's name, and the rest of the key beneath that property. */
export interface Route {
  readonly name: string;
  readonly folded: string;
  readonly rest: Key | undefined;
}

const SEPARATORS = ':/.';

/** The name of a context key. `a:b.c` may be one property, or be nested at any separator. */
export class Key {
  #routes: readonly Route[] | undefined;

  /** Steps of work to try every route. */
  readonly cost: number;

  constructor(readonly name: string) {
    this.cost = 2 + name.length;
  }

  get routes(): readonly Route[] {
    return (this.#routes ??= routesOf(this.name));
  }
}

function routesOf(key: string): Route[] {
  const routes: Route[] = [];
  for (let end = 0; end <= key.length; end++) {
    if (end < key.length && !SEPARATORS.includes(key.charAt(end))) continue;
    const name = key.slice(0, end);
    const rest = end < key.length ? new Key(key.slice(end + 1)) : undefined;
    routes.push({ name, folded: foldCase(name), rest });
  }
  return routes.slice();
}
