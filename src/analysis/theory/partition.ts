/** Disjoint sets. */
export class Partition<Item> {
  readonly #parents = new Map<Item, Item>();

  rootOf(item: Item): Item {
    let root = item;
    while (this.#parents.has(root)) root = this.#parents.get(root)!;
    for (let step = item; step !== root;) {
      const parent = this.#parents.get(step)!;
      this.#parents.set(step, root);
      step = parent;
    }
    return root;
  }

  join(first: Item, second: Item): void {
    const [root, other] = [this.rootOf(first), this.rootOf(second)];
    if (root !== other) this.#parents.set(other, root);
  }
}
