// Roles and attached policies that a user holds until some time.
import { readDate } from '../../../conditions/date.js';
import { describe, quote } from '../../policy/wording.js';
import { readOptions } from '../read-options.js';
import type { StoreEntry } from '../store.js';
import type { DefinitionKind } from './keys.js';
import type { Bodies } from './records.js';

type User = Bodies['user'];

/** For each role and policy of a user, the millisecond at which it ends, or `Infinity`. */
export type Holdings = Record<DefinitionKind, Map<string, number>>;

/** The value of a use key. One that expires holds its time instead. */
export const PERMANENT_USE = '1';

/** When a use ends. One whose time cannot be read counts as permanent. */
export function endOfUse([, value]: StoreEntry): number {
  const end = Number(value);
  return value === PERMANENT_USE || Number.isNaN(end) ? Infinity : end;
}

export const isUseInForce = (entry: StoreEntry): boolean => endOfUse(entry) > Date.now();

const UNMETERED = { spend: () => undefined };

export function readTime(value: unknown): number {
  const time = readDate(value, UNMETERED);
  if (time !== undefined) return time;
  throw new TypeError(
    `"until" must be a Date, an ISO 8601 time or a timestamp, not ${describe(value)}.`,
  );
}

export function holdingsOf(user: User | undefined): Holdings {
  const until = user && Object.hasOwn(user, 'until') ? user.until : undefined;
  const read = (names: readonly string[] = [], times: Readonly<Record<string, string>> = {}) =>
    new Map(
      names.map((name) => [name, Object.hasOwn(times, name) ? Date.parse(times[name]!) : Infinity]),
    );
  return { role: read(user?.roles, until?.roles), policy: read(user?.policies, until?.policies) };
}

export interface Holding {
  readonly kind: DefinitionKind;
  readonly name: string;
  readonly end: number;
}

/** The roles and policies of a user as one list, with those that have ended. */
export function eachHolding(user: User | undefined): Holding[] {
  const holdings = holdingsOf(user);
  return (['role', 'policy'] as const).flatMap((kind) =>
    Array.from(holdings[kind], ([name, end]) => ({ kind, name, end })),
  );
}

/** Whether the first user has a role or policy that the second lacks, or has one for longer. */
export function holdsMore(user: User | undefined, other: User | undefined): boolean {
  const others = holdingsOf(other);
  return eachHolding(user).some(
    ({ kind, name, end }) => end > (others[kind].get(name) ?? -Infinity),
  );
}

export function toUser({ role, policy }: Holdings): User {
  const user = { roles: [...role.keys()], policies: [...policy.keys()] };
  const timesOf = (held: Map<string, number>) =>
    [...held]
      .filter(([, end]) => end < Infinity)
      .map(([name, end]) => [name, new Date(end).toISOString()] as const);
  const [roles, policies] = [timesOf(role), timesOf(policy)];
  if (roles.length + policies.length === 0) return user;
  return {
    ...user,
    until: { roles: Object.fromEntries(roles), policies: Object.fromEntries(policies) },
  };
}

/** The user without what has expired. */
export function inForce(user: User): User {
  if (!Object.hasOwn(user, 'until')) return user;
  const [holdings, now] = [holdingsOf(user), Date.now()];
  for (const held of Object.values(holdings))
    for (const [name, end] of held) if (end <= now) held.delete(name);
  return toUser(holdings);
}

/** When the first of the user's roles and policies ends. */
export function firstExpiry(user: User | undefined): number {
  if (!user || !Object.hasOwn(user, 'until')) return Infinity;
  const { role, policy } = holdingsOf(user);
  return Math.min(...role.values(), ...policy.values());
}

/** Applies a caller's `until`. A misspelt name is refused, since it would leave a role permanent. */
export function readExpiries(user: User, until: unknown): Holdings {
  const holdings = holdingsOf(user);
  const { roles = {}, policies = {} } = readOptions(
    until as Record<string, object | undefined>,
    ['roles', 'policies'],
    '"until" element',
  );
  for (const [kind, times] of [
    ['role', roles],
    ['policy', policies],
  ] as const) {
    const given = Object.entries(readOptions(times, Object.keys(Object(times) as object), 'time'));
    for (const [name, time] of given) {
      if (holdings[kind].has(name)) holdings[kind].set(name, readTime(time));
      else
        throw new TypeError(
          `"until" names the ${kind} ${quote(name)}, which is not in the list. Add it to "${kind === 'role' ? 'roles' : 'policies'}", or remove it from "until".`,
        );
    }
  }
  return holdings;
}
