// No entry point may ignore an option, since a restriction would be lost with it.
import '@nestjs/core';
import Fastify from 'fastify';
import { buildSchema } from 'graphql';
import { describe, expect, test } from 'vitest';
import * as forExpress from '../../src/guards/express.js';
import * as forFastify from '../../src/guards/fastify.js';
import * as forFetch from '../../src/guards/fetch.js';
import * as forGraphQL from '../../src/guards/graphql.js';
import * as forGrpc from '../../src/guards/grpc.js';
import * as forHandler from '../../src/guards/handler.js';
import * as forKoa from '../../src/guards/koa.js';
import * as forNest from '../../src/guards/nest.js';
import { PBAC } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';

const policies = new PBAC(policy(allow()));
const good = { policies, action: 'a' };
const unknown = { boundaries: [] };
const handler = () => new Response();

/** Each function, with arguments that it accepts. */
const ENTRY_POINTS = [
  ['express', forExpress.guard, [good]],
  ['koa', forKoa.guard, [good]],
  ['routeGuard', forFastify.routeGuard, [good]],
  ['nest', forNest.guard, [good]],
  ['Can', forNest.Can, [good]],
  ['fetch', forFetch.guard, [good, handler]],
  ['graphql', forGraphQL.guard, [good, buildSchema('type Query { a: Int }')]],
  ['grpc', forGrpc.guard, [good]],
  ['handler', forHandler.guard, [good, handler]],
];

describe.each(ENTRY_POINTS)('%s', (_name, make, [options, ...rest]) => {
  test('refuses an unknown option', () => {
    expect(() => make({ ...options, ...unknown }, ...rest)).toThrow(/Unknown.* "boundaries"/);
  });

  test('refuses options in an extra argument', () => {
    expect(() => make(options, ...rest, { resource: 'a' })).toThrow(/option "resource"\. Write/);
  });

  test('accepts the extra arguments of map', () => {
    expect(make(options, ...rest, 0, [options])).toBeDefined();
  });
});

test('the Fastify plugin and config.pbac refuse an unknown option', async () => {
  const register = (options) => Fastify().register(forFastify.guard, options).ready();
  await expect(register({ ...good, ...unknown })).rejects.toThrow(/"boundaries"/);
  const app = Fastify();
  await app.register(forFastify.guard, good);
  for (const pbac of [unknown, { unguardedMiddleware: true }])
    expect(() => app.get('/', { config: { pbac } }, handler)).toThrow(/Unknown route option/);
});

test('Public takes no options', () => {
  expect(() => forNest.Public({ methods: ['GET'] })).toThrow(/"methods"/);
});

test('currentPBAC can still be a callback, which gets the arguments of a handler', async () => {
  const inner = forHandler.guard({ ...good, policies: forHandler.currentPBAC }, () => 'ok');
  expect(await forHandler.guard(good, inner)({ id: 1 })).toBe('ok');
});
