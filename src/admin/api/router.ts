import { checkOptionNames } from '../../policy/options.js';
import { quote } from '../../policy/wording.js';
import { checkName } from '../../roles/data/names.js';
import type { Access, Need } from '../access.js';
import { ADMIN_ACTIONS } from '../actions.js';
import { parseObject, readBytes } from '../body.js';
import type { Incoming } from '../handler.js';
import { fromSegment } from '../items.js';
import type { Settings } from '../options.js';
import { checked, Problem } from '../problem.js';
import { HISTORY_ROUTES } from './history.js';
import { HOLDING_ROUTES } from './holding-routes.js';
import { ITEM_ROUTES } from './item-routes.js';
import { openApiOf } from './openapi.js';
import { QUESTION_ROUTES } from './questions.js';
import { etagOf, queryOf, type Call, type Route } from './route.js';
import { QUERY_PARAMETERS } from './schemas.js';

export const ROUTES: readonly Route[] = [
  ...ITEM_ROUTES,
  ...HOLDING_ROUTES,
  ...HISTORY_ROUTES,
  ...QUESTION_ROUTES,
  {
    method: 'GET',
    path: 'openapi.json',
    id: 'getOpenApi',
    summary: 'This document',
    needs: { some: ADMIN_ACTIONS },
    gives: 'OpenApi',
    run: () => ({ body: openApiOf(ROUTES) }),
  },
];

/** The caller's right is checked before the body or the store is read, so a refusal tells nothing. */
export async function answer(
  path: string,
  { request, loss }: Incoming,
  access: Access,
  settings: Settings,
): Promise<Response> {
  const segments = path.split('/');
  const route = findRoute(request.method === 'HEAD' ? 'GET' : request.method, segments);
  const names = checked(() => namesIn(route, segments));
  await guard(access, route, names);
  const read = async (isDamaged: boolean) => {
    const bytes = await readBytes(request, settings.maxBodyBytes);
    // A caller could hold a body back, to spend a right after it has been taken away.
    await access.refresh();
    await guard(access, route, names, { isRepeat: true });
    if (!isDamaged) return bytes;
    throw new Problem(
      'unsupported-body',
      'A body parser has read this first, and may have dropped part of it. ' +
        'Send it as text/plain, or mount the console before the parser.',
    );
  };
  const {
    body,
    status = 200,
    revision,
  } = await route.run({
    access,
    settings,
    headers: request.headers,
    names,
    query: checked(() => readQuery(route, new URL(request.url).searchParams)),
    upload: () => read(loss !== undefined),
    async json(members) {
      const bytes = await read(loss === 'all');
      const object = bytes.length === 0 && route.isBodyOptional ? {} : parseObject(bytes);
      checked(() => checkOptionNames(object, members, 'member'));
      return object;
    },
  });
  return Response.json(body, { status, headers: revision ? { etag: etagOf(revision) } : {} });
}

/** `onDecision` hears of a repeat only if it is refused. */
function guard(
  access: Access,
  { needs }: Route,
  names: Call['names'],
  { isRepeat = false } = {},
): Promise<void> {
  if ('some' in needs) return access.requireEver(...needs.some);
  const need: Need = [needs.action, needs.kind, names.name, names.user];
  return isRepeat ? access.requireAgain(...need) : access.require(...need);
}

function findRoute(method: string, segments: readonly string[]): Route {
  const routes = ROUTES.filter(({ path }) => {
    const parts = path.split('/');
    const fits = (part: string, place: number) =>
      part.startsWith('{') ? segments[place] !== '' : part === segments[place];
    return parts.length === segments.length && parts.every(fits);
  });
  if (routes.length === 0) throw new Problem('not-found', 'There is no such route.');
  const route = routes.find((one) => one.method === method);
  if (route) return route;
  const allow = routes.map((one) => one.method).join(', ');
  throw new Problem('method-not-allowed', `Use one of ${allow}.`, {}, { allow });
}

function namesIn({ path }: Route, segments: readonly string[]): Call['names'] {
  const entries = path
    .split('/')
    .flatMap((part, place) =>
      part.startsWith('{')
        ? [[part.slice(1, -1), checkName(fromSegment(segments[place]!), 'name')]]
        : [],
    );
  return Object.fromEntries(entries) as Call['names'];
}

/** It is strict, since a misspelt `dryRun` would write. */
function readQuery(route: Route, given: URLSearchParams): Call['query'] {
  const query = Object.fromEntries(given);
  checkOptionNames(query, queryOf(route), 'parameter');
  for (const name of queryOf(route)) {
    const [value, ...others] = given.getAll(name);
    const { schema } = QUERY_PARAMETERS[name];
    if (others.length > 0) throw new TypeError(`The parameter ${quote(name)} stands twice.`);
    if (value !== undefined && 'enum' in schema && !schema.enum.includes(value))
      throw new TypeError(`${quote(name)} must be ${schema.enum.map(quote).join(' or ')}.`);
  }
  return query;
}
