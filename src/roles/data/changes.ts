import { checkHidesNoDeny, checkInheritance, checkUnused } from './integrity.js';
import {
  headKey,
  itemKey,
  markKey,
  stampKey,
  useKey,
  type Address,
  type DefinitionKind,
  type Kind,
} from './keys.js';
import { SHARED } from './names.js';
import { referencesOf, toAscii, type Bodies } from './records.js';
import { findAll } from './resolve.js';
import type { Transaction } from './transaction.js';

export interface Change extends Address {
  /** `undefined` deletes the item. */
  readonly body: Bodies[Kind] | undefined;
  readonly before: Bodies[Kind] | undefined;
}

const allReferencesOf = (holder: Change) => [
  ...referencesOf('role', holder),
  ...referencesOf('policy', holder),
];

const isDefinition = (change: Change): change is Change & Address<DefinitionKind> =>
  change.kind === 'policy' || change.kind === 'role';

/** The one way to change items, for a single write and an import alike. */
export async function applyChanges(
  transaction: Transaction,
  changes: readonly Change[],
  replaceShared = false,
): Promise<void> {
  if (changes.length === 0) return;
  const { scope, revision } = transaction;
  for (const change of changes) stage(transaction, change);
  transaction.set(stampKey(scope), revision);
  // Writes to users leave the head alone, so that they do not conflict with each other.
  if (changes.some(({ kind }) => kind !== 'user')) transaction.set(headKey(scope), revision);

  const roles = new Map(
    changes
      .filter(({ kind }) => kind === 'role')
      .map(({ name, body }) => [name, body as Bodies['role'] | undefined]),
  );
  if ([...roles.values()].some((role) => role?.inherits.length))
    await checkInheritance(transaction, roles);

  for (const used of await findAll(transaction, changes.flatMap(allReferencesOf), 'not-found'))
    transaction.set(markKey(used), revision);

  const definitions = changes.filter(isDefinition);
  const rewritten = new Set(changes.map(itemKey));
  for (const deleted of definitions.filter(({ body }) => !body)) {
    await checkUnused(transaction, deleted, rewritten);
    transaction.set(markKey(deleted), undefined);
  }

  const written = definitions.filter(({ body }) => body);
  if (scope !== SHARED && !replaceShared) await checkHidesNoDeny(transaction, written);
}

function stage(transaction: Transaction, change: Change): void {
  const { body, before } = change;
  const usesOf = (held: Change['body']) =>
    new Set(
      allReferencesOf({ ...change, body: held }).map(({ kind, name }) =>
        useKey(kind, name, change),
      ),
    );
  const [old, current] = [usesOf(before), usesOf(body)];
  for (const key of old) if (!current.has(key)) transaction.set(key, undefined);
  for (const key of current) if (!old.has(key)) transaction.set(key, '1');
  transaction.set(itemKey(change), body && toAscii({ revision: transaction.revision, ...body }));
}
