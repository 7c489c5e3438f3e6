// A program written against release 1.2.0. It is compiled and never run. Once 1.2.0 is out, do not edit it.
import { Server } from '@grpc/grpc-js';
import type { CanActivate } from '@nestjs/common';
import express from 'express';
import Fastify from 'fastify';
import type { GraphQLSchema } from 'graphql';
import { Hono } from 'hono';
import Koa from 'koa';
import { createElement } from 'react';
import PBAC, {
  AccessDeniedError,
  defineCatalog,
  validatePolicy,
  type Catalog,
  type KeyType,
  type RefusalStatus,
} from 'pbac-engine';
import { admin } from 'pbac-engine/admin';
import { compare } from 'pbac-engine/analysis';
import { createClient, packActions, type Client } from 'pbac-engine/client';
import { setDefaultClient } from 'pbac-engine/client/element';
import { StringMatches } from 'pbac-engine/conditions';
import 'pbac-engine/editor';
import * as onExpress from 'pbac-engine/express';
import * as onFastify from 'pbac-engine/fastify';
import * as onFetch from 'pbac-engine/fetch';
import * as fields from 'pbac-engine/fields';
import { loadPolicies } from 'pbac-engine/files';
import * as onGraphQL from 'pbac-engine/graphql';
import * as onGrpc from 'pbac-engine/grpc';
import { defineModel, type Access, type ActionOf, type RecordOf } from 'pbac-engine/model';
import * as onHandler from 'pbac-engine/handler';
import * as onKoa from 'pbac-engine/koa';
import * as onNest from 'pbac-engine/nest';
import * as query from 'pbac-engine/query';
import { PolicyProvider } from 'pbac-engine/react';
import * as review from 'pbac-engine/review';
import * as roles from 'pbac-engine/roles';
import { postgresStore } from 'pbac-engine/roles/postgres';
import { redisStore } from 'pbac-engine/roles/redis';

/** What `JSON.parse` and untyped libraries give. */
declare const untyped: any;

// The engine

type Action = 'doc:read' | 'doc:edit';
declare const fromPlugin: Catalog<Action, KeyType>;
let catalog = defineCatalog({
  actions: { 'doc:read': {}, 'doc:edit': {} },
  keys: { 'user:id': 'string' },
});
catalog = fromPlugin;
export const typeOf = (given: Catalog<string, KeyType>, name: string): KeyType | undefined =>
  given.keys?.[name];

const policies = await loadPolicies('policies', { catalog });
export const pbac = new PBAC(policies, { catalog, conditions: { StringMatches } });
export const narrowed: PBAC<Action> = pbac.with({
  context: { user: { id: 'ana' } },
  boundaries: [policies, policies[0]!, new PBAC(policies), pbac],
});
export const check = (...parameters: Parameters<typeof validatePolicy>) =>
  validatePolicy(...parameters).valid;
export const proof: ReturnType<typeof compare<Action>> = compare(policies, pbac, { catalog });
export const reviewed: review.ReviewResult = review.reviewPolicy(untyped, {
  catalog,
  ceiling: pbac,
});
export const shown: { title?: string } = fields.filterFields(
  pbac,
  { action: 'doc:read' },
  { title: 'Plan' },
);

// A subclass of a refusal may have another status

export class NotFound extends AccessDeniedError {
  override readonly status: number = 404;
  override readonly statusCode: number = 404;
}
export class Unusual extends AccessDeniedError {
  // @ts-expect-error: a status is a number.
  override readonly status = 'gone';
}
export const notFound: AccessDeniedError = new NotFound(pbac.explain({ action: 'doc:read' }));
export const denied: RefusalStatus = notFound.status;

// Row filters

const plan = query.planQuery(pbac, { action: 'doc:read', columns: { 'doc:id': { column: 'id' } } });
export const plans: query.QueryPlan<query.MemberTest>[] = [
  plan,
  untyped as ReturnType<typeof query.planQuery>,
];
const fromSettings = query.toSQL(plan, untyped);
export const either: [query.SQLFilter, query.NamedSQLFilter] = [fromSettings, fromSettings];
export const placeholders: unknown[] = query.toSQL(plan, {
  dialect: 'sqlite',
  placeholders: untyped,
}).values;

// The directory

export const replicas = [
  redisStore(untyped, { allowReplica: true }),
  postgresStore(untyped, { allowReplica: true }),
];
export const withClock: roles.Store = {
  ...roles.memoryStore(),
  currentTime: async () => Date.now(),
};
export const early: onFastify.GuardOptions = { policies: pbac, unguardedMiddleware: [() => {}] };
let store: roles.Store = roles.memoryStore();
store = untyped.redis ? redisStore(untyped.redis) : postgresStore(untyped.pool);
export class Passing implements roles.Store {
  get: roles.Store['get'] = (...parameters) => store.get(...parameters);
  scan: roles.Store['scan'] = (...parameters) => store.scan(...parameters);
  commit: roles.Store['commit'] = (...parameters) => store.commit(...parameters);
  watch: roles.Store['watch'] = (watcher) => store.watch(watcher);
}
export const directory = new roles.Directory({ store: new Passing(), catalog });
export const forAna: PBAC<Action> = await directory.tenant('acme').for('ana');

// Guards and the console

const guarding = { policies: pbac, action: 'doc:read' };
declare const schema: GraphQLSchema;
express()
  .use(admin({ directory, caller: () => ({ tenant: 'acme', user: 'ana' }) }).express)
  .use(onExpress.guard(guarding));
Fastify().get('/', { onRequest: onFastify.routeGuard(guarding) }, async (req) => req.pbac.toJSON());
new Koa().use(onKoa.guard(guarding));
new Hono().use(onFetch.guard(guarding));
new Server({ interceptors: [onGrpc.guard(guarding)] });
export const guardedSchema: GraphQLSchema = onGraphQL.guard(guarding, schema);
export const nestGuard: CanActivate = onNest.guard(guarding);
export const job: (id: number) => Promise<string> = onHandler.guard(
  guarding,
  (id: number) => `doc/${id}`,
);

// The browser

declare const injected: Client;
let client: Client = createClient(pbac.toJSON());
client = injected;
setDefaultClient(client);
export const app = createElement(PolicyProvider, { client });
export const claim: string = packActions(pbac, { 'doc:read': 0 });
// @ts-expect-error: it takes no options.
packActions(pbac, { 'doc:read': 0 }, { boundaries: [] });
document.createElement('pbac-editor').catalog = catalog;

export const model = defineModel({
  context: { user: { teams: 'string[]' } },
  resources: {
    folder: { tenant: 'orgId', attributes: { id: 'string', orgId: 'string' } },
    doc: {
      parent: 'folder',
      actions: ['read', 'edit'],
      attributes: { id: 'integer', owner: 'string?' },
      fields: ['id', 'title', 'folderId'],
      conditions: { own: { StringEquals: { 'doc:owner': '${user:id}' } } },
    },
  },
});

export function withModel(doc: RecordOf<typeof model, 'doc'>): ActionOf<typeof model>[] {
  const own = model.policy({
    Effect: 'Allow',
    Action: 'doc:*',
    Condition: model.condition('doc', 'own'),
  });
  const me: Access<typeof model> = model.for(new PBAC(own), { user: { teams: [] } });
  const request = model.request('doc:read', doc);
  me.assertWrite('doc:edit', doc, { folderId: 'b' }, { folder: { id: 'b', orgId: 'acme' } });
  query.toSQL(me.plan('doc:read'), { dialect: 'postgres', table: 'doc' });
  onHandler.guard({ policies: me.view, request: () => request }, () =>
    me.redact('doc:read', [doc]),
  );
  createClient(me.toJSON()).evaluate(request);
  return me.can('doc:read', doc, 'title') ? me.actions('doc', doc) : [];
}
