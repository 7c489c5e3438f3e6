/** Finds the items whose prefix starts a text, in time that does not grow with the other items. */
export class PrefixTree<Item> {
  items: Item[] = [];
  #children: Map<number, PrefixTree<Item>> | undefined;

  constructor(
    private label = '',
    public parent?: PrefixTree<Item>,
  ) {}

  /** Adding an item twice in a row under one prefix stores it once. */
  add(prefix: string, item: Item): void {
    let node = this as PrefixTree<Item>;
    for (let at = 0; at < prefix.length; at += node.label.length) node = node.#childFor(prefix, at);
    if (node.items.length === 0) node.items = [item];
    else if (node.items.at(-1) !== item) node.items.push(item);
  }

  /** The node of the longest prefix. The other prefixes of the text are its ancestors. */
  longest(text: string): PrefixTree<Item> {
    let node = this as PrefixTree<Item>;
    for (let at = 0; node.#children && at < text.length; at += node.label.length) {
      const child = node.#children.get(text.charCodeAt(at));
      if (!child || (child.label.length > 1 && !text.startsWith(child.label, at))) break;
      node = child;
    }
    return node;
  }

  #childFor(prefix: string, at: number): PrefixTree<Item> {
    const children = (this.#children ??= new Map<number, PrefixTree<Item>>());
    const child = children.get(prefix.charCodeAt(at));
    let shared = child ? 1 : prefix.length - at;
    while (child && shared < child.label.length && child.label[shared] === prefix[at + shared])
      shared++;
    if (shared === child?.label.length) return child;
    const node = new PrefixTree<Item>(prefix.slice(at, at + shared), this);
    children.set(prefix.charCodeAt(at), node);
    if (child) {
      child.label = child.label.slice(shared);
      child.parent = node;
      node.#children = new Map([[child.label.charCodeAt(0), child]]);
    }
    return node;
  }
}
