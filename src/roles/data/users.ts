// Reads users. While an import's job runs, some of them are still in their staged form.
import { writeItem } from './changes.js';
import { holdingsOf, toUser } from './expiry.js';
import { itemKey, stagedKey, type Address } from './keys.js';
import { decodeRecord, isSameJson, type Bodies, type Item } from './records.js';
import type { StoreReader } from './store-reader.js';
import type { Transaction } from './transaction.js';

/** What an import will make of a user, and what the user has held since it began. `null` is no user. */
export interface StagedUser {
  readonly revision: string;
  readonly body: Bodies['user'] | null;
  readonly before: Bodies['user'] | null;
}

export const userAt = (scope: string, name: string): Address<'user'> => ({
  scope,
  kind: 'user',
  name,
});

export async function readUser(reader: StoreReader, id: string): Promise<Item<'user'> | undefined> {
  const address = userAt(reader.scope, id);
  const [staged] = await reader.values([stagedKey(reader.scope, id), itemKey(address)]);
  const stored = await reader.item('user', id);
  return reader.job === 'import' && staged !== undefined
    ? imported(address, stored, staged)
    : stored;
}

/** Reads a user for a write. A staged user is moved into place, so that the write comes after the import. */
export async function takeUser(
  transaction: Transaction,
  id: string,
): Promise<Item<'user'> | undefined> {
  const address = userAt(transaction.scope, id);
  const key = stagedKey(transaction.scope, id);
  const [staged] = await transaction.values([key, itemKey(address)]);
  await transaction.guard([itemKey(address)]);
  const stored = await transaction.item('user', id);
  if (transaction.job !== 'import' || staged === undefined) return stored;
  const user = imported(address, stored, staged);
  transaction.expect(key, staged);
  transaction.set(key, undefined);
  if (user !== stored)
    writeItem(transaction, { ...address, body: user?.body, before: stored }, user?.revision);
  return user;
}

/** What was taken from a user after the import began stays taken, since that write is the later one. */
function imported(
  address: Address<'user'>,
  stored: Item<'user'> | undefined,
  text: string,
): Item<'user'> | undefined {
  const { revision, body, before } = decodeRecord<StagedUser>(text, 'import');
  if (!body || (before && !stored)) return undefined;
  if (!stored) return { ...address, revision, body, size: text.length };
  const [wanted, then, now] = [
    holdingsOf(body),
    holdingsOf(before ?? undefined),
    holdingsOf(stored.body),
  ];
  for (const kind of ['role', 'policy'] as const) {
    for (const [name, end] of wanted[kind]) {
      const [endThen, endNow] = [then[kind].get(name), now[kind].get(name)];
      if (endThen === undefined) continue;
      if (endNow === undefined) wanted[kind].delete(name);
      else if (endNow < endThen) wanted[kind].set(name, Math.min(end, endNow));
    }
  }
  const merged = toUser(wanted);
  return isSameJson(merged, stored.body) ? stored : { ...stored, revision, body: merged };
}
