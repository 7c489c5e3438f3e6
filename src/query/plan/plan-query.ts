import { Steps } from '../../../conditions/steps.js';
import { foldCase } from '../../../conditions/values.js';
import type { Engine } from '../../create-engine.js';
import { checkLengths } from '../../engine/decide.js';
import { permittedBy } from '../../engine/logic.js';
import { lowerStatement } from '../../engine/lowering/statement.js';
import { admit, hasTenant } from '../../engine/model-mark.js';
import type { PolicySet } from '../../engine/policy-set.js';
import type { AccessRequest } from '../../engine/request.js';
import type { Rule } from '../../engine/rule.js';
import { Evaluation } from '../../engine/evaluation.js';
import { PBAC, boundEngineOf } from '../../pbac.js';
import { LimitReached } from '../../policy/limits.js';
import { refuseOptions } from '../../policy/no-options.js';
import type { Statement } from '../../policy/normal-form.js';
import { checkOptionNames } from '../../policy/options.js';
import { catalogIndex } from '../../validate/catalog.js';
import { QueryError } from '../query-error.js';
import {
  childrenOf,
  type MemberTest,
  type QueryPlan,
  type PlanNode,
  type StatementPlace,
} from '../tree.js';
import { readColumns, type ColumnDefinition, type ListDefinition } from './columns.js';
import { isGap, join, ROW_LOGIC, type Formula } from './formulas.js';
import { fillResource, parseResource } from './resource-template.js';
import { RowKeys, type IsListed } from './row-keys.js';
import { RowLeaves } from './row-leaves.js';
import { tenantBoundariesFor } from './tenant-boundary.js';
import { isText } from './tokens.js';

export interface QueryRequest<
  Action extends string = string,
  Definition = ColumnDefinition,
> extends Omit<AccessRequest<Action>, 'resource'> {
  /** Each row's resource, with columns as variables: `'doc/${doc:id}'`. `""` if rows have none. */
  readonly resource?: string | undefined;
  /** The context keys that differ from row to row. */
  readonly columns: Readonly<Record<string, Definition>>;
}

const MEMBERS = ['action', 'resource', 'context', 'variables', 'principal', 'field', 'columns'];

/**
 * Decides what the context can, and leaves a condition on columns that holds for exactly the rows
 * that `evaluate` allows.
 *
 * @throws {QueryError} if the answer depends on a statement that has no exact translation.
 * @example
 * const plan = planQuery(pbac, {
 *   action: 'doc:read',
 *   resource: 'doc/${doc:id}',
 *   context: { user },
 *   columns: { 'doc:id': { column: 'id', type: 'string' } },
 * });
 */
export function planQuery<Action extends string>(
  pbac: PBAC<Action>,
  request: QueryRequest<NoInfer<Action>>,
): QueryPlan;
export function planQuery<Action extends string>(
  pbac: PBAC<Action>,
  request: QueryRequest<NoInfer<Action>, ColumnDefinition | ListDefinition>,
): QueryPlan<MemberTest>;
export function planQuery(
  pbac: PBAC,
  request: QueryRequest<string, ColumnDefinition | ListDefinition>,
  ...extra: unknown[]
): QueryPlan<MemberTest> {
  refuseOptions(extra);
  if (!(pbac instanceof PBAC)) throw new TypeError('planQuery needs a PBAC, or a view of one.');
  checkOptionNames(request, MEMBERS, 'request member');
  const { engine, binding } = boundEngineOf(pbac);
  const evaluation = new Evaluation(request, binding, engine.limits);
  const isListed = listedKeysOf(engine, evaluation.action);
  const tenantKeys = engine.tenantKeysOf?.(evaluation.action) ?? [];
  if (tenantKeys.length === 0) return planRows(engine, evaluation, request, isListed);
  const caller = new Evaluation(request, binding, { ...engine.limits, work: Infinity });
  const ofTenant = tenantBoundariesFor(tenantKeys, isListed !== undefined, request.columns, caller);
  const narrowed = { ...engine, boundaries: [...engine.boundaries, ...ofTenant] };
  const plan = planRows(narrowed, evaluation, request, isListed);
  // A boundary alone would take a list in `user:tenant` for several tenants.
  return ofTenant.length === 0 || hasTenant(caller) ? plan : { kind: 'never' };
}

/** Tells the keys that the catalog lists for the action. */
function listedKeysOf({ catalog }: Engine, action: string): IsListed | undefined {
  const index = catalog && catalogIndex(catalog);
  const listed = index?.actions.get(foldCase(action))?.keys;
  if (!listed) return undefined;
  return ({ name }, meter) => {
    const known = index.keys.find(name, meter);
    return known !== undefined && listed.has(known.gatheredFrom ?? known);
  };
}

/** For a caller that counts the work, which is spent from the evaluation. */
export function planRows(
  engine: Engine,
  evaluation: Evaluation,
  request: QueryRequest<string, ColumnDefinition | ListDefinition>,
  isListed?: IsListed,
): QueryPlan<MemberTest> {
  const template = parseResource(evaluation.resource);
  const mappings = readColumns(request.columns, template, engine);
  let formula: Formula;
  try {
    checkLengths(evaluation);
    if (admit(evaluation, undefined) !== true) return { kind: 'never' };
    const resource = fillResource(template, mappings, evaluation);
    if (resource.filter(isText).join('').length > engine.limits.requestString)
      return { kind: 'never' };
    const keys = new RowKeys(evaluation, mappings, isListed);
    const leaves = new RowLeaves(
      evaluation,
      keys,
      request.resource === undefined ? undefined : resource,
    );
    formula = permittedBy(
      ROW_LOGIC,
      [engine.policies, ...engine.boundaries],
      (set, effect, position) => anyApplies(leaves, set, effect, position - 1),
    );
  } catch (error) {
    // The request itself is past a limit, so `evaluate` denies it for every row.
    if (error instanceof LimitReached) return { kind: 'never' };
    throw error;
  }
  if (typeof formula === 'boolean') return { kind: formula ? 'always' : 'never' };
  refuseGaps(formula);
  return { kind: 'conditional', condition: formula };
}

function anyApplies(
  leaves: RowLeaves,
  set: PolicySet,
  effect: Statement['effect'],
  boundary: number,
): Formula {
  const { reader } = leaves;
  const formulas: Formula[] = [];
  for (const rule of set.shortlistFor(reader.action, reader.limits.work).rules) {
    if (rule.statement.effect !== effect) continue;
    const formula = planMarked(placeOf(rule, boundary), reader, () => lowerStatement(leaves, rule));
    if (formula === true) return true;
    formulas.push(formula);
  }
  return join('or', formulas);
}

/** Plans one statement, and marks each of its tests with the place that errors will name. */
function planMarked(
  statement: StatementPlace,
  evaluation: Evaluation,
  plan: () => Formula,
): Formula {
  const mark = (node: PlanNode): PlanNode => {
    evaluation.spend(Steps.allocate);
    if ('conditions' in node) return { ...node, conditions: node.conditions.map(mark) };
    const [inner] = childrenOf(node);
    return {
      ...node,
      ...(inner && { condition: mark(inner) }),
      ...(node.op !== 'not' && { statement }),
    };
  };
  try {
    const formula = plan();
    // An operator may have caught the signal of the work limit.
    evaluation.spend(0);
    return typeof formula === 'boolean' ? formula : mark(formula);
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    throw new QueryError(`planning up to here passes the limit "${error.limit}".`, statement);
  }
}

function placeOf(
  { document, policy, statement: { index, sid } }: Rule,
  boundary: number,
): StatementPlace {
  return {
    ...(boundary >= 0 && { boundary }),
    document,
    ...(policy.id !== undefined && { policy: policy.id }),
    index,
    ...(sid !== undefined && { sid }),
  };
}

function refuseGaps(node: PlanNode): void {
  if (isGap(node)) throw new QueryError(node.reason, node.statement);
  childrenOf(node).forEach(refuseGaps);
}
