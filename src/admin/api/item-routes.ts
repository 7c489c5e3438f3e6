import { described, roleBody, userBody } from '../../roles/data/bodies.js';
import { checkName } from '../../roles/data/names.js';
import { keepingExpiries } from '../../roles/data/user-edits.js';
import { DirectoryError } from '../../roles/directory-error.js';
import type { Page, PageOptions } from '../../roles/types.js';
import type { AdminAction } from '../actions.js';
import { DELETE, GIVE, KINDS, PLURALS, PUT, type Kind, type HeldKind } from '../items.js';
import { ANY_USER } from '../keys.js';
import { checked, Problem } from '../problem.js';
import type { Permitted } from '../wire.js';
import { edited } from './holding-routes.js';
import { fillPage, limitOf, visibleItems } from './paging.js';
import { reviewUpload } from './review-upload.js';
import type { Call, Reply, Route } from './route.js';
import { TITLES } from './schemas.js';
import { getItem, isShared, missing, nameOf, type Stored } from './stored.js';
import { write } from './write.js';

const PUTS: Record<Kind, Pick<Route, 'body' | 'query' | 'run'>> = {
  policy: { body: 'Upload', query: ['description'], run: putPolicy },
  role: { body: 'RoleInput', run: putRole },
  user: { body: 'UserInput', run: putUser },
};

export const ITEM_ROUTES = KINDS.flatMap((kind): Route[] => {
  const [plural, title] = [PLURALS[kind], TITLES[kind]];
  const path = `${plural}/{name}`;
  return [
    {
      method: 'GET',
      path: plural,
      id: `list${title}Page`,
      summary: `The ${plural} that the caller may read`,
      needs: { some: ['pbac:Read'] },
      query: kind === 'user' ? ['after', 'limit', 'role'] : ['after', 'limit'],
      gives: `${title}Page`,
      run: (call) => list(call, kind),
    },
    {
      method: 'GET',
      path,
      id: `get${title}`,
      summary: `One ${kind}`,
      needs: { action: 'pbac:Read', kind },
      gives: title,
      async run(call) {
        const item = await getItem(call.access.tenant, kind, call.names.name);
        if (!item) throw missing(kind, call.names.name, 'not-found');
        return {
          body: { ...item, ...(await permitted(call, kind, item)) },
          revision: item.revision,
        };
      },
    },
    {
      method: 'PUT',
      path,
      id: `put${title}`,
      summary: `Create or replace a ${kind}`,
      needs: { action: PUT[kind], kind },
      gives: 'Saved',
      ...PUTS[kind],
    },
    {
      method: 'DELETE',
      path,
      id: `delete${title}`,
      summary: `Delete a ${kind}`,
      needs: { action: DELETE[kind], kind },
      gives: 'Saved',
      run: (call) =>
        write(call, kind, call.names.name, (before) => {
          if (!before) throw missing(kind, call.names.name, 'not-found');
          return { after: null };
        }),
    },
  ];
});

async function list(call: Call, kind: Kind): Promise<Reply> {
  const limit = limitOf(call);
  const items = visibleItems(
    call,
    limit,
    (page) => readPage(call, kind, page),
    (item) => call.access.may('pbac:Read', kind, nameOf(item)),
  );
  // A page of whole policies could run to many megabytes.
  const show = async (item: Stored) => ({
    ...item,
    document: undefined,
    ...(await permitted(call, kind, item)),
  });
  return { body: await fillPage(items, limit, { nameOf, show }) };
}

async function readPage(
  { access: { tenant }, query }: Call,
  kind: Kind,
  page: PageOptions,
): Promise<Page<Stored>> {
  if (kind === 'policy') return tenant.listPolicies(page);
  if (kind === 'role') return tenant.listRoles(page);
  if (query.role === undefined) return tenant.listUsers(page);
  const { items, next } = await tenant.usersOf(
    checked(() => checkName(query.role, 'role name')),
    page,
  );
  const users = await Promise.all(items.map((id) => tenant.getUser(id)));
  return { items: users.flatMap((user) => user ?? []), next };
}

async function permitted({ access }: Call, kind: Kind, item: Stored): Promise<Permitted> {
  const name = nameOf(item);
  const can: AdminAction[] = [];
  const offer = async (action: AdminAction, user?: typeof ANY_USER) => {
    if (await access.mayOffer(action, kind, name, user)) can.push(action);
  };
  if (!isShared(item)) {
    await offer(PUT[kind], kind === 'user' ? undefined : ANY_USER);
    await offer(DELETE[kind]);
    await offer('pbac:ReadHistory');
  }
  if (kind !== 'user' && (await access.mayOfferToSomeone(GIVE[kind], kind, name)))
    can.push(GIVE[kind]);
  if (kind !== 'policy') await offer('pbac:Explain');
  return { can };
}

async function putPolicy(call: Call): Promise<Reply> {
  const { description } = call.query;
  const given = description === undefined ? undefined : checked(() => described(description));
  const { document, diagnostics } = await reviewUpload(call, await call.upload());
  return write(call, 'policy', call.names.name, (before) => ({
    after: { document, ...(given ?? described(before?.description)) },
    diagnostics,
  }));
}

async function putRole(call: Call): Promise<Reply> {
  const { can, ...role } = await call.json([
    'policies',
    'inherits',
    'description',
    'name',
    'shared',
    'revision',
    'can',
  ]);
  const after = checked(() => roleBody(role));
  return write(call, 'role', call.names.name, () => ({ after }));
}

const routeToGive = (kind: HeldKind) =>
  `PUT users/<id>/${kind === 'role' ? 'roles' : 'policies'}/<name>`;

async function putUser(call: Call): Promise<Reply> {
  const { can, ...user } = await call.json(['roles', 'policies', 'until', 'id', 'revision', 'can']);
  const given = checked(() => userBody(user));
  return write(call, 'user', call.names.name, (before) => {
    try {
      return {
        after:
          user.until === undefined ? edited(keepingExpiries(given, routeToGive), before) : given,
      };
    } catch (error) {
      // The request names an assignment that has ended, and the directory's message says which.
      throw error instanceof DirectoryError ? new Problem('conflict', error.message) : error;
    }
  });
}
