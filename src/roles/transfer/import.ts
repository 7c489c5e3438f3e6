import { allReferencesOf, applyChanges, deletionOf, isRealChange } from '../data/changes.js';
import { checkNothingEndsEarly, type Replacement } from '../data/clocks.js';
import type { Database } from '../data/database.js';
import type { Author } from '../data/history.js';
import {
  FIRST_FORMAT,
  FORMAT,
  FORMAT_KEY,
  itemKey,
  kindPrefix,
  stampKey,
  type Kind,
} from '../data/keys.js';
import { IMPLICIT_ROLES, SHARED } from '../data/names.js';
import { isSameJson, label } from '../data/records.js';
import { BATCH } from '../data/store-reader.js';
import type { Change, Transaction } from '../data/transaction.js';
import { DirectoryError } from '../directory-error.js';
import type { Imported } from './export-format.js';
import { Staging } from './staging.js';

export interface Importing extends Author {
  readonly database: Database;
  readonly scope: string;
  readonly replace: boolean;
  readonly replaceShared: boolean;
}

/** A batch ends early at so many roles and policies, since one user can hold 2,000. */
const MOST_NAMES = 5 * BATCH;

const isUser = ({ kind }: Imported) => kind === 'user';

/** Imports what is all in memory. It keeps its place among this process's writes. */
export async function importAll(importing: Importing, entries: readonly Imported[]): Promise<void> {
  const { database, scope, replace } = importing;
  const isStaged = await database.inTurn(scope, async () => {
    const definitions = entries.filter((entry) => !isUser(entry));
    const needsOneCommit =
      definitions.length + Number(replace) > 0 &&
      (await database.step(scope, async (transaction) =>
        misleadsOldRelease(
          transaction,
          await changesOf(transaction, definitions, replace ? ['policy', 'role'] : []),
        ),
      ));
    if (!needsOneCommit)
      return commitImport(importing, new Staging(database, scope), [entries], false);
    await importAtOnce(importing, entries);
    return false;
  });
  if (isStaged) await database.finishJob(scope);
}

/** Imports what comes in groups. Its source may be slow, so other writes do not wait for it. */
export async function importGroups(
  importing: Importing,
  groups: AsyncIterable<readonly Imported[]>,
): Promise<void> {
  const { database, scope } = importing;
  const staging = new Staging(database, scope);
  // This is not awaited, since a stream that fails before it is read would end the process. A
  // failure shows when the first users are staged.
  staging.watchLosses().catch(() => undefined);
  if (await commitImport(importing, staging, groups, true)) await database.finishJob(scope);
}

/** Gives whether users were staged, which leaves a job to finish. */
async function commitImport(
  importing: Importing,
  staging: Staging,
  groups: AsyncIterable<readonly Imported[]> | Iterable<readonly Imported[]>,
  mayRaiseFormat: boolean,
): Promise<boolean> {
  const { database, scope, replace, replaceShared } = importing;
  const definitions: Imported[] = [];
  let [users, names]: [Imported[], number] = [[], 0];
  try {
    for await (const group of groups) {
      for (const entry of group) {
        if (!isUser(entry)) {
          definitions.push(entry);
          continue;
        }
        if (users.length >= BATCH || names >= MOST_NAMES) {
          await staging.add(users);
          [users, names] = [[], 0];
        }
        users.push(entry);
        names += allReferencesOf({ ...entry, scope }).length;
      }
    }
    const holdsMany = async (transaction: Transaction) =>
      (await transaction.scan(kindPrefix(scope, 'user'), '', BATCH + 1)).length > BATCH;
    if (!staging.hasBegun && !(replace && (await database.step(scope, holdsMany)))) {
      await importAtOnce(importing, [...definitions, ...users]);
      return false;
    }

    await staging.add(users);
    if (replace) await staging.dropOthers();
    await database.commit(scope, authorOf(importing), async (transaction) => {
      const staged = await staging.publish(transaction);
      const changes = await changesOf(transaction, definitions, replace ? ['policy', 'role'] : []);
      if (await misleadsOldRelease(transaction, changes)) {
        if (!mayRaiseFormat)
          throw new DirectoryError(
            'conflict',
            'Policies or roles changed during the import. Try again.',
          );
        transaction.set(FORMAT_KEY, String(FORMAT));
      }
      await applyChanges(transaction, changes, { replaceShared, staged });
    });
    return true;
  } catch (error) {
    // No reader sees what is left behind, and the next large import removes it.
    await staging.abandon().catch(() => undefined);
    throw error;
  }
}

const authorOf = ({ by, reason }: Importing): Author => ({ by, reason });

function importAtOnce(importing: Importing, entries: readonly Imported[]): Promise<void> {
  const { database, scope, replace, replaceShared } = importing;
  return database.commit(scope, authorOf(importing), async (transaction) => {
    // Replacing depends on every user of the scope, and adding only on those that it names.
    const users = entries.filter(isUser).map((user) => itemKey({ ...user, scope }));
    await transaction.guard(replace ? [stampKey(scope)] : users);
    const changes = await changesOf(
      transaction,
      entries,
      replace ? ['policy', 'role', 'user'] : [],
    );
    const replacements = changes
      .filter(({ kind }) => kind === 'user')
      .map(({ before, body }) => ({ before: before?.body, after: body }) as Replacement);
    await checkNothingEndsEarly(transaction.store, replacements);
    await applyChanges(transaction, changes, { replaceShared });
  });
}

/**
 * The entries as changes, with the deletion of all other items of the `replaced` kinds. An import may
 * come from the tenant, so it can set a boundary and never lift or change one.
 */
async function changesOf(
  transaction: Transaction,
  entries: readonly Imported[],
  replaced: readonly Kind[],
): Promise<Change[]> {
  const { scope } = transaction;
  await transaction.waitForJob();
  const items = entries.map((entry) => ({ ...entry, scope }));
  const stored = await transaction.items(items);
  const changes = items.map((item, place): Change => {
    const before = stored[place];
    if (item.kind !== 'boundary' || !before || isSameJson(before.body, item.body))
      return { ...item, before };
    throw new DirectoryError(
      'conflict',
      `An import cannot change ${label(item)}. Call setBoundary first.`,
    );
  });
  const named = new Set(replaced.length > 0 ? items.map(itemKey) : []);
  for (const kind of replaced) {
    for (const item of await transaction.scanItems(kindPrefix(scope, kind)))
      if (!named.has(itemKey(item))) changes.push(deletionOf(item));
  }
  return changes;
}

/**
 * Release 1.0.0 does not read staged users, so for a while it would pair the old users with the new
 * policies and roles. That is harmless only if no old user can hold what changes.
 */
async function misleadsOldRelease(
  transaction: Transaction,
  changes: readonly Change[],
): Promise<boolean> {
  if (transaction.format > FIRST_FORMAT) return false;
  const real = changes.filter((change) => change.kind !== 'boundary' && isRealChange(change));
  if (
    real.some(
      ({ kind, name, before }) => before ?? (kind === 'role' && IMPLICIT_ROLES.includes(name)),
    )
  )
    return true;
  const namesakes = await transaction.values(
    real.map((change) => itemKey({ ...change, scope: SHARED })),
  );
  return namesakes.some((text) => text !== undefined);
}
