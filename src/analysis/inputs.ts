import { createCore, type Core } from '../core.js';
import { UNBOUND } from '../engine/engine.js';
import { PolicySet } from '../engine/policy-set.js';
import { PBAC, State, stateOf } from '../pbac.js';
import type { OneOrMore, PolicyInput } from '../policy/document.js';
import { checkOptionNames } from '../policy/options.js';
import { catalogIndex } from '../validate/catalog.js';
import { readPolicyLists } from '../validate/read-document.js';
import { RULE_OPTIONS, type RuleOptions } from '../validate/rules.js';
import type { Question } from './question.js';

/** One document, a list of them, or an engine with its boundaries and bound values. */
export type Policies = OneOrMore<PolicyInput> | PBAC;

export interface AnalysisOptions<Action extends string = string> {
  /** Narrows the requests to its actions, their resources, and its keys' types. */
  readonly catalog?: RuleOptions<Action>['catalog'];
  /** Custom operators for documents. Default: those of the engine on the other side. */
  readonly conditions?: RuleOptions['conditions'];
  /** Limits for documents. Default: those of the engine on the other side. */
  readonly limits?: RuleOptions['limits'];
  /** The work after which the answer is `unknown`. Default: 10,000,000. */
  readonly steps?: number | undefined;
}

const DEFAULT_STEPS = 10_000_000;

export function readOptions(options: AnalysisOptions): Pick<Question, 'catalog' | 'steps'> {
  checkOptionNames(options, [...RULE_OPTIONS, 'steps']);
  const { catalog, steps = DEFAULT_STEPS } = options;
  if (steps !== Infinity && !(Number.isInteger(steps) && steps > 0))
    throw new TypeError('"steps" must be a whole number above 0, or Infinity.');
  return { catalog: catalog === undefined ? undefined : catalogIndex(catalog), steps };
}

/** Documents are read by one set of rules, so that a custom operator is the same in all of them. */
export function load(
  inputs: readonly Policies[],
  { conditions, limits }: AnalysisOptions,
): State[] {
  const engine = inputs.find((input) => input instanceof PBAC);
  const own = createCore([], { conditions, limits });
  const inherited = engine ? stateOf(engine).core.rules : own.rules;
  const rules = {
    registry: (conditions ? own.rules : inherited).registry,
    limits: (limits ? own.rules : inherited).limits,
    checks: [],
  };
  return inputs.map((input) => {
    if (input instanceof PBAC) return stateOf(input);
    const policies = new PolicySet(readPolicyLists([input], rules)[0]!);
    const core: Core = { ...own, policies, rules, limits: rules.limits };
    return new State(core, UNBOUND);
  });
}
