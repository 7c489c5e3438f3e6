import type { Meter } from '../../../conditions/operator.js';
import { foldCase, isRecord } from '../../../conditions/values.js';
import { boundTo } from '../../analysis/inputs.js';
import { Evaluation } from '../../engine/evaluation.js';
import { Budget } from '../../policy/limits.js';
import type { Policy } from '../../policy/normal-form.js';
import { checkOptionNames } from '../../policy/options.js';
import { parseTemplate, type Template } from '../../policy/template.js';
import { didYouMean, quote } from '../../policy/wording.js';
import {
  toMongo,
  toPrisma,
  toSQL,
  type ColumnDefinition,
  type ListDefinition,
  type MemberTest,
  type QueryPlan,
  type QueryRequest,
} from '../../query/index.js';
import { planRows } from '../../query/plan/plan-query.js';
import { catalogIndex, type Catalog } from '../../validate/catalog.js';
import type { LoadSettings } from '../../validate/read-document.js';
import { namesIn } from './probes.js';

type Plan = QueryPlan<MemberTest>;

const BACK_ENDS = {
  postgres: (plan: Plan): unknown => toSQL(plan, { dialect: 'postgres' }),
  mysql: (plan: Plan): unknown => toSQL(plan, { dialect: 'mysql' }),
  sqlite: (plan: Plan): unknown => toSQL(plan, { dialect: 'sqlite' }),
  mongo: (plan: Plan): unknown => toMongo(plan, { objectId: (hex) => hex }),
  'prisma-postgres': (plan: Plan): unknown => toPrisma(plan, { provider: 'postgresql' }),
  'prisma-mysql': (plan: Plan): unknown => toPrisma(plan, { provider: 'mysql' }),
  'prisma-sqlite': (plan: Plan): unknown => toPrisma(plan, { provider: 'sqlite' }),
};

/** What the application gives `planQuery`, without the caller, and what it does with the plan. */
export interface ListQuery extends Pick<
  QueryRequest<string, ColumnDefinition | ListDefinition>,
  'action' | 'resource' | 'columns' | 'field'
> {
  /** Only what is the same for every caller, such as `{ 'doc:kind': null }` for a key that rows never have. */
  readonly context?: object | undefined;
  /** A name, or a function that writes the filter and throws a `QueryError` if it cannot. */
  readonly backEnd: keyof typeof BACK_ENDS | ((plan: QueryPlan<MemberTest>) => unknown);
}

/** A checked list query. */
export interface List {
  readonly query: ListQuery;
  readonly template: Template;
  /** `caller` holds values for the keys that the query's own context leaves out. */
  plan(policies: readonly Policy[], caller: ReadonlyMap<string, unknown>, meter: Meter): Plan;
  write(plan: Plan): unknown;
}

export function readLists(
  given: unknown,
  settings: LoadSettings,
  catalog: Catalog | undefined,
): List[] {
  if (!Array.isArray(given)) throw new TypeError('"lists" must be a list of list queries.');
  return Array.from(given, (query: ListQuery) => readList(query, settings, catalog));
}

function readList(query: ListQuery, settings: LoadSettings, catalog: Catalog | undefined): List {
  checkOptionNames(
    query,
    ['action', 'resource', 'columns', 'field', 'context', 'backEnd'],
    'list setting',
  );
  const { backEnd, context = {}, ...request } = query;
  const write =
    typeof backEnd === 'function'
      ? backEnd
      : Object.hasOwn(BACK_ENDS, backEnd) && BACK_ENDS[backEnd];
  if (!write)
    throw new TypeError(
      `A list's "backEnd" must be a function, or one of ${Object.keys(BACK_ENDS).join(', ')}.`,
    );
  if (!isRecord(context)) throw new TypeError('A list\'s "context" must be an object.');
  if (typeof request.action !== 'string') throw new TypeError('A list needs an "action".');
  // A misspelt action would meet no statement, and so pass every upload.
  if (catalog && !catalogIndex(catalog).actions.has(foldCase(request.action)))
    throw new TypeError(
      `A list has the unknown action ${quote(request.action)}.${didYouMean(request.action, Object.keys(catalog.actions))}`,
    );
  const list: List = {
    query,
    template: (typeof request.resource === 'string' && parseTemplate(request.resource)) || [],
    plan(policies, caller, meter) {
      const { engine, binding } = boundTo(policies, settings);
      const asked = { ...request, context: { ...Object.fromEntries(caller), ...context } };
      const evaluation = new Evaluation(asked, binding, engine.limits);
      // Always a finite number, so that what was spent can be told.
      const before = (evaluation.workLeft = Math.min(evaluation.workLeft, Number.MAX_SAFE_INTEGER));
      try {
        return planRows({ ...engine, catalog }, evaluation, asked);
      } finally {
        meter.spend(before - evaluation.workLeft);
      }
    },
    write,
  };
  // This throws for faulty columns, whatever the upload is.
  list.plan([], namesIn(list.template), new Budget(Infinity));
  return list;
}
