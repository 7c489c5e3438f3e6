// An Allow on /report must not open a separate route /report/, and must keep opening the same one.
import { createServer } from 'node:http';
import { createAdaptorServer } from '@hono/node-server';
import Router from '@koa/router';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import fastify4 from 'fastify4';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, test } from 'vitest';
import * as forExpress from '../../src/guards/express.js';
import * as forFastify from '../../src/guards/fastify.js';
import * as forFetch from '../../src/guards/fetch.js';
import * as forKoa from '../../src/guards/koa.js';
import { answersUnder, expectSeparateRoutes } from './slash-contract.js';
import { listen } from './wire.js';

const onNode = (listener) => listen(createServer(listener));
const say = (text) => (_req, res) => res.end(text);
const withBoth = (router, answer, ...before) =>
  router.get('/report/', ...before, answer('slash')).get('/report', ...before, answer('plain'));

const onFastify = (make, build, settings) => async (options) => {
  const app = make(settings).register(forFastify.guard, options);
  await build(app).listen({ port: 0, host: '127.0.0.1' });
  return { port: app.server.address().port, close: () => app.close() };
};
const give = (text) => async () => text;
const setBody = (text) => (ctx) => (ctx.body = text);
const onKoa = (...middleware) =>
  onNode(middleware.reduce((app, one) => app.use(one), new Koa()).callback());

describe.each([
  ['Express 5', express5],
  ['Express 4', express4],
])('%s', (_name, express) => {
  const strict = () => express.Router({ strict: true });

  test.each([
    ['a strict app', (guard) => withBoth(express().enable('strict routing').use(guard), say)],
    ['a strict router', (guard) => express().use(guard, withBoth(strict(), say))],
    ['a guard on its routes', (guard) => express().use(withBoth(strict(), say, guard))],
    [
      'a strict router within others',
      (guard) => express().use(guard, express.Router().use(express(), withBoth(strict(), say))),
    ],
  ])('tells the routes apart with %s', (_how, build) =>
    expectSeparateRoutes((options) => onNode(build(forExpress.guard(options)))),
  );

  test('needs one Allow if no router is strict', async () => {
    const router = express.Router().use(express()).get('/report', say('plain'));
    const start = (options) => onNode(express().use(forExpress.guard(options), router));
    expect(await answersUnder('/report', start)).toEqual(['plain', 'plain', 'plain']);
  });
});

describe.each([
  ['Fastify 5', Fastify, { routerOptions: { ignoreTrailingSlash: true } }],
  ['Fastify 4', fastify4, { ignoreTrailingSlash: true }],
])('%s', (_name, make, lenient) => {
  const inScope = (build) => (app) =>
    app.register(async (scope) => void build(scope), { prefix: '/report' });

  test.each([
    ['on the root', (app) => withBoth(app, give)],
    [
      'under a prefix',
      inScope((scope) =>
        scope
          .get('/', { prefixTrailingSlash: 'slash' }, give('slash'))
          .get('/', { prefixTrailingSlash: 'no-slash' }, give('plain')),
      ),
    ],
  ])('tells the routes apart %s', (_how, build) => expectSeparateRoutes(onFastify(make, build)));

  test.each([
    ['the route / under a prefix', inScope((scope) => scope.get('/', give('plain')))],
    ['ignoreTrailingSlash', (app) => app.get('/report/', give('plain')), lenient],
  ])('needs one Allow with %s', async (_how, build, settings = {}) => {
    const start = onFastify(make, build, settings);
    expect(await answersUnder('/report', start)).toEqual(['plain', 'plain', 'plain']);
  });
});

describe('Koa', () => {
  const strict = () => new Router({ strict: true });

  test.each([
    ['a strict router', (guard) => [guard, withBoth(strict(), setBody).routes()]],
    ['an ordinary router', (guard) => [guard, withBoth(new Router(), setBody).routes()]],
    ['a guard on its routes', (guard) => [withBoth(strict(), setBody, guard).routes()]],
    [
      'a nested router',
      (guard) => [guard, new Router().use(withBoth(strict(), setBody).routes()).routes()],
    ],
  ])('tells the routes apart with %s', (_how, build) =>
    expectSeparateRoutes((options) => onKoa(...build(forKoa.guard(options)))),
  );

  test('needs one Allow for a route that takes both paths', async () => {
    const routes = new Router().get('/report', setBody('plain')).routes();
    const start = (options) => onKoa(forKoa.guard(options), routes);
    expect(await answersUnder('/report', start)).toEqual(['plain', 'plain', 'plain']);
  });
});

describe('Hono', () => {
  const routesOn = (app) => withBoth(app, (text) => (c) => c.text(text));

  test.each([
    ['as middleware', (options) => routesOn(new Hono().use(forFetch.guard(options))).fetch],
    ['around the app', (options) => forFetch.guard(options, routesOn(new Hono()).fetch)],
  ])('tells the routes apart %s', (_how, build) =>
    expectSeparateRoutes((options) => listen(createAdaptorServer({ fetch: build(options) }))),
  );
});
