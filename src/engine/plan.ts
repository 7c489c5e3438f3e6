import { literalPrefix } from '../../conditions/wildcard.js';
import { PrefixTree } from './prefix-tree.js';
import type { Rule } from './rule.js';

// Below this many rules, trying each is faster than a look-up.
const INDEX_FROM = 6;
// A rule with more resources gains little from the index, and would make it large.
const MOST_INDEXED_RESOURCES = 8;

/** The rules that cover one action, by the text that their resources start with. */
export class Plan {
  readonly allows = new PrefixTree<Rule>();
  readonly denies = new PrefixTree<Rule>();
  /** An estimate, for the cache. */
  readonly bytes: number;

  constructor(readonly rules: readonly Rule[]) {
    let indexed = 0;
    for (const rule of rules) {
      const tree = rule.statement.effect === 'Allow' ? this.allows : this.denies;
      const prefixes = rules.length < INDEX_FROM ? undefined : prefixesOf(rule);
      for (const prefix of prefixes ?? ['']) tree.add(prefix, rule);
      indexed += prefixes?.length ?? 0;
    }
    this.bytes = 400 + 24 * rules.length + 250 * indexed;
  }
}

/** One of these starts every resource that the rule can apply to. None starts another. */
function prefixesOf({ statement: { effect, resource } }: Rule): string[] | undefined {
  if (!resource || resource.negated || resource.values.length > MOST_INDEXED_RESOURCES)
    return undefined;
  // An unreadable variable arms a Deny for every resource, whatever its prefix.
  if (effect === 'Deny' && resource.values.some(({ variables }) => variables.length > 0))
    return undefined;
  const prefixes: string[] = [];
  for (const prefix of resource.values.map(({ pattern }) => literalPrefix(pattern)).sort()) {
    if (prefixes.length === 0 || !prefix.startsWith(prefixes.at(-1)!)) prefixes.push(prefix);
  }
  return prefixes[0] === '' ? undefined : prefixes;
}

/** The rules that may apply to the resource. */
export function candidates(tree: PrefixTree<Rule>, resource: string): Rule[] {
  const lists: Rule[][] = [];
  for (let node: PrefixTree<Rule> | undefined = tree.longest(resource); node; node = node.parent)
    lists.push(node.items);
  return lists.flat();
}
