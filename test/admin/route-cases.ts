import { allow, policy, world } from './support.js';

const REQUEST = { action: 'doc:read', resource: 'doc/1' };
const NAMES = { policies: 'acme-policy', roles: 'acme-role', users: 'acme-user' };
const KINDS = { policies: 'policy', roles: 'role', users: 'user' };

/** For each route: the action that it needs, and its body. */
export const CASES = {
  'GET policies': ['pbac:Read'],
  'GET policies/{name}': ['pbac:Read'],
  'PUT policies/{name}': ['pbac:PutPolicy', policy(allow('doc:edit', 'doc/*'))],
  'DELETE policies/{name}': ['pbac:DeletePolicy'],
  'GET roles': ['pbac:Read'],
  'GET roles/{name}': ['pbac:Read'],
  'PUT roles/{name}': ['pbac:PutRole', { policies: ['read'] }],
  'DELETE roles/{name}': ['pbac:DeleteRole'],
  'GET users': ['pbac:Read'],
  'GET users/{name}': ['pbac:Read'],
  'PUT users/{name}': ['pbac:PutUser', { roles: ['owner'] }],
  'DELETE users/{name}': ['pbac:DeleteUser'],
  'PUT users/{user}/roles/{name}': ['pbac:Assign', { until: '2099-01-01T00:00:00Z' }],
  'DELETE users/{user}/roles/{name}': ['pbac:Assign'],
  'PUT users/{user}/policies/{name}': ['pbac:Attach', {}],
  'DELETE users/{user}/policies/{name}': ['pbac:Attach'],
  'GET history': ['pbac:ReadHistory'],
  'GET history/policies/{name}/{revision}': ['pbac:ReadHistory'],
  'GET history/roles/{name}/{revision}': ['pbac:ReadHistory'],
  'GET history/users/{name}/{revision}': ['pbac:ReadHistory'],
  'POST history/policies/{name}/{revision}/restore': ['pbac:PutPolicy'],
  'POST history/roles/{name}/{revision}/restore': ['pbac:PutRole'],
  'POST history/users/{name}/{revision}/restore': ['pbac:PutUser'],
  'GET session': ['pbac:*'],
  'GET openapi.json': ['pbac:*'],
  'POST users/{name}/explain': ['pbac:Explain', REQUEST],
  'POST who-can': ['pbac:Explain', REQUEST],
  'GET matrix': ['pbac:Explain'],
};

/** A world in which the route has something to show or change, and the line that asks for it. */
export async function prepare(route, options = {}) {
  const given = await world(options);
  const { acme, newest } = given;
  await acme.putPolicy('acme-policy', policy(allow('doc:read', 'doc/acme-only')));
  await acme.putRole('acme-role', { description: 'acme-only' });
  await acme.assign('acme-user', ['editor']);
  const plural = /(\w+)\/\{name\}/.exec(route)?.[1];
  const { revision } = await newest(KINDS[plural], NAMES[plural]);
  // So that each write has something to change.
  await acme.putPolicy('acme-policy', policy(allow('doc:read', 'doc/acme-only-2')));
  await acme.putRole('acme-role', { description: 'acme-only-2' });
  await acme.assign('acme-user', ['viewer']);
  if (route.startsWith('DELETE users/{user}'))
    await acme.putUser('acme-user', { roles: ['acme-role'], policies: ['acme-policy'] });
  const line = route
    .replace('{name}', NAMES[plural])
    .replace('{user}', 'acme-user')
    .replace('{revision}', revision);
  return { ...given, line };
}
