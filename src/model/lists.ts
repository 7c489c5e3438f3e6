// Turns an action into a filter on rows.
import type { BoundEngine } from '../bound-engine.js';
import { Evaluation } from '../engine/evaluation.js';
import type { PolicySet } from '../engine/policy-set.js';
import { quote } from '../policy/wording.js';
import { planRows } from '../query/plan/plan-query.js';
import { tenantBoundary } from '../query/plan/tenant-boundary.js';
import type { MemberTest, QueryPlan } from '../query/tree.js';
import { columnsOf, type Columns } from './columns.js';
import { checkedField, type Requests } from './requests.js';
import { tenantedIn, tenantKeyOf, type Reach } from './schema/reach.js';
import type { Action, Schema } from './schema/schema.js';

interface Table {
  readonly resource: string;
  readonly columns: Columns;
  /** Holds a boundary that keeps to the caller's tenant, if the resource has tenants. */
  readonly boundaries: readonly PolicySet[];
}

const tables = new WeakMap<Reach, Table>();

function tableFor(schema: Schema, { name, kind, reach }: Action): Table {
  if (kind === 'no-record' || kind === 'create')
    throw new TypeError(`${quote(name)} is not about stored records, so it has no list.`);
  if (!tables.has(reach)) {
    const resource = `${reach.head}/\${${reach.head}:${reach.resource.id!.name}}`;
    const boundaries = tenantedIn(reach).map((one) =>
      tenantBoundary(tenantKeyOf(one), one.mayBeNull),
    );
    tables.set(reach, { resource, columns: columnsOf(schema, reach), boundaries });
  }
  return tables.get(reach)!;
}

/** What the application would give `planQuery`, without the caller. */
export function listQueryOf(
  schema: Schema,
  action: Action,
): Omit<Table, 'boundaries'> & { action: string } {
  const { resource, columns } = tableFor(schema, action);
  return { action: action.name, resource, columns };
}

export function planList(
  { engine, binding }: BoundEngine,
  requests: Requests,
  action: Action,
  field: string | undefined,
): QueryPlan<MemberTest> {
  const { schema } = requests;
  const request = {
    ...listQueryOf(schema, action),
    context: requests.emptyContext(),
    field: field === undefined ? field : checkedField(action, field),
  };
  const boundaries = [...engine.boundaries, ...tableFor(schema, action).boundaries];
  // The columns have their types already, so the engine's own catalog need not know them.
  const narrowed = { ...engine, boundaries, catalog: undefined };
  return planRows(narrowed, new Evaluation(request, binding, engine.limits), request);
}
