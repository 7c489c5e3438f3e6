const LONGEST_RUN = 1024;

/** A set of strings in order. It is kept in runs, so that an insertion moves few of them. */
export class SortedKeys {
  readonly #runs: string[][] = [];

  /** The key must be new. */
  add(key: string): void {
    const position = Math.min(this.#runFor(key), this.#runs.length - 1);
    const run = this.#runs[position];
    if (!run) return void this.#runs.push([key]);
    run.splice(placeIn(run, key), 0, key);
    if (run.length > LONGEST_RUN) this.#runs.splice(position + 1, 0, run.splice(LONGEST_RUN / 2));
  }

  /** The key must be present. */
  delete(key: string): void {
    const position = this.#runFor(key);
    const run = this.#runs[position]!;
    run.splice(placeIn(run, key), 1);
    if (run.length === 0) this.#runs.splice(position, 1);
  }

  *from(first: string): Generator<string> {
    for (let position = this.#runFor(first); position < this.#runs.length; position++) {
      const run = this.#runs[position]!;
      for (let place = placeIn(run, first); place < run.length; place++) yield run[place]!;
    }
  }

  #runFor(key: string): number {
    return countLeading(this.#runs, (run) => run.at(-1)! < key);
  }
}

function placeIn(run: readonly string[], key: string): number {
  return countLeading(run, (other) => other < key);
}

function countLeading<Item>(items: readonly Item[], isBefore: (item: Item) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}
