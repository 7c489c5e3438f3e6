// What is particular to one HTTP framework. The rest is in contract.ts.
import { once } from 'node:events';
import { createServer } from 'node:http';
import https from 'node:https';
import connect from 'connect';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as forExpress from '../../src/guards/express.js';
import * as forFastify from '../../src/guards/fastify.js';
import * as forFetch from '../../src/guards/fetch.js';
import * as forKoa from '../../src/guards/koa.js';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { makeCertificate } from './certificate.js';
import { listen, sendRaw } from './wire.js';

const engine = (...statements) => new PBAC(policy(...statements));
const ok = (_req, res) => res.end('ok');

async function statusesOf(listener, ...targets) {
  const { port, close } = await listen(createServer(listener));
  onTestFinished(close);
  return Promise.all(targets.map(async (target) => (await sendRaw(port, target)).status));
}

describe('a URL that was rewritten before the guard', () => {
  const options = { policies: engine(allow(), deny({ Resource: '/admin/*' })), public: '/old/**' };
  const rewrite = (req, _res, next) => {
    req.url = req.url.replace(/^\/old/, '/admin').replace(/^\/en/, '');
    return next();
  };
  test.each([
    ['Express', express().use(rewrite, forExpress.guard(options), ok)],
    ['Connect', connect().use(rewrite).use(forExpress.guard(options)).use(ok)],
    [
      'Koa',
      new Koa()
        .use((ctx, next) => rewrite(ctx, null, next))
        .use(forKoa.guard(options))
        .use((ctx) => (ctx.body = 'ok'))
        .callback(),
    ],
  ])('is judged too in %s', async (_name, app) => {
    expect(await statusesOf(app, '/old/users', '/en/admin/users', '/en/docs')).toEqual([
      403, 403, 200,
    ]);
  });
});

describe('Express and Connect', () => {
  test('an Allow with a trailing slash fits both spellings', async () => {
    const app = express().use(
      forExpress.guard({ policies: engine(allow({ Resource: '/a/' })) }),
      ok,
    );
    expect(await statusesOf(app, '/a', '/a/', '/a/b')).toEqual([200, 200, 403]);
  });

  test('a trailing slash needs no Allow of its own', async () => {
    const app = express().use(
      forExpress.guard({ policies: engine(allow({ Resource: '/a' })) }),
      ok,
    );
    expect(await statusesOf(app, '/a/')).toEqual([200]);
  });

  test('an Express app within Connect is not judged by its short path alone', async () => {
    const options = { policies: engine(allow({ Resource: '/docs' })), public: '/health' };
    const app = connect().use('/admin', express().use(forExpress.guard(options), ok));
    expect(await statusesOf(app, '/admin/docs', '/admin/health')).toEqual([403, 403]);
  });

  test('a shared context is loaded again if it found nothing before routing', async () => {
    const shared = {
      policies: engine(allow(), deny({ Condition: { Bool: { 'doc:locked': true } } })),
      context: ({ params }) => ({ doc: () => params.id && { locked: params.id === '1' } }),
    };
    const app = express().use(forExpress.guard(shared)).get('/:id', forExpress.guard(shared), ok);
    expect(await statusesOf(app, '/1', '/2')).toEqual([403, 200]);
  });

  test('Connect refuses a path with very many dots', async () => {
    const app = connect().use(forExpress.guard({ policies: engine(allow()) }));
    const dots = (count) => `/a${'.a'.repeat(count)}`;
    expect(await statusesOf(app.use(ok), dots(32), dots(33))).toEqual([200, 400]);
  });

  test('without callbacks that wait, the next handler runs in the same tick', async () => {
    const guard = forExpress.guard({ policies: () => engine(allow()), context: () => ({}) });
    const listener = (req, res) => {
      res.statusCode = 500;
      guard(req, res, () => (res.statusCode = 200));
      res.end();
    };
    expect(await statusesOf(listener, '/')).toEqual([200]);
  });

  test.each([
    ['IpAddress', '127.0.0.0/8'],
    ['StringLike', '127.*'],
  ])('hanging up does not hide an address from a Deny with %s', async (operator, value) => {
    const Condition = { [operator]: { 'req:IpAddress': value } };
    const handler = vi.fn();
    let onDenied;
    const denied = new Promise((resolve) => (onDenied = resolve));
    const hangUp = (req, _res, next) => req.socket.destroy().on('close', () => next());
    const policies = engine(allow(), deny({ Condition }));
    await statusesOf(express().use(hangUp, forExpress.guard({ policies, onDenied }), handler), '/');
    expect((await denied).explanation.statements).toMatchObject([{ outcome: 'unreadable' }]);
    expect(handler).not.toHaveBeenCalled();
  });

  test.each([express, connect])('TLS sets req:SecureTransport', async (make) => {
    const policies = engine(allow({ Condition: { Bool: { 'req:SecureTransport': true } } }));
    const app = make().use(forExpress.guard({ policies })).use(ok);
    const { key, cert } = makeCertificate();
    const { port, close } = await listen(https.createServer({ key, cert }, app));
    onTestFinished(close);
    const request = https.get({ host: '127.0.0.1', port, servername: 'localhost', ca: cert });
    expect((await once(request, 'response'))[0].statusCode).toBe(200);
    expect(await statusesOf(app, '/')).toEqual([403]);
  });
});

describe('Koa', () => {
  const appWith = (change, policies) =>
    new Koa()
      .use((ctx, next) => (Object.assign(ctx, change), next()))
      .use(forKoa.guard({ policies }))
      .use((ctx) => (ctx.body = 'ok'))
      .callback();

  test('a mounted app is judged by its whole path', async () => {
    const mounted = { mountPath: '/api', path: '/docs' };
    const statusWith = (Resource) =>
      statusesOf(appWith(mounted, engine(allow({ Resource }))), '/api/docs');
    expect([await statusWith('/api/docs'), await statusWith('/docs')]).toEqual([[200], [403]]);
  });

  test('a path that is forwarded to the router is judged too', async () => {
    const app = appWith({ newRouterPath: '/admin' }, engine(allow({ Resource: '/docs' })));
    expect(await statusesOf(app, '/docs')).toEqual([403]);
  });
});

describe('Fastify', () => {
  const { guard } = forFastify;
  const statuses = (app, ...urls) =>
    Promise.all(urls.map(async (url) => (await app.inject(url)).statusCode));
  const route = (pbac) => ({ config: { pbac }, handler: async () => 'ok' });

  test('the plugin covers its scope and those within, and no other', async () => {
    const app = Fastify().get('/outside', route());
    app.register(async (scope) => {
      scope.get('/before', route()).register(async (child) => child.get('/child', route()));
      scope.register(guard, { policies: engine(deny()) }).get('/after', route());
    });
    app.register(async (scope) => scope.get('/sibling', route()));
    expect(await statuses(app, '/outside', '/sibling', '/before', '/child', '/after')).toEqual([
      200, 200, 403, 403, 403,
    ]);
  });

  test("a route's options replace the plugin's, and its context adds to theirs", async () => {
    const Condition = { StringEquals: { 'doc:owner': '${user:id}' } };
    const policies = engine(allow({ Action: 'doc:read', Resource: 'doc/*', Condition }));
    const app = Fastify().register(guard, {
      policies,
      context: { user: { id: 'ana' } },
      public: '/docs/*',
    });
    const context = ({ params }) => ({ doc: async () => ({ owner: params.id }) });
    const resource = ({ params }) => `doc/${params.id}`;
    app.get('/docs/:id', route({ action: 'doc:read', resource, context }));
    app.get('/open', route({ public: true })).get('/plain', route());
    expect(await statuses(app, '/docs/ana', '/docs/bo', '/open', '/plain', '/none')).toEqual([
      200, 403, 200, 403, 403,
    ]);
  });

  test.each([{ acton: 'a:b' }, { public: 'yes' }, { public: true, action: 'a:b' }, false])(
    'the route options %j throw, or else fail the request',
    async (pbac) => {
      const early = Fastify()
        .register(guard, { policies: engine(allow()) })
        .get('/', route(pbac));
      expect(await statuses(early, '/')).toEqual([500]);
      const late = Fastify();
      await late.register(guard, { policies: engine(allow()) });
      expect(() => late.get('/', route(pbac))).toThrow(TypeError);
    },
  );

  test('bad options stop the start', async () => {
    const policies = engine(allow());
    await expect(Fastify().register(guard, { policies, hook: 'onSend' })).rejects.toThrow(/hook/);
    await expect(Fastify().register(guard, { polices: 1 })).rejects.toThrow(/"policies"/);
    expect(() => guard({ policies })).toThrow(/app.register/);
  });

  test('by default, a callback sees parameters as the handler does', async () => {
    const policies = engine(allow(), deny({ Resource: 'doc/1' }));
    const app = Fastify().register(guard, {
      policies,
      resource: ({ params }) => `doc/${params.id}`,
    });
    const params = { type: 'object', properties: { id: { type: 'integer' } } };
    app.get('/:id', { schema: { params } }, async () => 'ok');
    expect(await statuses(app, '/1', '/01', '/2')).toEqual([403, 403, 200]);
  });

  test('the onRequest hook refuses before the body is read', async () => {
    const app = Fastify().register(guard, { policies: () => null, hook: 'onRequest' });
    const headers = { 'content-type': 'application/json' };
    const reply = await app
      .post('/', route())
      .inject({ method: 'POST', url: '/', headers, body: '{' });
    expect(reply.statusCode).toBe(401);
  });

  test('onDenied may add a header, or answer through a slow onSend hook', async () => {
    const onDenied = (_denial, { url }, reply) =>
      url === '/header' ? reply.header('www-authenticate', 'Bearer') : void reply.send('own');
    const app = Fastify().register(guard, { policies: () => null, onDenied });
    const onSend = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 5)));
    app.addHook('onSend', onSend).get('/*', route());
    expect(await app.inject('/own')).toMatchObject({ statusCode: 401, body: 'own' });
    expect((await app.inject('/header')).headers['www-authenticate']).toBe('Bearer');
    expect(onSend).toHaveBeenCalledTimes(2);
  });

  test('rewriteUrl is judged by its result', async () => {
    const app = Fastify({ rewriteUrl: () => '/admin' }).get('/admin', route());
    app.register(guard, { policies: engine(allow(), deny({ Resource: '/admin' })), public: '/a' });
    expect(await statuses(app, '/a')).toEqual([403]);
  });
});

describe('fetch', () => {
  test('without a socket, there is no address, and the URL tells the scheme', async () => {
    const Condition = { Null: { 'req:IpAddress': true }, Bool: { 'req:SecureTransport': true } };
    const handle = forFetch.guard(
      { policies: engine(allow({ Condition })) },
      (request, env) => new Response(`${request.pbac.evaluate({ action: 'a:b' })} ${env}`),
    );
    expect(await (await handle(new Request('https://localhost/'), 'env')).text()).toBe('true env');
    expect((await handle(new Request('http://localhost/'))).status).toBe(403);
  });

  test('a header that onDenied sets in Hono stays', async () => {
    const onDenied = (_denial, c) => c.header('www-authenticate', 'Bearer');
    const app = new Hono().use(forFetch.guard({ policies: () => null, onDenied }));
    const { status, headers } = await app.request('/');
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
  });

  test("a second guard keeps the first one's context if the request was replaced", async () => {
    const policies = engine(allow(), deny({ Condition: { Bool: { 'user:banned': true } } }));
    const app = new Hono()
      .use(forFetch.guard({ policies: engine(allow()), context: { user: { banned: true } } }))
      .use((c, next) => ((c.req.raw = new Request(c.req.raw)), next()))
      .get('/', forFetch.guard({ policies }), (c) => c.text('ok'));
    expect((await app.request('/')).status).toBe(403);
  });

  test('a missing handler is an error', async () => {
    const policies = engine(allow());
    expect(() => forFetch.guard({ policies }, undefined)).toThrow(/handler/);
    await expect(forFetch.guard({ policies })(new Request('http://localhost/'))).rejects.toThrow(
      /guard\(options, handler\)/,
    );
  });
});
