// Gives a user one role or policy, or takes it away. These need no right to the user as a whole.
// They do not store the whole user either, which would erase the assignments that have ended.
import type { Edit } from '../../roles/data/edit.js';
import { holdingsOf, toUser } from '../../roles/data/expiry.js';
import { adding } from '../../roles/data/user-edits.js';
import { scopeOf } from '../../roles/tenant.js';
import type { AssignOptions } from '../../roles/types.js';
import { GIVE, HELD_KINDS, PLURALS, type Body, type HeldKind } from '../items.js';
import { checked } from '../problem.js';
import type { Call, Reply, Route } from './route.js';
import { TITLES } from './schemas.js';
import { getItem, missing } from './stored.js';
import { write } from './write.js';

type User = Body<'user'>;

export const HOLDING_ROUTES = HELD_KINDS.flatMap((kind): Route[] => {
  const common = {
    path: `users/{user}/${PLURALS[kind]}/{name}`,
    needs: { action: GIVE[kind], kind },
    gives: 'Saved',
  } as const;
  return [
    {
      ...common,
      method: 'PUT',
      id: `give${TITLES[kind]}`,
      summary: `Give a user a ${kind}, for good or until some time`,
      body: 'Until',
      isBodyOptional: true,
      run: (call) => give(call, kind),
    },
    {
      ...common,
      method: 'DELETE',
      id: `take${TITLES[kind]}`,
      summary: `Take a ${kind} from a user`,
      run: (call) => take(call, kind),
    },
  ];
});

/** Runs one of the directory's edits that read nothing from the store. */
export function edited(edit: Edit<'user'>, before: User | null): User {
  return edit(before ?? undefined, undefined as never) as User;
}

async function give(call: Call, kind: HeldKind): Promise<Reply> {
  const { user, name } = call.names;
  const { until }: AssignOptions = await call.json(['until']);
  const edit = checked(() => adding(kind, [name], until));
  await checkExists(call, kind);
  const scope = scopeOf(call.access.tenant);
  return write(call, 'user', user, (before) => ({
    after: edited(edit, before),
    // The end may have passed since it was checked.
    save: (options) => checked(() => scope.give(kind, user, [name], { ...options, until })),
  }));
}

async function take(call: Call, kind: HeldKind): Promise<Reply> {
  // A misspelt revocation must not pass for a done one.
  await checkExists(call, kind);
  const { user, name } = call.names;
  const scope = scopeOf(call.access.tenant);
  return write(call, 'user', user, (before) => {
    if (!before) throw missing('user', user, 'not-found');
    const holdings = holdingsOf(before);
    holdings[kind].delete(name);
    return { after: toUser(holdings), save: (options) => scope.take(kind, user, [name], options) };
  });
}

async function checkExists({ access, names }: Call, kind: HeldKind): Promise<void> {
  if (!(await getItem(access.tenant, kind, names.name)))
    throw missing(kind, names.name, 'not-found');
}
