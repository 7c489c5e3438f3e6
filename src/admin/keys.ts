// The context keys that the console supplies, and what it needs to know of a policy's keys.
import { Unreadable } from '../../conditions/outcome.js';
import { foldCase } from '../../conditions/values.js';
import { UNBOUND } from '../engine/binding.js';
import { findBoundKey } from '../engine/context.js';
import { ContextReader } from '../engine/context-reader.js';
import type { Finding } from '../engine/finding.js';
import type { Rulebook } from '../engine/rulebook.js';
import { Key } from '../policy/key.js';
import { DEFAULT_LIMITS } from '../policy/limits.js';
import { keysOf } from '../policy/normal-form.js';

export const USER_KEY = 'pbac:user';
export const TIME_KEY = 'req:CurrentTime';
export const ADDRESS_KEY = 'req:IpAddress';
export const PATH_KEY = 'req:Path';

/**
 * The value of `pbac:user` for a change that reaches whoever holds a role or a policy, now or later.
 * It is unreadable, so a Deny on any user applies, and an Allow for some users does not.
 */
export const ANY_USER = new Unreadable('ambiguous');

const normalized = (name: string) => foldCase(name).replace(/[/.]/g, ':');

/** Whether the two are spellings of one key. */
export const isSameKey = (one: string, other: string): boolean =>
  normalized(one) === normalized(other);

/** Whether some statement reads the key, in any spelling. */
export function readsKey({ policies, boundaries }: Rulebook, name: string): boolean {
  return [policies, ...boundaries].some((set) =>
    set.policies.some(({ statements }) =>
      statements.some((one) => keysOf(one).some((key) => isSameKey(key.name, name))),
    ),
  );
}

/** What the engine would find for the key in this context. */
export function findingIn(context: unknown, name: string): Finding {
  const limits = { ...DEFAULT_LIMITS, work: Infinity };
  const reader = new ContextReader({ ...UNBOUND, contexts: [context] }, limits);
  return findBoundKey(new Key(name), reader);
}
