// One way to read and write the three kinds of item.
import { quote } from '../../policy/wording.js';
import { readUser } from '../../roles/data/users.js';
import { showUser } from '../../roles/scope.js';
import { scopeOf, type Tenant } from '../../roles/tenant.js';
import type { StoredPolicy, StoredRole, StoredUser, WriteOptions } from '../../roles/types.js';
import type { Body, Change, Kind } from '../items.js';
import { Problem } from '../problem.js';

export type Stored = StoredPolicy | StoredRole | StoredUser;

export const nameOf = (item: Stored): string => ('id' in item ? item.id : item.name);
export const isShared = (item: Stored | undefined): boolean =>
  !!item && 'shared' in item && item.shared;

export function getItem(tenant: Tenant, kind: Kind, name: string): Promise<Stored | undefined> {
  if (kind === 'policy') return tenant.getPolicy(name);
  return kind === 'role' ? tenant.getRole(name) : tenant.getUser(name);
}

/**
 * An item as it is shown, and its body as it is stored. A user's body also has the assignments that
 * have ended, which a write must neither drop by accident nor turn into permanent ones.
 */
export async function getForWrite(
  tenant: Tenant,
  kind: Kind,
  name: string,
): Promise<{ current: Stored | undefined; body: Body | null }> {
  if (kind !== 'user') {
    const current = await getItem(tenant, kind, name);
    return { current, body: current ?? null };
  }
  const item = await scopeOf(tenant).read((reader) => readUser(reader, name));
  return { current: item && showUser(item), body: item?.body ?? null };
}

export function missing(kind: Kind, name: string, code: 'not-found' | 'unknown-name'): Problem {
  return new Problem(code, `There is no ${kind} ${quote(name)}.`);
}

/** Writes exactly `after`, and gives the new revision unless that deletes the item. */
export async function store(
  tenant: Tenant,
  { kind, name, after }: Change,
  options: WriteOptions,
): Promise<string | undefined> {
  if (after === null) {
    if (kind === 'policy') await tenant.deletePolicy(name, options);
    else if (kind === 'role') await tenant.deleteRole(name, options);
    else await tenant.deleteUser(name, options);
    return undefined;
  }
  if (kind === 'role') return (await tenant.putRole(name, after, options)).revision;
  // Where `until` or `description` is left out, the directory would keep the old one.
  if (kind === 'user')
    return (await tenant.putUser(name, { ...after, until: after.until ?? {} }, options)).revision;
  const { document, description = '' } = after;
  return (await tenant.putPolicy(name, document, { ...options, description })).revision;
}
