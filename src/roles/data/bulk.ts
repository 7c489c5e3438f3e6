import { isDeepStrictEqual } from 'node:util';
import { cloneJson } from '../../policy/document.js';
import { DirectoryError } from '../directory-error.js';
import { applyChanges, type Change } from './changes.js';
import type { Imported } from './export-format.js';
import { headKey, itemKey, scopePrefix, stampKey } from './keys.js';
import { label, type Item } from './records.js';
import type { Transaction } from './transaction.js';

/** All of the scope's items, by key. The commit fails if any write to the scope comes between. */
async function everything(transaction: Transaction): Promise<Map<string, Item>> {
  await transaction.guard([stampKey(transaction.scope)]);
  const items = await transaction.scanItems(scopePrefix(transaction.scope));
  return new Map(items.map((item) => [itemKey(item), item]));
}

const deletionOf = (item: Item): Change => ({ ...item, body: undefined, before: item.body });

/** An import may come from the tenant, so it can set a boundary and never lift or change one. */
export async function importItems(
  transaction: Transaction,
  imported: readonly Imported[],
  { replace, replaceShared }: { replace: boolean; replaceShared: boolean },
): Promise<void> {
  const others = await everything(transaction);
  const changes = imported.map((entry): Change => {
    const item = { ...entry, scope: transaction.scope };
    const before = others.get(itemKey(item))?.body;
    others.delete(itemKey(item));
    if (item.kind === 'boundary' && before && !isDeepStrictEqual(before, cloneJson(item.body))) {
      const message = `An import cannot change ${label(item)}. Call setBoundary first.`;
      throw new DirectoryError('conflict', message);
    }
    return { ...item, before };
  });
  const dropped = [...others.values()].filter(({ kind }) => replace && kind !== 'boundary');
  await applyChanges(transaction, [...changes, ...dropped.map(deletionOf)], replaceShared);
}

/** Leaves no key of the scope. Gives whether there was one. */
export async function deleteScope(transaction: Transaction): Promise<boolean> {
  const { scope } = transaction;
  const items = await everything(transaction);
  const [stamp] = await transaction.values([stampKey(scope)]);
  if (stamp === undefined && items.size === 0) return false;
  await applyChanges(transaction, [...items.values()].map(deletionOf));
  for (const key of [headKey(scope), stampKey(scope)]) transaction.set(key, undefined);
  return true;
}
