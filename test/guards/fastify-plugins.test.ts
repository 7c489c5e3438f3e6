// The Fastify guard beside other plugins, scopes and the not-found handler.
import auth from '@fastify/auth';
import Fastify from 'fastify';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { guard, routeGuard } from '../../src/guards/fastify.js';
import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';

const only = (Action) => new PBAC(policy(allow({ Action })));
const policies = ({ headers }) => headers.may && only(headers.may.split(','));
const ok = async () => 'ok';
const statusOf = async (app, url, may) =>
  (await app.inject({ url, headers: may ? { may } : {} })).statusCode;

let warn;
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  return () => warn.mockRestore();
});

describe("config.pbac that replaces a guard's action", () => {
  const route = (pbac) => ({ config: { pbac } });
  const WARNING = [expect.stringMatching(/GET \/admin\/docs replaces the action "a".*routeGuard/)];

  test('gets one warning at start-up', async () => {
    const app = Fastify();
    await app.register(guard, { policies, action: 'a' });
    app.register(async (scope) => scope.get('/docs', route({ action: 'b' }), ok), {
      prefix: '/admin',
    });
    await app.ready();
    expect(warn.mock.calls).toEqual([WARNING]);
    expect(await statusOf(app, '/admin/docs', 'b')).toBe(200);
    expect(warn).toHaveBeenCalledOnce();
  });

  test('gets it at the first request, if the route was declared before the guard loaded', async () => {
    const app = Fastify().register(guard, { policies, action: 'a' });
    app.get('/admin/docs', route({ action: 'b' }), ok);
    for (const may of ['a', 'b']) await statusOf(app, '/admin/docs', may);
    expect(warn.mock.calls).toEqual([WARNING]);
  });

  test.each([
    [{}, { action: 'b' }],
    [{ action: 'a' }, { action: 'a' }],
    [{ action: 'a' }, { resource: 'doc/1' }],
    [{ action: 'a' }, { public: true }],
  ])('is not the case for a guard with %j and a route with %j', async (options, pbac) => {
    const app = Fastify();
    await app.register(guard, { policies, ...options });
    await statusOf(app.get('/', route(pbac), ok), '/');
    expect(warn).not.toHaveBeenCalled();
  });
});

describe('callNotFound', () => {
  const notFound = (_request, reply) => reply.callNotFound();

  test('is a 404 from a public route and from an allowed one', async () => {
    const app = Fastify().register(guard, { policies });
    app.get('/open', { config: { pbac: { public: true } } }, notFound);
    app.get('/doc', { config: { pbac: { action: 'a' } } }, notFound);
    expect([await statusOf(app, '/open'), await statusOf(app, '/doc', 'a')]).toEqual([404, 404]);
  });

  test('is a 404 from onDenied', async () => {
    const onDenied = (_denial, request, reply) => notFound(request, reply);
    const app = Fastify().register(guard, { policies, onDenied }).get('/', ok);
    app.setNotFoundHandler(async (_request, reply) => reply.code(404).send('gone'));
    expect(await app.inject('/')).toMatchObject({ statusCode: 404, body: 'gone' });
  });

  test('a path without a route still meets every guard', async () => {
    const app = Fastify().register(guard, { policies, action: 'a' });
    app.register(guard, { policies, action: 'b' }).setNotFoundHandler(ok);
    expect([await statusOf(app, '/a', 'a'), await statusOf(app, '/a', 'a,b')]).toEqual([403, 200]);
  });
});

describe('config.pbac outside every guard', () => {
  const ruled = { config: { pbac: { action: 'a' } } };
  const guarded = async (scope) => void scope.register(guard, { policies });

  test.each([
    ['in the parent', (app) => app.after(() => app.get('/', ruled, ok))],
    ['in a sibling', (app) => app.register(async (scope) => scope.get('/', ruled, ok))],
  ])('stops the start %s', async (_name, declare) => {
    const app = Fastify().register(async (outer) => void outer.register(guarded));
    declare(app);
    await expect(app.ready()).rejects.toThrow(/GET \/ has "config.pbac"/);
  });

  test('fails its requests if it was declared before the guard loaded', async () => {
    const app = Fastify().register(async (scope) => scope.get('/early', ruled, ok));
    app.get('/root', ruled, ok).get('/plain', ok).register(guarded);
    const statuses = ['/early', '/root', '/plain'].map((url) => statusOf(app, url));
    expect(await Promise.all(statuses)).toEqual([500, 500, 200]);
  });

  test('is no fault if it is public, or if its guard comes later', async () => {
    const app = Fastify().register(guarded);
    app.register(async (scope) => scope.get('/open', { config: { pbac: { public: true } } }, ok));
    app.register(async (scope) => scope.get('/late', ruled, ok).register(guard, { policies }));
    expect([await statusOf(app, '/open'), await statusOf(app, '/late')]).toEqual([200, 401]);
  });
});

describe('routeGuard', () => {
  const needs = (action, more) => routeGuard({ policies, action, ...more });
  const statuses = (app) =>
    Promise.all([undefined, 'a', 'b', 'a,b'].map((may) => statusOf(app, '/', may)));

  test('guards one route, whose handler gets the engine', async () => {
    const app = Fastify().get(
      '/',
      { preHandler: needs('a') },
      async ({ pbac }) => pbac.assert({ action: 'a' }) ?? 'ok',
    );
    expect(await statuses(app)).toEqual([401, 200, 403, 200]);
  });

  test.each([
    ['or', [401, 200, 200, 200]],
    ['and', [401, 403, 403, 200]],
  ])('joins others in @fastify/auth by "%s"', async (relation, expected) => {
    const app = Fastify();
    await app.register(auth);
    app.get('/', { preHandler: app.auth([needs('a'), needs('b')], { relation }) }, ok);
    expect(await statuses(app)).toEqual(expected);
  });

  test('an answer from onDenied ends @fastify/auth', async () => {
    const [app, handler] = [Fastify(), vi.fn(ok)];
    await app.register(auth);
    const onDenied = (_denial, _request, reply) => reply.redirect('/login');
    app.get('/', { preHandler: app.auth([needs('a', { onDenied })]) }, handler);
    expect([await statusOf(app, '/'), handler.mock.calls]).toEqual([302, []]);
  });

  test("as a scope's hook, it holds whatever a route's config says", async () => {
    const app = Fastify().register(guard, { policies }).addHook('preHandler', needs('a'));
    app.get('/', { config: { pbac: { action: 'b' } } }, ok);
    expect(await statuses(app)).toEqual([401, 403, 403, 200]);
  });
});
