import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { checkFlag, readOptions } from '../read-options.js';
import type { PutOptions } from '../types.js';
import { applyChanges } from './changes.js';
import type { Address, DefinitionKind, Kind } from './keys.js';
import { checkNames, SHARED } from './names.js';
import { label, LISTS, type Bodies, type Item } from './records.js';
import { find, findOne, given } from './resolve.js';
import type { Transaction } from './transaction.js';

/** Gives an item's new body from its present one. `undefined` stands for no item. */
export type Edit<Of extends Kind> = (
  body: Bodies[Of] | undefined,
  transaction: Transaction,
) => Bodies[Of] | undefined | Promise<Bodies[Of] | undefined>;

export interface Edited {
  readonly existed: boolean;
  readonly revision: string;
}

/** A checked copy, since the write may run after the caller has changed its object. */
export function checkWriteOptions(options: PutOptions, known: readonly string[]): PutOptions {
  const { ifRevision, replaceShared } = readOptions(options, known);
  if (ifRevision != null && typeof ifRevision !== 'string')
    throw new TypeError('"ifRevision" must be a revision, or null for "must not exist".');
  return { ifRevision, replaceShared: checkFlag(replaceShared, 'replaceShared') };
}

export async function editItem<Of extends Kind>(
  transaction: Transaction,
  address: Address<Of>,
  edit: Edit<Of>,
  { ifRevision, replaceShared }: PutOptions,
): Promise<Edited> {
  const { kind, name } = address;
  if (kind === 'user') transaction.onlyUser = name;
  const own = await transaction.guardedItem(address);
  const visible = async (): Promise<Item | undefined> =>
    own ?? (kind === 'policy' || kind === 'role' ? findOne(transaction, kind, name) : undefined);

  const isExpected =
    ifRevision === undefined ||
    (ifRevision === null ? !own : ifRevision === (await visible())?.revision);
  if (!isExpected) {
    const fault = ifRevision === null ? 'it exists already' : 'it has changed since that revision';
    throw new DirectoryError('conflict', `Cannot write ${label(address)}: ${fault}.`);
  }

  const body = await edit(own?.body, transaction);
  if (body ?? own)
    await applyChanges(transaction, [{ ...address, body, before: own?.body }], replaceShared);
  else if (await visible()) {
    const shared = label({ ...address, scope: SHARED });
    throw new DirectoryError('not-found', `A tenant cannot delete ${shared}.`);
  }
  return { existed: own !== undefined, revision: transaction.revision };
}

export function adding(kind: DefinitionKind, list: unknown): Edit<'user'> {
  const names = checkNames(list, kind);
  return (user = { roles: [], policies: [] }) => ({
    ...user,
    [LISTS.user[kind]]: checkNames([...new Set([...user[LISTS.user[kind]], ...names])], kind),
  });
}

/** A name that means nothing is refused: a misspelt revocation must not pass for a done one. */
export function removing(kind: DefinitionKind, list: unknown): Edit<'user'> {
  const names = checkNames(list, kind);
  return async (user, transaction) => {
    const held = user?.[LISTS.user[kind]] ?? [];
    const others = names.filter((name) => !held.includes(name));
    const found = await find(
      transaction,
      others.map((name) => given(transaction, kind, name)),
    );
    const unknown = others[found.indexOf(undefined)];
    if (unknown !== undefined)
      throw new DirectoryError('not-found', `There is no ${kind} ${quote(unknown)}.`);
    return user && { ...user, [LISTS.user[kind]]: held.filter((name) => !names.includes(name)) };
  };
}
