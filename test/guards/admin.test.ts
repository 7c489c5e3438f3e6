import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createAdaptorServer } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test } from 'vitest';
import { keysContract } from '../admin/keys-contract.js';
import { allow, deny, policy, world } from '../admin/support.js';
import { listen, sendRaw } from './wire.js';

const READ = policy(allow('doc:read', 'doc/*'));
const TWICE = '{"Statement":{"Effect":"Deny","Effect":"Allow","Action":"doc:read","Resource":"*"}}';
const JSON_TYPE = { 'content-type': 'application/json' };
const userOf = ({ headers }) => headers['x-user'] && { tenant: 'acme', user: headers['x-user'] };

const inExpress = (express, mount) => (access) => {
  const app = express();
  app.use((req, _res, next) => ((req.user = userOf(req)), next()));
  mount(app, access, express);
  app.post('/echo', express.json(), (req, res) => res.json(req.body));
  return createServer(app);
};

const inFastify = (options) => async (access) => {
  const app = Fastify();
  app.addHook('onRequest', async (req) => void (req.user = userOf(req)));
  app.register(access.fastify, options);
  app.post('/echo', async (req) => req.body);
  await app.ready();
  return app.server;
};

const parsers = (express) => [
  express.json(),
  express.urlencoded({ extended: true }),
  express.text(),
  express.raw(),
];

/** Each has its `basePath`, the path at which it is then served, and its server. */
const APPS = {
  ...Object.fromEntries(
    Object.entries({ 'Express 4': express4, 'Express 5': express5 }).flatMap(([name, express]) => [
      [name, ['/access', '/access', inExpress(express, (app, access) => app.use(access.express))]],
      [
        `${name}, mounted`,
        [
          undefined,
          '/acme/access',
          inExpress(express, (app, access) => app.use('/:org/access', access.express)),
        ],
      ],
      [
        `${name}, mounted behind parsers`,
        [
          '/access',
          '/access',
          inExpress(express, (app, access) =>
            app.use(parsers(express)).use('/access', access.express),
          ),
        ],
      ],
    ]),
  ),
  Fastify: ['/access', '/access', inFastify()],
  'Fastify, with a prefix': [undefined, '/acme/access', inFastify({ prefix: '/:org/access' })],
  'Fastify, with both': ['/app/access', '/app/access', inFastify({ prefix: '/app' })],
};

describe.each(Object.entries(APPS))('%s', (name, [basePath, base, serve]) => {
  const isParsed = name.includes('parsers');

  async function start() {
    const given = await world({ basePath, caller: (_request, native) => native.user });
    const { port, close } = await listen(await serve(given.access));
    onTestFinished(close);
    const origin = `http://127.0.0.1:${port}`;
    const send = (method, path, body?, headers = {}) =>
      fetch(`${origin}${base}${path}`, { method, body, headers: { 'x-user': 'ana', ...headers } });
    return { ...given, port, origin, send };
  }

  test("serves the page and the API, and leaves the application's routes alone", async () => {
    const { send, origin, acme } = await start();
    const page = await send('GET', '');
    expect([page.url, page.headers.get('x-frame-options')]).toEqual([`${origin}${base}`, 'DENY']);
    for (const { url, text } of [page, await send('GET', '/')].map((one) => ({
      url: one.url,
      text: one.text(),
    })))
      expect(new URL(/src="(.*?)"/.exec(await text)[1], url).href).toBe(
        `${origin}${base}/console.js`,
      );
    expect((await send('HEAD', '/api/roles')).status).toBe(200);
    expect((await fetch(`${origin}${base}/api/roles`)).status).toBe(401);
    expect(
      (await send('PUT', '/api/roles/a%2Fb', '{ "policies": ["read"] }', { ...JSON_TYPE, origin }))
        .status,
    ).toBe(201);
    expect((await acme.getRole('a/b')).policies).toEqual(['read']);
    expect(
      (await send('PUT', `/api/users/${'x'.repeat(256)}/roles/viewer`, undefined, JSON_TYPE))
        .status,
    ).toBe(201);
    expect(
      (await send('DELETE', '/api/roles/a%2Fb', undefined, { origin: 'http://evil.test' })).status,
    ).toBe(403);
    expect((await send('DELETE', '/api/roles/a%2Fb', undefined, JSON_TYPE)).status).toBe(200);
    const echo = await fetch(`${origin}/echo`, {
      method: 'POST',
      body: '{"a":1}',
      headers: JSON_TYPE,
    });
    expect(await echo.json()).toEqual({ a: 1 });
  });

  test('never stores a policy of which a parser has lost a part', async () => {
    const { send, acme } = await start();
    const put = async (body, headers?) =>
      (await send('PUT', '/api/policies/p', body, headers)).status;
    expect(await put(TWICE)).toBe(422);
    expect(await put(TWICE, JSON_TYPE)).toBe(isParsed ? 415 : 422);
    expect(await acme.getPolicy('p')).toBeUndefined();
    expect(await put(JSON.stringify(READ), JSON_TYPE)).toBe(201);
    expect(await put(JSON.stringify(READ, null, 2))).toBe(200);
    expect(
      await put(Buffer.from(JSON.stringify(READ)), { 'content-type': 'application/octet-stream' }),
    ).toBe(200);
    expect(await put(Buffer.from(JSON.stringify(READ)))).toBe(200);
    const large = JSON.stringify(
      policy(allow('doc:read', '*', { StringEquals: { 'doc:owner': 0 } })),
    ).replace(':0', ':9007199254740993');
    expect(await put(large, JSON_TYPE)).toBe(isParsed ? 415 : 200);
  });

  test('does not take a role or an end from a form that a parser has read', async () => {
    const { send, acme } = await start();
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    // This is what curl sends unless it is told otherwise.
    const { status } = await send(
      'PUT',
      '/api/users/cy/roles/viewer',
      '{"until":"2099-01-01T00:00:00Z"}',
      form,
    );
    expect(status).toBe(isParsed ? 415 : 201);
    expect((await acme.getUser('cy'))?.until.roles.viewer).toBe(
      isParsed ? undefined : '2099-01-01T00:00:00.000Z',
    );
  });

  test('answers 413 while the body is still on its way', async () => {
    const { port } = await start();
    const headers = { 'x-user': 'ana', 'content-type': 'application/x-policy' };
    const upload = request({
      host: '127.0.0.1',
      port,
      method: 'PUT',
      path: `${base}/api/policies/p`,
      headers,
    });
    upload.on('error', () => {}).write(' '.repeat(70_000));
    const [response] = await once(upload, 'response');
    expect([response.statusCode, response.headers.connection]).toEqual([413, 'close']);
    upload.destroy();
  });

  test('refuses a path with dot segments, which would name another item', async () => {
    const { port, acme } = await start();
    await acme.putRole('spare', {});
    const { status } = await sendRaw(port, `${base}/api/users/%2e%2e/roles/spare`, {
      method: 'DELETE',
      headers: { 'x-user': 'ana' },
    });
    expect(status).toBe(400);
    expect(await acme.getRole('spare')).toBeDefined();
  });
});

const SERVERS = {
  'Express 4': APPS['Express 4, mounted behind parsers'][2],
  'Express 5': APPS['Express 5'][2],
  Fastify: inFastify({ prefix: '/access' }),
  Hono: (access) =>
    createAdaptorServer({
      fetch: new Hono().all('/access/*', (c) => access.fetch(c.req.raw, c)).fetch,
      overrideGlobalObjects: false,
    }),
};

describe.each(Object.entries(SERVERS))('the keys under %s', (_name, serve) => {
  keysContract(async (access) => {
    const { port, close } = await listen(await serve(access));
    onTestFinished(close);
    return (path, init) => fetch(`http://127.0.0.1:${port}${path}`, init);
  });
});

test.each([
  [
    'Express',
    (trust) =>
      inExpress(express5, (app, access) => app.set('trust proxy', trust).use(access.express)),
  ],
  [
    'Fastify',
    (trustProxy) => async (access) =>
      (await Fastify({ trustProxy }).register(access.fastify).ready()).server,
  ],
])('%s says whether a proxy is believed', async (_name, serverFor) => {
  const { access, holder } = await world({ caller: () => ({ tenant: 'acme', user: 'cy' }) });
  await holder(
    'cy',
    allow('pbac:Read', '*', { IpAddress: { 'req:IpAddress': '192.0.2.0/24' } }),
    deny('*', '*', { Bool: { 'req:SecureTransport': false } }),
  );
  const headers = { 'x-forwarded-for': '192.0.2.7', 'x-forwarded-proto': 'https' };
  for (const [trust, status] of [
    [true, 200],
    [false, 403],
  ]) {
    const { port, close } = await listen(await serverFor(trust)(access));
    onTestFinished(close);
    expect((await fetch(`http://127.0.0.1:${port}/access/api/roles`, { headers })).status).toBe(
      status,
    );
  }
});

test('the Fastify plugin refuses options that it would ignore', async () => {
  const { access } = await world();
  const start = async (options) => void (await Fastify().register(access.fastify, options).ready());
  await expect(start({ origins: [] })).rejects.toThrow('Unknown plugin option "origins"');
  await expect(start({ prefix: '/access', logLevel: 'warn' })).resolves.toBeUndefined();
});
