import { quote } from '../../policy/wording.js';
import { StaleRevision } from '../../roles/data/edit.js';
import { inForce } from '../../roles/data/expiry.js';
import { checkText } from '../../roles/data/names.js';
import { RevocationWatch } from '../../roles/data/revocation-watch.js';
import type { WriteOptions, Written } from '../../roles/types.js';
import type { Diagnostic } from '../../validate/diagnostic.js';
import type { Body, Change, Kind } from '../items.js';
import { checked, Problem } from '../problem.js';
import type { Preview, Saved } from '../wire.js';
import { effectsOf } from './effects.js';
import { withoutHiddenRoles } from './hidden.js';
import { locksOut } from './lock-out.js';
import { requireNeeds } from './needs.js';
import { reviewAsDirectory } from './review-upload.js';
import { etagOf, type Call, type Reply } from './route.js';
import { getForWrite, isShared, store, type Stored } from './stored.js';

export interface Draft {
  readonly after: Body | null;
  readonly diagnostics?: readonly Diagnostic[];
  /** Makes the change by a narrower write than that of the whole item. */
  readonly save?: (options: WriteOptions) => Promise<Written>;
}

const ATTEMPTS = 5;

/**
 * Every write goes through here. It is stored only if the item is still as it was when the
 * caller's rights were checked against it. If not, all is checked again, unless trying again would
 * undo a revocation.
 */
export async function write<Of extends Kind>(
  call: Call,
  kind: Of,
  name: string,
  draft: (before: Body<Of> | null) => Draft,
): Promise<Reply> {
  const { access, query } = call;
  const author = {
    by: access.identity.user,
    reason: checked(() => checkText(query.reason, 'reason')),
  };
  const revocations = new RevocationWatch();
  for (let attempt = 1; ; attempt++) {
    const { current, body } = await getForWrite(access.tenant, kind, name);
    if (isShared(current))
      throw new Problem('shared', `The ${kind} ${quote(name)} is built in. Choose another name.`);
    await checkPreconditions(call, kind, name, current);
    const before = body as Body<Of> | null;
    const { after, diagnostics = [], save } = draft(before);
    const change = { kind, name, before, after } as Change;
    await requireNeeds(call, change);
    if (change.kind === 'user')
      revocations.checkUser(name, change.before ?? undefined, change.after ?? undefined);

    if (query.dryRun === 'true') {
      await reviewAsDirectory(call, change);
      // This comes before the effects, so that it has the same budget as in the write itself.
      const isLockOut = await locksOut(call, change);
      const effects = await effectsOf(call, withoutEnded(change));
      return { body: { diagnostics, locksOut: isLockOut, effects } satisfies Preview };
    }
    if (query.confirm !== 'lock-out' && (await locksOut(call, change)))
      throw new Problem(
        'lock-out',
        'This takes away access of your own. To go on, add confirm=lock-out.',
      );
    try {
      const options = { ...author, ifRevision: current?.revision ?? null };
      const revision = save
        ? (await save(options)).revision
        : await store(access.tenant, change, options);
      const status = after && !before ? 201 : 200;
      return { status, revision, body: { revision, diagnostics } satisfies Saved };
    } catch (error) {
      const isRaced = error instanceof StaleRevision;
      if (!isRaced || attempt === ATTEMPTS) throw await withoutHiddenRoles(access, error);
    }
  }
}

function withoutEnded(change: Change): Change {
  if (change.kind !== 'user') return change;
  const { before, after } = change;
  return { ...change, before: before && inForce(before), after: after && inForce(after) };
}

async function checkPreconditions(
  { headers, access }: Call,
  kind: Kind,
  name: string,
  current: Stored | undefined,
): Promise<void> {
  // A proxy that compresses an answer marks its tag as weak.
  const matches = (header: string) =>
    current !== undefined &&
    header
      .split(',')
      .some((tag) => ['*', etagOf(current.revision)].includes(tag.trim().replace(/^W\//, '')));
  const [ifMatch, ifNoneMatch] = [headers.get('if-match'), headers.get('if-none-match')];
  if ((ifMatch === null || matches(ifMatch)) && (ifNoneMatch === null || !matches(ifNoneMatch)))
    return;
  const fault = !current
    ? 'has been deleted'
    : ifMatch === null
      ? 'exists already'
      : 'has been changed meanwhile';
  const shown = (await access.may('pbac:Read', kind, name)) ? { current: current ?? null } : {};
  throw new Problem('stale', `The ${kind} ${quote(name)} ${fault}.`, shown);
}
