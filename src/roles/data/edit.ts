import { DirectoryError } from '../directory-error.js';
import { checkFlag, readOptions } from '../read-options.js';
import type { AssignOptions, AuthorOptions, PutPolicyOptions } from '../types.js';
import { applyChanges, isRealChange } from './changes.js';
import type { Author } from './history.js';
import type { Address, Kind } from './keys.js';
import { checkId, checkText, SHARED } from './names.js';
import { label, type Bodies, type Item } from './records.js';
import { findOne } from './resolve.js';
import type { Change, Transaction } from './transaction.js';
import { takeUser } from './users.js';

/** Gives an item's new body from its present one. `undefined` stands for no item. */
export type Edit<Of extends Kind> = (
  body: Bodies[Of] | undefined,
  transaction: Transaction,
) => Bodies[Of] | undefined | Promise<Bodies[Of] | undefined>;

export interface Edited {
  readonly existed: boolean;
  readonly revision: string;
}

export interface EditOptions extends Author {
  readonly ifRevision: string | null | undefined;
  readonly replaceShared: boolean;
  /** Gives the changes to other items that go with the change to this one. */
  readonly related?: (transaction: Transaction, change: Change) => Promise<Change[]>;
}

export const AUTHOR_OPTIONS = ['by', 'reason'];

export function readAuthor({ by, reason }: AuthorOptions): Author {
  return { by: by == null ? undefined : checkId(by, '"by"'), reason: checkText(reason, 'reason') };
}

/** A checked copy, since the write may run after the caller has changed its object. */
export function readWriteOptions(
  options: PutPolicyOptions & AssignOptions = {},
  ...others: ('replaceShared' | 'description' | 'until')[]
): EditOptions & Pick<PutPolicyOptions & AssignOptions, 'description' | 'until'> {
  const given = readOptions(options, ['ifRevision', ...AUTHOR_OPTIONS, ...others]);
  const { ifRevision } = given;
  if (ifRevision != null && typeof ifRevision !== 'string')
    throw new TypeError('"ifRevision" must be a revision, or null for "must not exist".');
  const own = (name: (typeof others)[number]) => (others.includes(name) ? given[name] : undefined);
  return {
    ...readAuthor(given),
    ifRevision,
    replaceShared: checkFlag(own('replaceShared'), 'replaceShared'),
    description: own('description') as string | undefined,
    until: own('until') as AssignOptions['until'],
  };
}

/** `ifRevision` did not hold. */
export class StaleRevision extends DirectoryError {}

/** `visible` is the scope's own item, or else the shared one. */
export function checkRevision(
  address: Address,
  own: Item | undefined,
  visible: Item | undefined,
  { ifRevision }: EditOptions,
): void {
  if (ifRevision === undefined || (ifRevision === null ? !own : ifRevision === visible?.revision))
    return;
  const fault = ifRevision === null ? 'it exists already' : 'it has changed since that revision';
  throw new StaleRevision('conflict', `Cannot write ${label(address)}: ${fault}.`);
}

export async function editItem<Of extends Kind>(
  transaction: Transaction,
  address: Address<Of>,
  edit: Edit<Of>,
  options: EditOptions,
): Promise<Edited> {
  const { kind, name } = address;
  const own = (await (kind === 'user'
    ? takeUser(transaction, name)
    : transaction.item(kind, name))) as Item<Of> | undefined;
  const visible = async (): Promise<Item | undefined> =>
    own ?? (kind === 'policy' || kind === 'role' ? findOne(transaction, kind, name) : undefined);
  if (options.ifRevision !== undefined) checkRevision(address, own, await visible(), options);

  const change = { ...address, body: await edit(own?.body, transaction), before: own };
  if (!change.body && !own && (await visible())) {
    const shared = label({ ...address, scope: SHARED });
    throw new DirectoryError('not-found', `A tenant cannot delete ${shared}.`);
  }
  // A revision holds for one write. Renewing a user costs nobody else their cached answer.
  const renew = kind === 'user' || options.ifRevision !== undefined;
  const changes = [...((await options.related?.(transaction, change)) ?? []), change];
  await applyChanges(transaction, changes, { replaceShared: options.replaceShared, renew });
  const isKept = own && !renew && !isRealChange(change);
  return { existed: own !== undefined, revision: isKept ? own.revision : transaction.revision };
}
