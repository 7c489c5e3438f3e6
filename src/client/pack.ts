import { foldCase, isRecord } from '../../conditions/values.js';
import { hasWildcard } from '../../conditions/wildcard.js';
import type { RegisteredAction } from '../engine/registered-action.js';
import type { Snapshot } from '../engine/snapshot/format.js';
import { refuseOptions } from '../policy/no-options.js';
import { quote } from '../policy/wording.js';
import { alwaysAllowedBy } from './always-allowed.js';
import { decodeBitSet, encodeBitSet, HIGHEST_NUMBER } from './bit-set.js';

/** Each action's number, from 0 to 16383. Never change one, and never reuse one. */
export type ActionNumbers<Action extends string = string> = Readonly<Record<Action, number>>;

/**
 * Packs the actions that `pbac` allows on every resource and field, whatever the request's
 * context, into short base64url text for a JWT claim.
 *
 * @example
 * const numbers = { 'doc:read': 0, 'doc:edit': 1 };
 * const claim = packActions(pbac.with({ context: { user } }), numbers);
 */
export function packActions<Action extends RegisteredAction>(
  pbac: { toJSON(): Snapshot },
  numbers: ActionNumbers<Action>,
): string;
export function packActions(
  pbac: { toJSON(): Snapshot },
  numbers: ActionNumbers,
  ...extra: unknown[]
): string {
  refuseOptions(extra);
  const entries = checkedEntries(numbers);
  if (!isRecord(pbac) || typeof pbac.toJSON !== 'function')
    throw new TypeError('packActions needs a PBAC.');
  const isAlwaysAllowed = alwaysAllowedBy(pbac.toJSON());
  return encodeBitSet(
    entries.filter(([action]) => isAlwaysAllowed(action)).map(([, number]) => number),
  );
}

/**
 * The actions in a claim from `packActions`. Anything malformed gives none, and numbers that are
 * no longer in use are passed over.
 *
 * @example
 * unpackActions(payload.actions, numbers).includes('doc:read');
 */
export function unpackActions<Action extends RegisteredAction>(
  claim: unknown,
  numbers: ActionNumbers<Action>,
): Action[];
export function unpackActions(
  claim: unknown,
  numbers: ActionNumbers,
  ...extra: unknown[]
): string[] {
  refuseOptions(extra);
  const packed = new Set(decodeBitSet(claim));
  return checkedEntries(numbers)
    .filter(([, number]) => packed.has(number))
    .map(([action]) => action);
}

function checkedEntries(numbers: ActionNumbers): [action: string, number: number][] {
  // A `Map` has no entries of this kind, and would quietly pack nothing.
  if (!isRecord(numbers) || Symbol.iterator in numbers)
    throw new TypeError('Expected an object that gives each action a number.');
  const entries = Object.entries(numbers);
  const owners = new Map<string | number, string>();
  for (const [action, number] of entries) {
    if (action === '' || action !== action.trim() || hasWildcard(action))
      throw new TypeError(`${quote(action)} is not the name of one action.`);
    if (!Number.isInteger(number) || number < 0 || number > HIGHEST_NUMBER)
      throw new TypeError(`${quote(action)} needs a whole number from 0 to ${HIGHEST_NUMBER}.`);
    const name = foldCase(action);
    const rival = owners.get(number) ?? owners.get(name);
    if (rival !== undefined) {
      const fault = owners.has(number) ? `both have the number ${number}` : 'are the same action';
      throw new TypeError(`${quote(rival)} and ${quote(action)} ${fault}.`);
    }
    owners.set(number, action).set(name, action);
  }
  return entries;
}
