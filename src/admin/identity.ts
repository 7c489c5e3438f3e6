import { loadable } from '../engine/lazy-context.js';
import { checkId } from '../roles/data/names.js';
import type { AdminCaller } from './options.js';
import { Problem } from './problem.js';

/** A signed-in caller of a tenant. */
export interface Identity {
  readonly tenantName: string;
  readonly user: string;
  /** Each of its lazy entries runs at most once for the request. */
  readonly context: object | undefined;
}

export function identify(caller: AdminCaller | null | undefined): Identity {
  const { tenant, user, context } = caller ?? {};
  if (user == null || user === '') throw new Problem('not-signed-in', 'You are not signed in.');
  if (tenant == null || tenant === '') throw new Problem('denied', 'You belong to no tenant.');
  return {
    tenantName: checkId(tenant, 'tenant name'),
    user: checkId(user),
    context: loadable(context) as object | undefined,
  };
}
