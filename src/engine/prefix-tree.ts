const NO_ITEMS: unknown[] = [];

/** Finds the items whose prefix starts a text, in time that does not grow with the other items. */
export class PrefixTree<Item> {
  items = NO_ITEMS as Item[];
  // Most nodes have one child at most, and are spared a map.
  #onlyChild: PrefixTree<Item> | undefined;
  #children: Map<number, PrefixTree<Item>> | undefined;

  constructor(
    private label = '',
    public parent?: PrefixTree<Item>,
  ) {}

  add(prefix: string, item: Item): void {
    let node = this as PrefixTree<Item>;
    for (let at = 0; at < prefix.length; at += node.label.length) node = node.#childFor(prefix, at);
    if (node.items.length === 0) node.items = [item];
    else node.items.push(item);
  }

  /** The node of the longest prefix. The other prefixes of the text are its ancestors. */
  longest(text: string): PrefixTree<Item> {
    let node = this as PrefixTree<Item>;
    for (let at = 0; at < text.length; at += node.label.length) {
      const only = node.#onlyChild;
      const child = only !== undefined ? only : node.#children?.get(text.charCodeAt(at));
      if (child === undefined) break;
      const { label } = child;
      if (text.length - at < label.length) break;
      for (let index = 0; index < label.length; index++)
        if (label.charCodeAt(index) !== text.charCodeAt(at + index)) return node;
      node = child;
    }
    return node;
  }

  #childFor(prefix: string, at: number): PrefixTree<Item> {
    const child = this.#onlyChild ?? this.#children?.get(prefix.charCodeAt(at));
    const shared = child ? sharedLength(child.label, prefix, at) : 0;
    if (!child || shared === 0) return this.#adopt(new PrefixTree<Item>(prefix.slice(at)));
    if (shared === child.label.length) return child;
    const fork = this.#adopt(new PrefixTree<Item>(child.label.slice(0, shared)));
    child.label = child.label.slice(shared);
    fork.#adopt(child);
    return fork;
  }

  /** Takes the place of any child that starts with the same character. */
  #adopt(child: PrefixTree<Item>): PrefixTree<Item> {
    const only = this.#onlyChild;
    if (only && only.label[0] !== child.label[0])
      this.#children = new Map([[only.label.charCodeAt(0), only]]);
    this.#children?.set(child.label.charCodeAt(0), child);
    this.#onlyChild = this.#children ? undefined : child;
    child.parent = this;
    return child;
  }
}

function sharedLength(label: string, text: string, at: number): number {
  const most = Math.min(label.length, text.length - at);
  let length = 0;
  while (length < most && label.charCodeAt(length) === text.charCodeAt(at + length)) length++;
  return length;
}
