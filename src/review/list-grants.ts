import { Actions, type ActionClass } from '../analysis/actions.js';
import { placeOf, type StatementPlace } from '../analysis/excesses.js';
import type { Goal } from '../analysis/goal.js';
import { readOptions, toBound, type AnalysisOptions } from '../analysis/inputs.js';
import { CUT_SHORT, Search } from '../analysis/search.js';
import { isAllow, rulesOf, toSide, type Side } from '../analysis/side.js';
import type { Meter } from '../../conditions/operator.js';
import { foldCase } from '../../conditions/values.js';
import { hasWildcard } from '../../conditions/wildcard.js';
import type { Rule } from '../engine/rule.js';
import { boundEngineOf, PBAC } from '../pbac.js';
import { Budget } from '../policy/limits.js';
import { checkOptionNames } from '../policy/options.js';
import { didYouMean, quote } from '../policy/wording.js';
import type { CatalogIndex } from '../validate/catalog.js';

export interface GrantOptions<Action extends string = string> extends Pick<
  AnalysisOptions<Action>,
  'paths'
> {
  /** Default: those of the engine's catalog. */
  readonly actions?: readonly Action[] | undefined;
  /** The work for one action, after which its access is `unknown`. Default: 1,000,000. */
  readonly steps?: number | undefined;
}

export interface Grant<Action extends string = string> {
  readonly action: Action;
  /** `always` and `never` are proved. For `sometimes`, the engine has allowed one request and refused another. */
  readonly access: 'always' | 'sometimes' | 'never' | 'unknown';
  /** The patterns of the Allows that can grant it, as written. Nothing outside them is allowed. */
  readonly resources: readonly string[];
  /** The Allows that can grant it, those of the boundaries, and the Denies that can apply. */
  readonly statements: readonly (StatementPlace & {
    readonly effect: 'Allow' | 'Deny';
    readonly boundary?: number;
  })[];
}

const DEFAULT_STEPS = 1_000_000;

/**
 * What an engine, or a user's view of one, lets callers do: under its Denies, boundaries and bound values.
 *
 * @example
 * listGrants(pbac.with({ context: { user } }), { actions: ['doc:read', 'doc:delete'] });
 */
export function listGrants<Action extends string>(
  pbac: PBAC<Action>,
  options: GrantOptions<NoInfer<Action>> = {},
): Grant<Action>[] {
  return [...eachGrant(pbac, options)];
}

/** The same, one action at a time, for the console. `meter` is told of the steps that each took. */
export function* eachGrant<Action extends string>(
  pbac: PBAC<Action>,
  options: GrantOptions<NoInfer<Action>>,
  meter?: Meter,
): Generator<Grant<Action>, void> {
  if (!(pbac instanceof PBAC)) throw new TypeError('listGrants needs a PBAC, or a view of one.');
  checkOptionNames(options, ['actions', 'paths', 'steps']);
  const { engine } = boundEngineOf(pbac);
  const { catalog, paths, steps, budget } = readOptions({
    catalog: engine.catalog,
    paths: options.paths,
    steps: options.steps ?? DEFAULT_STEPS,
  });
  const side = toSide(toBound(pbac, engine.settings, paths));
  const actions = new Actions(rulesOf(side), isAllow, meter ?? new Budget(Infinity));
  const search = new Search({ sides: [side], catalog, paths }, budget);
  const setOf = new Map(side.sets.flatMap((set, position) => set.map((rule) => [rule, position])));
  const byClass = new Map<string, Omit<Grant, 'action'>>();
  for (const action of namesOf(options.actions, catalog)) {
    const found = actions.classOf(action, catalog?.actions.get(foldCase(action)));
    const name = actions.nameOf(found);
    budget.left = steps;
    if (!byClass.has(name)) byClass.set(name, grantOf(found, side, setOf, search));
    meter?.spend(steps - budget.left);
    yield { action: action as Action, ...byClass.get(name)! };
  }
}

function namesOf(given: unknown, catalog: CatalogIndex | undefined): string[] {
  const listed = catalog && Array.from(catalog.actions.values(), ({ name }) => name);
  if (given === undefined && listed) return listed;
  if (given === undefined)
    throw new TypeError('listGrants needs "actions", or an engine with a catalog.');
  if (!Array.isArray(given)) throw new TypeError('"actions" must be a list of names.');
  return Array.from(given, (action: unknown) => {
    if (typeof action !== 'string' || action === '' || hasWildcard(action))
      throw new TypeError('Each of "actions" must be a name, without wildcards.');
    // Or a misspelt action would be proved out of reach.
    if (listed && !catalog.actions.has(foldCase(action)))
      throw new TypeError(`Unknown action ${quote(action)}.${didYouMean(action, listed)}`);
    return action;
  });
}

function grantOf(
  actions: ActionClass,
  side: Side,
  setOf: ReadonlyMap<Rule, number>,
  search: Search,
): Omit<Grant, 'action'> {
  /** `undefined` if it is not known. */
  const exists = (goal: Goal) => {
    const answer = search.find(actions, goal, { isLikely: true });
    return answer === CUT_SHORT || answer?.result === 'unknown' ? undefined : answer !== undefined;
  };
  const isGranting = (rule: Rule) => isAllow(rule) && setOf.get(rule) === 0;
  const isEverAllowed = exists({ allowedBy: side });
  const isEverRefused = isEverAllowed === false || exists({ refusedBy: side });
  const access =
    isEverAllowed === false
      ? 'never'
      : !isEverAllowed || isEverRefused === undefined
        ? 'unknown'
        : isEverRefused
          ? 'sometimes'
          : 'always';
  const behind = actions.rules
    .filter((rule) =>
      isGranting(rule)
        ? access !== 'never' && exists({ rule, allowedBy: side }) !== false
        : exists({ rule }) !== false,
    )
    .sort(
      (one, other) =>
        setOf.get(one)! - setOf.get(other)! ||
        one.document - other.document ||
        one.statement.index - other.statement.index,
    );
  const patterns = behind
    .filter(isGranting)
    .flatMap(({ statement: { resource } }) =>
      resource && !resource.negated ? resource.values.map(({ source }) => source) : '*',
    );
  return {
    access,
    resources: patterns.includes('*') ? ['*'] : [...new Set(patterns)],
    statements: behind.map((rule) => ({
      ...(setOf.get(rule)! > 0 && { boundary: setOf.get(rule)! - 1 }),
      ...placeOf(rule),
      effect: rule.statement.effect,
    })),
  };
}
