// What a change needs beside the action of its route.
import { quote } from '../../policy/wording.js';
import { holdingsOf, type Holdings } from '../../roles/data/expiry.js';
import { IMPLICIT_ROLES } from '../../roles/data/names.js';
import type { Need } from '../access.js';
import { DELETE, GIVE, HELD_KINDS, PUT, type Body, type Change, type HeldKind } from '../items.js';
import { ANY_USER } from '../keys.js';
import { Problem } from '../problem.js';
import type { Call } from './route.js';
import { getItem, isShared } from './stored.js';

export async function requireNeeds(call: Call, change: Change): Promise<void> {
  const { access } = call;
  const { kind, name, before, after } = change;
  // An item that is being created or deleted has no holders, unless all users have it by its name.
  if (kind !== 'user' && ((before && after) || isImplicit(change)))
    await access.requireAgain((after ? PUT : DELETE)[kind], kind, name, ANY_USER);

  const requireAll = async (needs: readonly Need[], detail: string | undefined) => {
    try {
      for (const need of needs) await access.require(...need);
    } catch (error) {
      throw error instanceof Problem && detail ? new Problem('denied', detail) : error;
    }
  };
  await requireAll(
    needsToGiveAndTake(change),
    // The usual message would name something that the item holds.
    (await access.may('pbac:Read', kind, name))
      ? undefined
      : 'You may not give or take one of the roles or policies that this changes.',
  );
  if (kind !== 'user' && uncoversShared(change))
    await requireAll(
      await needsToRebuildShared(call, kind, name, new Set()),
      `This would bring in the built-in ${kind} ${quote(name)}, which holds more than you may give.`,
    );
}

const isImplicit = ({ kind, name }: Change) => kind === 'role' && IMPLICIT_ROLES.includes(name);

/**
 * To give or take a role or policy, or to move its end, needs the same action by every route,
 * whether the holder is a user or a role. Taking counts too, since it may lift a Deny.
 */
function needsToGiveAndTake(change: Change): Need[] {
  const { kind, name, before, after } = change;
  if (kind === 'policy') return [];
  const [old, current] = [heldBy(before), heldBy(after)];
  // Even a role that nobody holds can be assigned afterwards, with all that it includes.
  const user = kind === 'user' ? name : ANY_USER;
  // To leave out what has ended takes nothing from anyone.
  const hasLapsed = (held: HeldKind, one: string) =>
    !current[held].has(one) && old[held].get(one)! <= Date.now();
  const needs = HELD_KINDS.flatMap((held) =>
    [...new Set([...old[held].keys(), ...current[held].keys()])]
      .filter((one) => old[held].get(one) !== current[held].get(one) && !hasLapsed(held, one))
      .map((one): Need => [GIVE[held], held, one, user]),
  );
  // To define one of these is to assign it to all.
  return isImplicit(change) ? [...needs, ['pbac:Assign', 'role', name, ANY_USER]] : needs;
}

/** A tenant's item hides the shared one of its name, until it is deleted or inherits from that name. */
function uncoversShared({ name, before, after }: Change): boolean {
  const extendsShared = (body: Body | null) =>
    body !== null && 'inherits' in body && body.inherits.includes(name);
  return !extendsShared(before) && (after === null || extendsShared(after));
}

/**
 * A right to a name is a right to the tenant's item of that name. So to bring in the shared one
 * needs what it would take to write the same by hand.
 */
async function needsToRebuildShared(
  call: Call,
  kind: HeldKind,
  name: string,
  seen: Set<string>,
): Promise<Need[]> {
  if (seen.has(`${kind}/${name}`)) return [];
  seen.add(`${kind}/${name}`);
  const shared = await getItem(call.settings.directory, kind, name);
  if (!shared) return [];
  if (!('inherits' in shared)) return [['pbac:PutPolicy', 'policy', name, ANY_USER]];
  const needs: Need[] = [];
  for (const held of HELD_KINDS) {
    for (const one of heldBy(shared)[held].keys()) {
      needs.push([GIVE[held], held, one, ANY_USER]);
      const isHidden = !isShared(await getItem(call.access.tenant, held, one));
      if (isHidden) needs.push(...(await needsToRebuildShared(call, held, one, seen)));
    }
  }
  return needs;
}

function heldBy(body: Body<'role' | 'user'> | null): Holdings {
  const isRole = body !== null && 'inherits' in body;
  return holdingsOf(
    isRole ? { roles: body.inherits, policies: body.policies } : (body ?? undefined),
  );
}
