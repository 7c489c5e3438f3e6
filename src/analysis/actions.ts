import type { Meter } from '../../conditions/operator.js';
import { Steps, stepsToScan } from '../../conditions/steps.js';
import { foldCase, toArray } from '../../conditions/values.js';
import { hasWildcard, parseWildcard } from '../../conditions/wildcard.js';
import { ActionIndex } from '../engine/action-index.js';
import type { Rule } from '../engine/rule.js';
import type { CatalogIndex, KnownAction } from '../validate/catalog.js';
import { writtenStatements } from './side.js';
import { textClasses, type Group } from './text/automaton.js';
import { isCutShort, STAR, toGlob, type Glob } from './text/tokens.js';

/** Actions that the same statements cover, and one of them. */
export interface ActionClass {
  readonly action: string;
  readonly rules: readonly Rule[];
  /** What the catalog says of them. */
  readonly known?: KnownAction | undefined;
}

/** A statement, and those of its action patterns that need a proof. */
export interface Suspect {
  readonly rule: Rule;
  readonly patterns: readonly string[];
}

/** Splits actions into classes. */
export class Actions {
  /** False once a pattern had to be left out, so that the classes prove nothing. */
  isComplete = true;
  readonly #numbers: Map<Rule, number>;
  readonly #index = new ActionIndex();
  readonly #negated: number;

  /** A statement `helps` if what is looked for is the easier to find where it covers the action. */
  constructor(
    private readonly rules: readonly Rule[],
    private readonly helps: (rule: Rule) => boolean,
    private readonly meter: Meter,
  ) {
    this.#numbers = new Map(rules.map((rule, number) => [rule, number]));
    for (const rule of rules) this.#index.add(rule);
    this.#negated = rules.filter(({ statement }) => statement.action.negated).length;
  }

  /** The classes that some suspect covers. */
  *classes(
    suspects: readonly Suspect[],
    catalog: CatalogIndex | undefined,
  ): Generator<ActionClass> {
    if (suspects.length === 0) return;
    const suspected = new Set(suspects.map(({ rule }) => rule));
    const seen = new Set<string>();
    for (const found of catalog ? this.#listed(catalog) : this.#all(suspects)) {
      if (!found.rules.some((rule) => suspected.has(rule))) continue;
      const name = this.nameOf(found);
      if (!seen.has(name)) yield found;
      seen.add(name);
    }
  }

  classOf(action: string, known?: KnownAction): ActionClass {
    const groups = this.#index.groupsFor(action, this.meter);
    const listed = groups.reduce((sum, { rules }) => sum + rules.length, 0);
    this.meter.spend(
      2 * Steps.allocate + stepsToScan(action.length) + 2 * Steps.lookUp * (listed + this.#negated),
    );
    return { action, rules: this.#index.rulesFor(groups), known };
  }

  /** The same for two classes only if every proof about one holds for the other. */
  nameOf({ rules, known }: ActionClass): string {
    this.meter.spend(Steps.lookUp * rules.length);
    const numbers = rules.map((rule) => this.#numbers.get(rule)!);
    return `${numbers.sort((first, second) => first - second).join()} ${known?.shape}`;
  }

  *#listed({ actions }: CatalogIndex): Generator<ActionClass> {
    for (const known of actions.values()) yield this.classOf(known.name, known);
  }

  /** Named actions come first. They make the best examples, and often there are no others. */
  *#all(suspects: readonly Suspect[]): Generator<ActionClass> {
    // Many statements may share a pattern, and classifying it costs a step for each of them.
    const patterns = new Set(
      suspects.flatMap(({ rule, patterns }) => (rule.statement.action.negated ? ['*'] : patterns)),
    );
    const wild = [...patterns].filter(hasWildcard);
    for (const pattern of patterns) if (!hasWildcard(pattern)) yield this.classOf(pattern);
    if (wild.length === 0) return;
    for (const pattern of wild) yield this.classOf(pattern.replace(/[*?]/g, 'x'));
    yield* this.#explore(wild);
  }

  *#explore(suspected: readonly string[]): Generator<ActionClass> {
    const groups = this.rules.map((rule): Group => {
      const { negated, values } = rule.statement.action;
      const helps = this.helps(rule) !== negated;
      return { role: helps ? 'helpful' : 'harmful', globs: this.#globsOf(values) };
    });
    groups.push({ role: 'required', globs: this.#globsOf(suspected) });
    for (const { text, groups: matched } of textClasses(groups, this.meter)) {
      this.meter.spend(Steps.visit * this.rules.length);
      const listing = new Set(matched);
      const rules = this.rules.filter(
        ({ statement }, number) => listing.has(number) !== statement.action.negated,
      );
      if (isCutShort(text)) yield this.classOf(`${text}x`);
      yield { action: text, rules };
    }
  }

  #globsOf(patterns: readonly string[]): Glob[] {
    return patterns.map((pattern) => {
      const glob = toGlob(parseWildcard(pattern), this.meter);
      if (!glob) this.isComplete = false;
      return glob ?? [STAR];
    });
  }
}

/** The action in the letter case of the statement's pattern that spells most of it. */
export function spellAction(action: string, { policy, statement }: Rule): string {
  const { Action = [] } = writtenStatements(policy)[statement.index]!;
  let best = '';
  for (const written of toArray(Action)) {
    const stem = written.trim().split(/[*?]/, 1)[0]!;
    if (stem.length > best.length && foldCase(stem) === action.slice(0, stem.length)) best = stem;
  }
  return best + action.slice(best.length);
}
