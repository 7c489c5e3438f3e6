// The policy in which `grant` keeps a role's grants. It is deleted and restored with its role.
import { toArray } from '../../../conditions/values.js';
import { CURRENT_VERSION, type PolicyDocument } from '../../policy/document.js';
import type { Validator } from '../../validate/validator.js';
import { policyBody } from '../data/bodies.js';
import { deletionOf } from '../data/changes.js';
import { bodyDeletedWith } from '../data/history.js';
import { itemKey } from '../data/keys.js';
import type { Bodies } from '../data/records.js';
import type { StoreReader } from '../data/store-reader.js';
import type { Change, Transaction } from '../data/transaction.js';
import { findUses } from '../data/uses.js';

export const grantsPolicyOf = (role: string): string => `grants:${role}`;

export function holdsOnlyGrants({ Version, Statement }: PolicyDocument): boolean {
  const isGrant = ({ Effect, Action, Resource, ...rest }: Readonly<Record<string, unknown>>) =>
    Effect === 'Allow' && Object.keys(rest).length === 0;
  return (
    (Version ?? CURRENT_VERSION) === CURRENT_VERSION &&
    toArray(Statement).every((statement) => isGrant({ ...statement }))
  );
}

/** A policy that holds more than grants, or that something else uses, outlasts its role. */
export async function deletionOfGrants(transaction: Transaction, role: Change): Promise<Change[]> {
  if (role.kind !== 'role' || role.body || !role.before) return [];
  const policy = await transaction.item('policy', grantsPolicyOf(role.name));
  if (!policy || !holdsOnlyGrants(policy.body.document)) return [];
  await transaction.waitForJob();
  const { current } = await findUses(transaction, policy, (holders) =>
    holders.filter((holder) => itemKey(holder) !== itemKey(role)),
  );
  return current ? [] : [deletionOf(policy)];
}

/** The grants that a version of a role lists, if they were deleted with the role and are still gone. */
export async function deletedGrantsOf(
  reader: StoreReader,
  role: string,
  { policies }: Bodies['role'],
): Promise<Bodies['policy'] | undefined> {
  const [{ scope }, name] = [reader, grantsPolicyOf(role)];
  if (!policies.includes(name) || (await reader.item('policy', name))) return undefined;
  const address = { scope, kind: 'policy', name } as const;
  return bodyDeletedWith(reader, address, { scope, kind: 'role', name: role });
}

/** Without its policy, a restored role would be refused, or would get the shared role's grants. */
export async function restorationOfGrants(
  transaction: Transaction,
  role: Change,
  validator: Validator,
): Promise<Change[]> {
  if (role.kind !== 'role' || !role.body) return [];
  const deleted = await deletedGrantsOf(transaction, role.name, role.body as Bodies['role']);
  if (!deleted) return [];
  const { body } = policyBody(validator, deleted.document, deleted.description);
  const name = grantsPolicyOf(role.name);
  return [{ scope: role.scope, kind: 'policy', name, body, before: undefined }];
}
