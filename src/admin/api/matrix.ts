import { BoundEngine } from '../../bound-engine.js';
import { bind, UNBOUND } from '../../engine/binding.js';
import { boundEngineOf, toPBAC } from '../../pbac.js';
import { eachGrant } from '../../review/list-grants.js';
import { OutOfWork } from '../../roles/work.js';
import { STEPS_FOR_A_STATEMENT } from '../proofs.js';
import type { RoleAccess } from '../wire.js';
import { hiddenPolicies } from './hidden.js';
import { fillPage, limitOf, visibleItems } from './paging.js';
import type { Call, Reply } from './route.js';

type Cell = RoleAccess['grants'][number];

const STEPS_FOR_A_CELL = 50_000;

export async function matrix(call: Call): Promise<Reply> {
  const { access } = call;
  const limit = limitOf(call, 10, 20);
  const actions = Object.keys(access.engine.catalog?.actions ?? {});
  const roles = visibleItems(
    call,
    limit,
    (range) => access.tenant.listRoles(range),
    ({ name }) => access.may('pbac:Explain', 'role', name),
  );
  async function show({ name }: { name: string }, position: number): Promise<RoleAccess> {
    const cells = actions.length > 0 ? await cellsOf(call, name) : [];
    // The next page has a fresh budget for this role. A first role would fare no better there.
    if (cells.length < actions.length && position > 0) throw new OutOfWork();
    const unknown = actions
      .slice(cells.length)
      .map((action): Cell => ({ action, access: 'unknown', resources: ['*'] }));
    return { role: name, grants: [...cells, ...unknown] };
  }
  return { body: await fillPage(roles, limit, { nameOf: ({ name }) => name, show }) };
}

/** One cell for each of the catalog's actions, as far as the budget lasts. */
async function cellsOf({ access, settings }: Call, role: string): Promise<Cell[]> {
  const { work } = access;
  const { engine, binding } = boundEngineOf(await access.tenant.forRoles([role]));
  const hidden = await hiddenPolicies(access, engine);
  const { Role: roles } = binding.principal as { Role: readonly string[] };
  // `user:id` stays open: bound as absent, "may edit their own" would read as never.
  const anyUser = bind(
    UNBOUND,
    { user: { tenant: access.identity.tenantName, roles } },
    { User: 'any user', Role: roles },
  );
  const pbac = toPBAC(new BoundEngine({ ...engine, onDecision: undefined }, anyUser));
  for (const { statements } of engine.policies.policies)
    work.spend(statements.length * STEPS_FOR_A_STATEMENT);
  const options = { paths: settings.review.paths, steps: STEPS_FOR_A_CELL };
  const cells: Cell[] = [];
  for (const { statements, ...cell } of eachGrant(pbac, options, work)) {
    const isHidden = statements.some(
      ({ effect, boundary, policy }) =>
        effect === 'Allow' && boundary === undefined && hidden.has(policy!),
    );
    // The patterns are a policy's own text. `*` is still true: nothing outside it is allowed.
    cells.push(isHidden ? { ...cell, resources: ['*'] } : cell);
    if (work.isSpent) break;
    await work.pause();
  }
  return cells;
}
