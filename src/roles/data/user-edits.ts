// These edits leave an assignment that has ended in the user's record. It may not have ended by
// the clocks of other processes, and it tells `putUser` that the name was temporary.
import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { checkNothingEndsEarly } from './clocks.js';
import type { Edit } from './edit.js';
import { eachHolding, holdingsOf, readTime, toUser } from './expiry.js';
import type { DefinitionKind } from './keys.js';
import { checkCount, LONGEST_LIST } from './names.js';
import type { Bodies } from './records.js';
import { find, given } from './resolve.js';

/** The last call sets when a name ends, so one without `until` makes it permanent. */
export function adding(
  kind: DefinitionKind,
  names: readonly string[],
  until: unknown,
): Edit<'user'> {
  const end = until == null ? Infinity : readTime(until);
  // A duration, such as 3600, reads as a time in 1970.
  if (end <= Date.now())
    throw new TypeError(`"until" must be in the future, not ${new Date(end).toISOString()}.`);
  return (user) => {
    const holdings = holdingsOf(user);
    for (const name of names) holdings[kind].set(name, end);
    makeRoom(holdings[kind]);
    checkCount(holdings[kind].size, `${kind} names in one list`);
    return toUser(holdings);
  };
}

/** In a list that is too long, the names that have ended give way, the oldest first. */
function makeRoom(held: Map<string, number>): void {
  if (held.size <= LONGEST_LIST) return;
  const now = Date.now();
  const ended = [...held].filter(([, end]) => end <= now).sort(([, a], [, b]) => a - b);
  for (const [name] of ended.slice(0, held.size - LONGEST_LIST)) held.delete(name);
}

/** A name that means nothing is refused: a misspelt revocation must not pass for a done one. */
export function removing(kind: DefinitionKind, names: readonly string[]): Edit<'user'> {
  return async (user, transaction) => {
    const holdings = holdingsOf(user);
    const others = names.filter((name) => !holdings[kind].has(name));
    const found = await find(
      transaction,
      others.map((name) => given(transaction, kind, name)),
    );
    const unknown = others[found.indexOf(undefined)];
    if (unknown !== undefined)
      throw new DirectoryError('not-found', `There is no ${kind} ${quote(unknown)}.`);
    for (const name of names) holdings[kind].delete(name);
    return user && toUser(holdings);
  };
}

/**
 * Code that knows nothing of expiry must not make a role permanent by writing the list back. A name
 * that has ended is refused, since it may as well be meant as a new assignment. The error names
 * the call that `callToGive` returns, because the console has other calls than the directory.
 */
export function keepingExpiries(
  body: Bodies['user'],
  callToGive = (kind: DefinitionKind): string => (kind === 'role' ? 'assign' : 'attach'),
): Edit<'user'> {
  return (user) => {
    const wanted = holdingsOf(body);
    for (const { kind, name, end } of eachHolding(user)) {
      if (!wanted[kind].has(name)) continue;
      if (end <= Date.now())
        throw new DirectoryError(
          'conflict',
          `The user's ${kind} ${quote(name)} ended at ${new Date(end).toISOString()}. Leave it out, ` +
            `or give it again with ${callToGive(kind)} or with "until".`,
        );
      wanted[kind].set(name, end);
    }
    return toUser(wanted);
  };
}

/** For an edit that sets all that a user has, and not only the names that it was given. */
export function replacing(edit: Edit<'user'>): Edit<'user'> {
  return async (before, transaction) => {
    const after = await edit(before, transaction);
    await checkNothingEndsEarly(transaction.store, [{ before, after }]);
    return after;
  };
}
