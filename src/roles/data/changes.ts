import { DirectoryError } from '../directory-error.js';
import { clocksDisagree } from './clocks.js';
import { holdingsOf, PERMANENT_USE, toUser } from './expiry.js';
import { checkHidesNoDeny, checkInheritance } from './integrity.js';
import { headKey, itemKey, ledgerKey, markKey, stampKey, useKey, userUsesPrefix } from './keys.js';
import type { Address, DefinitionKind } from './keys.js';
import { ledgerOf } from './ledger.js';
import { SHARED } from './names.js';
import { encodeItem, isSameJson, label, referencesOf } from './records.js';
import type { Bodies, Item, Reference } from './records.js';
import { findAll } from './resolve.js';
import type { Change, Transaction } from './transaction.js';
import { findUses, type KeptHolders } from './uses.js';

export interface ChangeOptions {
  readonly replaceShared?: boolean | undefined;
  /** Gives a new revision to an item that stays the same. */
  readonly renew?: boolean;
  /** For an import whose users are staged: what they name, and which holders it leaves alone. */
  readonly staged?: { readonly references: readonly Reference[]; readonly kept: KeptHolders };
}

type Holder = Address & { readonly body: Change['body'] };

export const allReferencesOf = (holder: Holder): Reference[] => [
  ...referencesOf('role', holder),
  ...referencesOf('policy', holder),
];

export const deletionOf = (item: Item): Change => ({ ...item, body: undefined, before: item });

export const isRealChange = ({ body, before }: Change): boolean => !isSameJson(body, before?.body);

const isDefinition = (change: Change): change is Change & Address<DefinitionKind> =>
  change.kind === 'policy' || change.kind === 'role';

/** The one way to change items, for a single write and an import alike. */
export async function applyChanges(
  transaction: Transaction,
  changes: readonly Change[],
  { replaceShared = false, renew = false, staged }: ChangeOptions = {},
): Promise<void> {
  const { scope, revision } = transaction;
  for (const { name, before, body } of changes.filter(({ kind }) => kind === 'user'))
    transaction.onUser?.(name, before?.body as Bodies['user'], body as Bodies['user']);
  const real = changes.filter(isRealChange);
  for (const change of real) transaction.changes.push(change);
  const written = renew ? changes.filter(({ body, before }) => body ?? before) : real;
  for (const change of written) writeItem(transaction, change);
  // A user who stays the same may be cached from before another process's change.
  if (changes.some(({ kind }) => kind === 'user'))
    for (const { kind, name } of changes) transaction.outdate(kind === 'user' ? name : undefined);

  // Writes to users leave the version alone, so that what is cached for other users stays.
  const onlyUsers = written.every(({ kind }) => kind === 'user');
  if (!onlyUsers) {
    transaction.set(headKey(scope), revision);
    transaction.outdate();
  }
  // Release 1.0.0 expects only the heads and the item. Its late commit must fail even if the item
  // stays as it was, or comes to be absent again.
  const leavesSome = written.length < Math.max(1, changes.length);
  if (leavesSome || real.some(({ body }) => !body)) transaction.fence();

  const definitions = real.filter(isDefinition);
  const roles = new Map(
    definitions
      .filter(({ kind }) => kind === 'role')
      .map(({ name, body }) => [name, body as Bodies['role'] | undefined]),
  );
  if ([...roles.values()].some((role) => role?.inherits.length))
    await checkInheritance(transaction, roles);

  const references = (
    onlyUsers ? real.flatMap(newReferencesOf) : changes.flatMap(allReferencesOf)
  ).concat(staged?.references ?? []);
  await markUsed(transaction, references, onlyUsers && !staged);

  const deleted = definitions.filter(({ body }) => !body);
  if (deleted.length > 0) {
    await transaction.waitForJob();
    const rewritten = new Set(changes.map(itemKey));
    const kept: KeptHolders = (holders) => {
      const others = holders.filter((holder) => !rewritten.has(itemKey(holder)));
      return staged ? staged.kept(others) : others;
    };
    for (const target of deleted) {
      await retireName(transaction, target, kept);
      transaction.set(markKey(target), undefined);
    }
  }

  if (scope !== SHARED && !replaceShared)
    await checkHidesNoDeny(
      transaction,
      definitions.filter(({ body }) => body),
    );
}

/**
 * Refuses an item that is in use, and takes its name from the users whose assignment has ended.
 * Otherwise, in a process with a slower clock, the name would mean nothing or some other item.
 */
export async function retireName(
  transaction: Transaction,
  target: Address<DefinitionKind>,
  kept: KeptHolders,
): Promise<void> {
  const { current, formerUsers } = await findUses(transaction, target, kept);
  if (current) {
    const message = `Cannot delete ${label(target)}: it is used by ${label(current.holder)}.`;
    const note = current.end <= Date.now() ? ` ${clocksDisagree(current.end)}` : '';
    throw new DirectoryError('in-use', message + note);
  }
  await transaction.guard(formerUsers.map(itemKey));
  for (const user of await transaction.items(formerUsers as Address<'user'>[])) {
    if (!user) continue;
    const holdings = holdingsOf(user.body);
    holdings[target.kind].delete(target.name);
    // The user holds the same as before, so the revision stays and the history has no entry.
    writeItem(transaction, { ...user, body: toUser(holdings), before: user }, user.revision);
  }
}

/** Writes an item and its use keys, and checks nothing. */
export function writeItem(
  transaction: Transaction,
  change: Change,
  revision = transaction.revision,
): void {
  const [old, current] = [usesOf({ ...change, body: change.before?.body }), usesOf(change)];
  for (const key of old.keys()) if (!current.has(key)) transaction.set(key, undefined);
  for (const [key, value] of current) if (old.get(key) !== value) transaction.set(key, value);
  transaction.set(itemKey(change), change.body && encodeItem(revision, change.body));
}

function usesOf(holder: Holder): Map<string, string> {
  const expires = holder.body && Object.hasOwn(holder.body, 'until');
  const holdings = expires ? holdingsOf(holder.body as Bodies['user']) : undefined;
  return new Map(
    allReferencesOf(holder).map(({ kind, name }) => {
      const end = holdings?.[kind].get(name) ?? Infinity;
      return [useKey(kind, name, holder), end < Infinity ? String(end) : PERMANENT_USE];
    }),
  );
}

/**
 * The names that a user gets, or gets for longer. Any other name is in use already, so it can be
 * neither missing nor deleted, or else it has ended and stays so.
 */
function newReferencesOf(user: Change): Reference[] {
  const before = holdingsOf(user.before?.body as Bodies['user'] | undefined);
  const after = holdingsOf(user.body as Bodies['user'] | undefined);
  return allReferencesOf(user).filter(
    ({ kind, name }) => after[kind].get(name)! > (before[kind].get(name) ?? -Infinity),
  );
}

/**
 * Refuses a name that means nothing, and makes a deletion fail that has just found an item unused.
 * All tenants would queue for the mark of a shared item. So it is left alone while the ledger knows
 * a user of this tenant who holds the item for good: then no deletion can have found it unused.
 */
async function markUsed(
  transaction: Transaction,
  references: readonly Reference[],
  onlyUsers: boolean,
): Promise<void> {
  const { scope, revision } = transaction;
  const items = await findAll(transaction, references, 'not-found');
  const witnesses = onlyUsers && !transaction.job ? ledgerOf(transaction).witnesses : undefined;
  if (witnesses) await transaction.guard([ledgerKey(scope), stampKey(scope)]);
  const foreign: string[] = [];
  for (const item of items) {
    const prefix = userUsesPrefix(item.kind, item.name, scope);
    if (item.scope === scope) transaction.set(markKey(item), revision);
    else if (!witnesses?.some((key) => key.startsWith(prefix))) {
      foreign.push(markKey(item));
      const use = useKey(item.kind, item.name, references[0]!.holder);
      if (witnesses && transaction.written(use) === PERMANENT_USE) transaction.witnesses.push(use);
    }
  }
  if ((await transaction.values(foreign)).includes(undefined)) transaction.runAlone();
  for (const key of foreign) transaction.set(key, revision);
}
