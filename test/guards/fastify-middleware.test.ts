// Middleware from @fastify/middie and @fastify/express must not answer a caller whom the guard refuses.
import 'reflect-metadata';
import fastifyExpress from '@fastify/express';
import middie from '@fastify/middie';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import cors from 'cors';
import Fastify from 'fastify';
import helmet from 'helmet';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { guard, routeGuard } from '../../src/guards/fastify.js';
import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';
import { sendRaw } from './wire.js';

const everything = new PBAC(policy(allow()));
const policies = ({ headers }) => headers.user && everything;
const ok = async () => 'ok';
const figures = (_req, res) => res.end('private');
const passOn = (_req, _res, next) => next();
const EARLY = /can answer before the guard.*"unguardedMiddleware"/;

const PLUGINS = {
  '@fastify/middie': (scope, hook) => scope.register(middie, { hook }),
  '@fastify/express': (scope, expressHook) => scope.register(fastifyExpress, { expressHook }),
};

/** @fastify/express changes the prototype of requests, which `inject` does not survive. */
async function serve(app) {
  onTestFinished(() => app.close());
  await app.listen({ port: 0, host: '127.0.0.1' });
  return (path, init) => sendRaw(app.server.address().port, path, init);
}

let warn;
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  return () => warn.mockRestore();
});

describe.each(Object.keys(PLUGINS))('%s', (name) => {
  const addPlugin = PLUGINS[name];
  const inAdmin = (app, build) =>
    app.register(async (scope) => void (await build(scope)), { prefix: '/admin' });

  /** Each puts the guard over the route /admin/figures, and middleware on the same path. */
  const LAYOUTS = {
    async 'the guard, then the plugin'(app, addGuard, mount) {
      await addGuard(app);
      await mount(app, '/admin/figures');
      app.get('/admin/figures', ok);
    },
    async 'the plugin, then the guard'(app, addGuard, mount) {
      await mount(app, '/admin/figures');
      await addGuard(app);
      app.get('/admin/figures', ok);
    },
    async 'the guard, then the plugin in a child'(app, addGuard, mount) {
      await addGuard(app);
      await inAdmin(app, (scope) => mount(scope.get('/figures', ok), '/figures'));
    },
    async 'the plugin in a child, then the guard'(app, addGuard, mount) {
      await inAdmin(app, (scope) => mount(scope.get('/figures', ok), '/figures'));
      await addGuard(app);
    },
    async 'the plugin, then the guard in a child'(app, addGuard, mount) {
      await mount(app, '/admin/figures');
      await inAdmin(app, (scope) => addGuard(scope.get('/figures', ok)));
    },
    async 'the guard in a child, then the plugin'(app, addGuard, mount) {
      await inAdmin(app, (scope) => addGuard(scope.get('/figures', ok)));
      await mount(app, '/admin/figures');
    },
  };
  const GUARD_HOOKS = [undefined, 'onRequest', 'preValidation', 'preHandler'];
  const PLUGIN_HOOKS = ['onRequest', 'preValidation', 'preHandler'];

  test.each(Object.keys(LAYOUTS))(
    'with %s, the start fails exactly if an unknown caller would get an answer',
    async (layout) => {
      for (const hook of GUARD_HOOKS) {
        for (const pluginHook of PLUGIN_HOOKS) {
          const build = async (unguardedMiddleware) => {
            const app = Fastify();
            await LAYOUTS[layout](
              app,
              (scope) => scope.register(guard, { policies, hook, unguardedMiddleware }),
              async (scope, path) =>
                void (await addPlugin(scope, pluginHook), scope.use(path, figures)),
            );
            return { app };
          };
          const send = await serve((await build(true)).app);
          const answers = [await send('/admin/figures'), await send('/admin/figures/no-route')];
          const leaks = answers.some(({ body }) => body === 'private');
          const { app } = await build(undefined);
          const fault = await app.ready().then(() => '', String);
          expect(fault, `${hook} and ${pluginHook}`).toMatch(leaks ? EARLY : /^$/);
        }
      }
      expect(warn).not.toHaveBeenCalled();
    },
  );

  async function pluginFirst(options) {
    const app = Fastify();
    await addPlugin(app);
    await app.register(guard, { policies, ...options });
    return { app: app.get('/', ok) };
  }

  test('the set-up that the message asks for guards the middleware', async () => {
    const app = Fastify();
    await app.register(guard, { policies, hook: 'onRequest' });
    await addPlugin(app);
    const send = await serve(app.use('/figures', figures));
    expect((await send('/figures')).status).toBe(401);
    expect((await send('/figures', { headers: { user: 'ana' } })).body).toBe('private');
  });

  test('cors and helmet may run first', async () => {
    const { app } = await pluginFirst();
    const send = await serve(app.use(cors()).use([helmet()]));
    expect((await send('/', { method: 'OPTIONS' })).status).toBe(204);
    const refusal = await send('/');
    expect([refusal.status, refusal.header('x-frame-options')]).toEqual([401, 'SAMEORIGIN']);
  });

  test('a guard after the plugin judges the path that was routed', async () => {
    const Resource = ['/docs/café', '/docs/a b'];
    const { app } = await pluginFirst({ policies: new PBAC(policy(allow({ Resource }))) });
    const send = await serve(app.use(cors()).get('/docs/:id', ok));
    const statuses = ['caf%C3%A9', 'a%20b', 'a%2520b'].map(
      async (id) => (await send(`/docs/${id}`)).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 403]);
  });

  test('middleware that is listed may run first, and no other', async () => {
    const signIn = (req, _res, next) => ((req.headers.user = 'ana'), next());
    const { app } = await pluginFirst({ unguardedMiddleware: [signIn] });
    const send = await serve(app.use(signIn));
    expect((await send('/')).body).toBe('ok');
    const other = await pluginFirst({ unguardedMiddleware: [signIn] });
    await expect(other.app.use('/figures', [signIn, figures]).ready()).rejects.toThrow(
      'The middleware "figures" at "/figures" can answer',
    );
  });

  test('the plugin alone is no fault, until middleware is added to the running server', async () => {
    const { app } = await pluginFirst();
    await app.ready();
    expect(() => app.use(cors())).not.toThrow();
    expect(() => app.use('/figures', figures)).toThrow(EARLY);
  });

  test.each([
    ['/assets', true],
    ['/administration', true],
    ['/ADMIN/figures', false],
    ['/:area/figures', false],
    [['/assets', '/admin'], false],
    ['/', false],
  ])('beside a guard on /admin, middleware at %j lets it start: %s', async (path, starts) => {
    const app = Fastify();
    await addPlugin(app);
    inAdmin(app.use(path, figures), (scope) => scope.register(guard, { policies }));
    expect(await app.ready().then(() => '', String)).toMatch(starts ? /^$/ : EARLY);
  });

  test("middleware must also come after a scope's routeGuard", async () => {
    const app = Fastify();
    await app.register(guard, { policies, hook: 'onRequest' });
    await addPlugin(app);
    app.use('/admin/figures', figures);
    inAdmin(app, (scope) => scope.addHook('preHandler', routeGuard({ policies, action: 'a' })));
    await expect(app.ready()).rejects.toThrow(
      /before the routeGuard on the scope "\/admin"\..*call use\(\) on that instance/,
    );
  });

  const refuseAll = () => routeGuard({ policies: new PBAC([]), action: 'a' });
  async function guardFirst(options, pluginHook) {
    const app = Fastify();
    await app.register(guard, { policies: everything, hook: 'onRequest', ...options });
    await addPlugin(app, pluginHook);
    return { app };
  }

  test("the set-up that the message asks for puts a scope's routeGuard first", async () => {
    const { app } = await guardFirst({}, 'preHandler');
    inAdmin(app, (scope) => {
      scope.addHook('onRequest', refuseAll()).use('/figures', figures).get('/figures', ok);
    });
    expect((await (await serve(app))('/admin/figures')).status).toBe(403);
  });

  test.each([
    ['/admin/figures', '/admin/figures', false],
    ['/Admin', '/admin/figures', false],
    ['/:area/figures', '/admin/figures', false],
    ['/admin/figures', '/admin/:page', false],
    ['/admin/figures/2020', '/admin/*', false],
    ['/admin/figures/2020', '/admin/figures', true],
    ['/admin/logo', '/admin/figures', true],
    ['/orgs/:id/logo', '/orgs/:id/figures', true],
    ['/', '/admin/figures', true],
  ])('middleware at %s and a routeGuard on %s let it start: %s', async (path, url, starts) => {
    const { app } = await guardFirst();
    app.use(path, figures).get(url, { preHandler: [async () => {}, refuseAll()] }, ok);
    const fault = await app.ready().then(() => '', String);
    expect(fault).toEqual(starts ? '' : expect.stringContaining(`routeGuard of GET "${url}"`));
  });

  test("a route's routeGuard is no cover for middleware, even in an earlier hook", async () => {
    const build = async (options) => {
      const { app } = await guardFirst(options, 'preHandler');
      return { app: app.use('/figures', figures).get('/figures', { onRequest: refuseAll() }, ok) };
    };
    const send = await serve((await build({ unguardedMiddleware: [figures] })).app);
    expect((await send('/figures/more')).body).toBe('private');
    await expect((await build()).app.ready()).rejects.toThrow('routeGuard of GET "/figures"');
  });

  test('middleware for every path may run between the guard and that of a route', async () => {
    const { app } = await guardFirst();
    const send = await serve(app.use(passOn).get('/figures', { onRequest: refuseAll() }, ok));
    expect((await send('/figures')).status).toBe(403);
  });

  test.each(['onRequest', 'preHandler'])(
    'callNotFound in onDenied does not lead from %s to middleware in preHandler',
    async (hook) => {
      const app = Fastify();
      const onDenied = (_denial, _request, reply) => reply.callNotFound();
      await app.register(guard, { policies, hook, onDenied });
      await addPlugin(app, 'preHandler');
      const send = await serve(app.use('/figures', figures).get('/figures', ok));
      expect(await send('/figures')).toMatchObject({
        status: 404,
        body: expect.stringContaining('Not Found'),
      });
    },
  );
});

test.each([
  ['preParsing', true],
  ['onResponse', true],
  ['onSend', false],
  ['onError', false],
  ['preSerialization', false],
])('after a guard in onRequest, middie in %s lets it start: %s', async (hook, starts) => {
  const app = Fastify();
  await app.register(guard, { policies, hook: 'onRequest' });
  await app.register(middie, { hook });
  expect(
    await app
      .use(figures)
      .ready()
      .then(() => '', String),
  ).toMatch(starts ? /^$/ : EARLY);
});

test('a path without a route is judged before middleware that comes after the guard', async () => {
  const app = Fastify();
  await app.register(guard, { policies, unguardedMiddleware: true });
  await app.register(middie);
  expect((await app.use('/figures', figures).inject('/figures')).statusCode).toBe(401);
});

test('without middleware, a hook may still sign the caller in before a 404', async () => {
  const app = Fastify().addHook(
    'preValidation',
    async ({ headers }) => void (headers.user = 'ana'),
  );
  expect((await app.register(guard, { policies }).inject('/none')).statusCode).toBe(404);
  expect(warn).not.toHaveBeenCalled();
});

test('app.use from another plugin gets a warning, unless it is accepted', async () => {
  for (const unguardedMiddleware of [undefined, true])
    await Fastify()
      .decorate('use', passOn)
      .register(guard, { policies, unguardedMiddleware })
      .ready();
  expect(warn.mock.calls).toEqual([[expect.stringContaining('may answer before the guard')]]);
});

test.each(['true', [undefined], figures])('unguardedMiddleware cannot be %s', async (value) => {
  const app = Fastify().register(guard, { policies, unguardedMiddleware: value });
  await expect(app.ready()).rejects.toThrow('"unguardedMiddleware" must be');
});

describe('the plugin under Nest, which always registers middie first', () => {
  async function start(middleware, options) {
    class Root {
      configure(consumer) {
        if (middleware) consumer.apply(middleware).forRoutes('*path');
      }
    }
    Module({})(Root);
    const app = await NestFactory.create(Root, new FastifyAdapter(), { logger: false });
    onTestFinished(() => app.close());
    await app.register(guard, { policies, ...options });
    await app.listen(0, '127.0.0.1');
    return (await app.inject('/docs')).statusCode;
  }

  test('starts without middleware', async () => expect(await start()).toBe(401));

  test('starts with middleware only if that is accepted', async () => {
    await expect(start(passOn)).rejects.toThrow(EARLY);
    expect(await start(passOn, { unguardedMiddleware: true })).toBe(401);
  });
});
