// What a ledger remembers of the calls that took something from a user. The history cannot serve
// for this: it may be turned off, and it has no entry for a call that found nothing to take.

/** A write that gives names to a user, or takes them. `null` stands for any name. */
export interface UserWrite {
  readonly user: string;
  readonly names: readonly string[] | null;
}

export interface RemovalLog {
  /** The last few removals, in full. */
  readonly removals: readonly (UserWrite & { readonly revision: string })[];
  /** More of them, in brief. A write by release 1.1.0 drops this, and the next one starts it anew. */
  readonly trail?: Trail;
}

interface Trail {
  /** The revision of the last removal before the trail began. */
  readonly after: string;
  /** The number of removals since then. */
  readonly count: number;
  /** A digest of the user of each of the last ones, oldest first. */
  readonly users: string;
}

/** Release 1.1.0 keeps the same number, so a shorter list is known to be complete. */
const KEPT_IN_FULL = 8;
/** Every write reads the ledger, so a longer list of names is kept as "any name". */
const LONGEST_NAMES = 500;
const KEPT_IN_BRIEF = 200;
const DIGEST_LENGTH = 4;

/** FNV-1a. If two users share a digest, a write is refused that could have been made. */
function digestOf(user: string): string {
  let hash = 0x811c9dc5;
  for (const character of user) hash = Math.imul(hash ^ character.codePointAt(0)!, 0x01000193);
  return ((hash >>> 0) % 36 ** DIGEST_LENGTH).toString(36).padStart(DIGEST_LENGTH, '0');
}

const trailOf = ({ removals, trail }: RemovalLog): Trail =>
  trail ?? { after: removals.at(-1)?.revision ?? '', count: 0, users: '' };

/** The log after a write, which may be no removal. */
export function logRemoval(
  log: RemovalLog,
  takes: UserWrite | undefined,
  revision: string,
): RemovalLog {
  const trail = trailOf(log);
  if (!takes) return { removals: log.removals, trail };
  const { user } = takes;
  const names = takes.names && takes.names.join().length <= LONGEST_NAMES ? takes.names : null;
  const users = (trail.users + digestOf(user)).slice(-KEPT_IN_BRIEF * DIGEST_LENGTH);
  return {
    removals: [...log.removals, { user, names, revision }].slice(-KEPT_IN_FULL),
    trail: { after: trail.after, count: trail.count + 1, users },
  };
}

/** Whether a removal between two states of the log named what a write gives. */
export function wasRemoved(
  { user, names }: UserWrite,
  earlier: RemovalLog,
  now: RemovalLog,
): 'yes' | 'no' | 'unknown' {
  if (names?.length === 0) return 'no';
  const recent = now.removals.filter(
    (removal) => !earlier.removals.some(({ revision }) => revision === removal.revision),
  );
  const isMatch = (removal: UserWrite) =>
    removal.user === user && (removal.names?.some((name) => names?.includes(name)) ?? true);
  if (recent.some(isMatch)) return 'yes';
  if (recent.length < KEPT_IN_FULL) return 'no';

  const [start, trail] = [trailOf(earlier), trailOf(now)];
  const count = trail.count - start.count;
  if (trail.after !== start.after || count < KEPT_IN_FULL || count > KEPT_IN_BRIEF)
    return 'unknown';
  const digest = digestOf(user);
  for (let age = KEPT_IN_FULL + 1; age <= count; age++)
    if (trail.users.startsWith(digest, trail.users.length - age * DIGEST_LENGTH)) return 'unknown';
  return 'no';
}
