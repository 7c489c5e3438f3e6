// Runs every route of the console against a Deny on each key that the route should supply.
import { expect, test } from 'vitest';
import { ROUTES } from '../../src/admin/api/router.js';
import { CASES, prepare } from './route-cases.js';
import { allow, deny, policy } from './support.js';

/**
 * What `pbac:user` is on each route. It is the one `user` of the path, each user that a `list` shows,
 * `anyone` for a change to what users may hold, or `absent`.
 */
const USER_KEY = {
  'GET policies': 'absent',
  'GET policies/{name}': 'absent',
  'PUT policies/{name}': 'anyone',
  'DELETE policies/{name}': 'absent',
  'GET roles': 'absent',
  'GET roles/{name}': 'absent',
  'PUT roles/{name}': 'anyone',
  'DELETE roles/{name}': 'absent',
  'GET users': 'list',
  'GET users/{name}': 'user',
  'PUT users/{name}': 'user',
  'DELETE users/{name}': 'user',
  'PUT users/{user}/roles/{name}': 'user',
  'DELETE users/{user}/roles/{name}': 'user',
  'PUT users/{user}/policies/{name}': 'user',
  'DELETE users/{user}/policies/{name}': 'user',
  'GET history': 'list',
  'GET history/policies/{name}/{revision}': 'absent',
  'GET history/roles/{name}/{revision}': 'absent',
  'GET history/users/{name}/{revision}': 'user',
  'POST history/policies/{name}/{revision}/restore': 'anyone',
  'POST history/roles/{name}/{revision}/restore': 'anyone',
  'POST history/users/{name}/{revision}/restore': 'user',
  'GET session': 'absent',
  'GET openapi.json': 'absent',
  'POST users/{name}/explain': 'user',
  'POST who-can': 'list',
  'GET matrix': 'absent',
};

/** For each key: an operator that holds for the real value, its opposite, and what they compare with. */
const keysOf = (method, path) => ({
  'req:CurrentTime': ['DateGreaterThan', 'DateLessThan', '2020-01-01T00:00:00Z'],
  'req:IpAddress': ['IpAddress', 'NotIpAddress', '127.0.0.1/32'],
  'req:Method': ['StringEquals', 'StringNotEquals', method],
  'req:Path': ['StringEquals', 'StringNotEquals', path],
  'user:id': ['StringEquals', 'StringNotEquals', 'cy'],
  'user:tenant': ['StringEquals', 'StringNotEquals', 'acme'],
  'user:roles': ['ForAnyValue:StringEquals', 'ForAllValues:StringNotEquals', 'viewer'],
});

/** `connect` serves the console under `/access` to a caller at 127.0.0.1, and gives a `fetch` for it. */
export function keysContract(connect) {
  test('every route has a row', () => {
    const routes = ROUTES.map(({ method, path }) => `${method} ${path}`);
    expect(Object.keys(USER_KEY).sort()).toEqual(routes.sort());
  });

  async function start(route) {
    const given = await prepare(route, { caller: () => ({ tenant: 'acme', user: 'cy' }) });
    const [action, body] = CASES[route];
    const [method, rest] = given.line.split(' ');
    const path = `/access/api/${rest}`;
    const send = await connect(given.access);
    await given.holder('cy', allow('pbac:*'));
    await given.acme.assign('cy', ['viewer']);

    /** Only the route's own action is denied, so no other check can stand in for it. */
    async function sendUnder(...conditions) {
      const denies = conditions.map((condition) => deny(action, '*', condition));
      await given.acme.putPolicy('for-cy', policy(allow('pbac:*'), ...denies));
      const before = await given.everything();
      const response = await send(path, { method, body: body && JSON.stringify(body) });
      if (!response.ok) expect(await given.everything()).toEqual(before);
      return { status: response.status, text: await response.text() };
    }
    return { method, path, sendUnder };
  }

  test.each(Object.keys(USER_KEY))('%s supplies the keys of the request', async (route) => {
    const { method, path, sendUnder } = await start(route);
    const pairs = Object.entries(keysOf(method, path)).map(([key, [holds, fails, value]]) => [
      { [holds]: { [key]: value } },
      { [fails]: { [key]: value } },
    ]);
    pairs.push([false, true].map((value) => ({ Bool: { 'req:SecureTransport': value } })));
    for (const [condition] of pairs)
      expect([condition, (await sendUnder(condition)).status]).toEqual([condition, 403]);
    // A key that was unreadable, or had another value, would arm one of these.
    expect((await sendUnder(...pairs.map(([, opposite]) => opposite))).status).toBe(200);
  });

  test.each(Object.entries(USER_KEY))('%s has pbac:user as: %s', async (route, meaning) => {
    const { sendUnder } = await start(route);
    const is = (id) => ({ StringEquals: { 'pbac:user': id } });
    if (meaning === 'absent') {
      expect((await sendUnder({ Null: { 'pbac:user': false } })).status).toBe(200);
    } else if (meaning === 'anyone') {
      expect((await sendUnder(is('someone else'))).status).toBe(403);
    } else if (meaning === 'user') {
      expect((await sendUnder(is('acme-user'))).status).toBe(403);
      expect((await sendUnder({ StringNotEquals: { 'pbac:user': 'acme-user' } })).status).toBe(200);
    } else {
      const { text } = await sendUnder(is('acme-user'));
      expect([text.includes('"acme-user"'), text.includes('"bo"')]).toEqual([false, true]);
    }
  });
}
