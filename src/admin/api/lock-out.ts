import { BoundEngine } from '../../bound-engine.js';
import { bind } from '../../engine/binding.js';
import { PolicySet } from '../../engine/policy-set.js';
import { holdingsOf } from '../../roles/data/expiry.js';
import { adminActions } from '../actions.js';
import type { Body, Change } from '../items.js';
import { findingIn, readsKey, TIME_KEY } from '../keys.js';
import { allowedOnlyBy, compile, loadLazyEntries } from '../proofs.js';
import type { Call } from './route.js';
import { isOverLimit, WhatIf, type When } from './what-if.js';

type User = Body<'user'> | null;

/**
 * Whether the author would lose any of `adminActions` on anything, at once or later. The `req` keys
 * stay open, so a loss at another address or hour counts. So does all that cannot be proved.
 */
export function locksOut(call: Call, change: Change): Promise<boolean> {
  return losesAccess(call, change).catch((error: unknown) => {
    // The directory gives no engine at all to a user who holds more than its limits allow.
    if (isOverLimit(error)) return true;
    throw error;
  });
}

async function losesAccess(call: Call, change: Change): Promise<boolean> {
  const { tenant, engine, identity, work } = call.access;
  if (change.kind === 'user' && change.name !== identity.user) return false;
  const stored = (await tenant.getUser(identity.user)) ?? null;
  const held = change.kind === 'user' ? change : { before: stored, after: stored };
  const whatIf = new WhatIf(call, change);
  const engineAt = async (side: When, moment: number) => {
    const user = await whatIf.ofUser(side, identity.user, heldAt(held[side], moment));
    return new BoundEngine(
      { ...user.engine, boundaries: engine.boundaries },
      bind(user.binding, identity.context, undefined),
    );
  };
  const catalog = { ...engine.catalog, actions: adminActions };
  for (const moment of momentsOf(held.before, held.after)) {
    const [before, after] = [await engineAt('before', moment), await engineAt('after', moment)];
    // The author holds the most right now, so a change that misses them now misses them for good.
    if (change.kind !== 'user' && !whatIf.hasMetChange) return false;
    if (work.isSpent) return true;
    if (isSame(before, after)) continue;
    await loadLazyEntries([identity.context]);
    const from =
      findingIn(identity.context, TIME_KEY).kind === 'unnamed' ? since(moment, before) : before;
    if ((await allowedOnlyBy(from, after, { work, catalog })).result !== 'none') return true;
  }
  return false;
}

/** Now, and each time at which something ends. An end can also lift a Deny, so both sides count. */
function momentsOf(...users: User[]): number[] {
  const now = Date.now();
  const ends = users
    .flatMap((user) => Object.values(holdingsOf(user ?? undefined)))
    .flatMap((held) => [...held.values()])
    .filter((end) => end > now && end < Infinity);
  return [now, ...new Set(ends)];
}

function heldAt(user: User, moment: number): User {
  const { role, policy } = holdingsOf(user ?? undefined);
  const lasting = (ends: Map<string, number>) =>
    [...ends.keys()].filter((name) => ends.get(name)! > moment);
  return { roles: lasting(role), policies: lasting(policy) };
}

/** The engine for requests from this moment on. To drop a grant that has run out is no loss. */
function since(moment: number, bound: BoundEngine): BoundEngine {
  const { engine, binding } = bound;
  if (!readsKey(engine, TIME_KEY)) return bound;
  const Condition = { DateGreaterThanEquals: { [TIME_KEY]: new Date(moment).toISOString() } };
  const Statement = { Effect: 'Allow', Action: '*', Resource: '*', Condition };
  const boundaries = [...engine.boundaries, new PolicySet([compile({ Statement }, engine)])];
  return new BoundEngine({ ...engine, boundaries }, binding);
}

/** Most changes do not touch their author, and need no proof. */
function isSame(one: BoundEngine, other: BoundEngine): boolean {
  const [first, second] = [one.engine.policies.policies, other.engine.policies.policies];
  return (
    JSON.stringify(one.binding.principal) === JSON.stringify(other.binding.principal) &&
    first.length === second.length &&
    first.every((policy, place) => policy === second[place])
  );
}
