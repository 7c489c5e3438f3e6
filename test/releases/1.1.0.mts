// A program written against release 1.1.0. It is compiled and never run. Do not edit it.
import { Metadata, Server } from '@grpc/grpc-js';
import { Controller, Get, type CanActivate } from '@nestjs/common';
import express, { type Request as ExpressRequest } from 'express';
import Fastify, { type FastifyRequest } from 'fastify';
import type { GraphQLSchema } from 'graphql';
import { Hono, type Context as HonoContext } from 'hono';
import Koa from 'koa';
import { createElement } from 'react';
import PBAC, {
  AccessDeniedError,
  defineCatalog,
  formatDiagnostics,
  validatePolicy,
  type AccessRequest,
  type Catalog,
  type Diagnostic,
  type KeyDefinition,
  type KeyType,
  type PolicyDocument,
} from 'pbac-engine';
import {
  admin,
  adminActions,
  type Admin,
  type AdminCaller,
  type AdminOptions,
} from 'pbac-engine/admin';
import { compare, findAccess } from 'pbac-engine/analysis';
import {
  createClient,
  packActions,
  unpackActions,
  type Client,
  type ClientOptions,
  type FullClient,
} from 'pbac-engine/client';
import { setDefaultClient } from 'pbac-engine/client/element';
import { PathGlob, TimeWindow } from 'pbac-engine/conditions';
import type { PbacEditorElement } from 'pbac-engine/editor';
import * as onExpress from 'pbac-engine/express';
import * as onFastify from 'pbac-engine/fastify';
import * as onFetch from 'pbac-engine/fetch';
import * as fields from 'pbac-engine/fields';
import { loadPolicies } from 'pbac-engine/files';
import * as onGraphQL from 'pbac-engine/graphql';
import * as onGrpc from 'pbac-engine/grpc';
import * as onHandler from 'pbac-engine/handler';
import * as onKoa from 'pbac-engine/koa';
import * as onNest from 'pbac-engine/nest';
import * as query from 'pbac-engine/query';
import { Can, useCan } from 'pbac-engine/react';
import * as review from 'pbac-engine/review';
import * as roles from 'pbac-engine/roles';
import {
  postgresSql,
  postgresStore,
  type PostgresPool,
  type PostgresStoreOptions,
} from 'pbac-engine/roles/postgres';
import { redisStore, type RedisStoreOptions } from 'pbac-engine/roles/redis';

/** What `JSON.parse` and untyped libraries give. */
declare const untyped: any;

// The catalog, whose actions type the guards and the client

const state: KeyDefinition = { type: 'string', values: ['draft', 'public'], required: true };
export const catalog = defineCatalog({
  actions: {
    'doc:read': { resource: 'doc/*', fields: ['title'], keys: ['doc:*'] },
    'doc:edit': {},
    ...adminActions,
  },
  keys: { 'doc:id': 'integer', 'doc:state': state, 'doc:shares': { members: { user: 'string' } } },
  principals: ['User'],
});
declare global {
  namespace PBACEngine {
    interface Register {
      catalog: typeof catalog;
    }
  }
}
type Action = keyof typeof catalog.actions;
interface Doc {
  id: number;
  title: string;
}
declare const doc: Doc;

export let anyCatalog: Catalog = {
  actions: {},
  keys: { 'doc:tag/*': { type: 'string', oneLevel: true } },
};
anyCatalog = catalog;
export const required = Object.values(anyCatalog.keys ?? {}).filter(
  (key) => typeof key === 'object' && key.required,
);
export const plain: Catalog<'a', KeyType> = defineCatalog({
  actions: { a: {} },
  keys: { x: 'string' },
});
export const plainKey: KeyType | undefined = defineCatalog({ actions: {}, keys: { x: 'ip' } }).keys
  ?.x;
export const define = (definition: Parameters<typeof defineCatalog>[0]) =>
  defineCatalog(definition);
define({ actions: {}, keys: { state } });

const policy: PolicyDocument = roles.policyOf(['doc:read'], ['doc/*']);
export const pbac = new PBAC([policy, ...(await loadPolicies('policies', { catalog }))], {
  catalog,
  conditions: { PathGlob, TimeWindow },
});
const request: AccessRequest<Action> = { action: 'doc:read', resource: 'doc/1', context: { doc } };
export const overridden: readonly string[] | undefined = pbac.explain(request).overridden;
const diagnostics: readonly Diagnostic[] = validatePolicy(untyped, {
  warnings: { placeholder: 'off' },
}).diagnostics;
formatDiagnostics(diagnostics.filter(({ example }) => example?.action));

// Errors carry their status

export const answer = (error: AccessDeniedError, c: HonoContext) => c.json({}, error.status);
export class Audited extends AccessDeniedError {
  get summary() {
    return { status: this.status, action: this.explanation.action };
  }
  answer(c: HonoContext): Response {
    return c.json({}, this.statusCode);
  }
}
export class Plain extends AccessDeniedError {
  override readonly status = 403;
}
const audited = new Audited(pbac.explain(request));
export const denials: AccessDeniedError[] = [audited, new Plain(audited.explanation)];
export const statuses: 403[] = [audited.status, audited.statusCode, audited.summary.status];
export function statusOf(error: unknown): 401 | 403 | 500 {
  if (error instanceof AccessDeniedError || error instanceof onHandler.UnauthenticatedError)
    return error.statusCode;
  return 500;
}
export const genericStatus = <Refusal extends AccessDeniedError>(error: Refusal): 403 =>
  error.status;

// Proofs and reviews

export const proofs = [
  compare(policy, pbac, { paths: true }).result,
  findAccess(pbac, untyped, untyped).result,
];
const list: review.ListQuery = {
  action: 'doc:read',
  columns: { 'doc:id': { column: 'id' } },
  backEnd: 'prisma-postgres',
};
const reviewing: review.ReviewOptions = {
  catalog,
  ceiling: pbac,
  previous: policy,
  enforced: true,
  lists: [list, { ...list, backEnd: (one) => query.toMongo(one) }],
};
const reviewed: review.ReviewResult = review.reviewPolicy(untyped, reviewing);
const changes: review.Changes | undefined = reviewed.changes;
export const newly: review.Differences | undefined = changes?.newlyAllowed;
const sentences: review.StatementDescription[] = review.describePolicy(policy, { catalog });
export const parts: review.SentencePart[] = sentences.flatMap((sentence) => sentence.parts);
const granting: review.GrantOptions<Action> = { actions: ['doc:read'], steps: 1000 };
export const grants: review.Grant<Action>[] = review.listGrants(pbac, granting);
export const jsonSchema: ReturnType<typeof review.policySchema> = review.policySchema(catalog);

// Fields

const about = (one: Doc): fields.RecordRequest<Action> => ({
  action: 'doc:read',
  resource: `doc/${one.id}`,
});
const writing: fields.DeniedFieldsOptions = {
  mode: 'prisma',
  relations: { author: 'authorId' },
  readAction: 'doc:read',
  ignoreUndefined: true,
};
export const pages: fields.Filtered<Doc>[][] = [
  fields.filterRecords(pbac, [doc], about),
  await fields.filterRecordsAsync(pbac, new Set([doc]), async (one) => about(one)),
  [await fields.filterFieldsAsync(pbac, about(doc), doc)],
];
export const patch: fields.FilteredPatch<Doc> = fields.filterPatch(pbac, about(doc), doc, writing);
export const steps: { op: string }[] = (
  await fields.filterPatchAsync(pbac, untyped, [{ op: 'add' }], { mode: 'json-patch' })
).patch;
export const names: string[][] = [
  await fields.allowedFieldsAsync(pbac, about(doc), ['title']),
  await fields.deniedFieldsAsync(pbac, about(doc), untyped, untyped),
];

// Row filters

const shares: query.ListDefinition = {
  join: { table: 'shares', on: 'doc_id', to: { table: 'docs', column: 'id' } },
  members: { user: { column: 'user_id', notNull: true, exactCollation: true } },
};
const listing: query.QueryRequest<Action, query.ColumnDefinition | query.ListDefinition> = {
  action: 'doc:read',
  columns: { 'doc:shares': shares },
};
export const withLists: query.QueryPlan<query.MemberTest> = query.planQuery(pbac, listing);
export const withoutLists: query.QueryPlan = query.planQuery(pbac, {
  action: 'doc:read',
  columns: { 'doc:id': { column: 'id' } },
});
export const cached: ReturnType<typeof query.planQuery>[] = [withLists, withoutLists];
export const where = (plan: Parameters<typeof query.toSQL>[0]): query.SQLFilter =>
  query.toSQL(plan, { dialect: 'mysql', placeholders: '?' });
where(withLists);
export function listOf(node: query.RowCondition<query.MemberTest>): query.ObjectList | undefined {
  return node.op === 'anyMember' || node.op === 'listFlaw' ? node.list : undefined;
}
const naming: query.NamedSQLOptions = { dialect: 'postgres', placeholders: 'named' };
let named = query.toSQL(withLists, naming);
named = query.toSQL(untyped, { dialect: untyped, placeholders: 'named' });
export const filters: query.NamedSQLFilter[] = [named, query.toSQL(withLists, untyped)];
export const parameters: Record<string, unknown> = query.toSQL(withLists, untyped).values;
// @ts-expect-error: named parameters are no list.
export const notAList: unknown[] = named.values;
// @ts-expect-error: numbered parameters have no names.
export const notNamed: query.NamedSQLFilter = query.toSQL(withLists, { dialect: 'sqlite' });
const provider: query.PrismaOptions = { provider: 'postgresql', idField: 'id' };
export const forPrisma: query.PrismaFilter = query.toPrisma(withLists, provider);
query.toMongo(withLists, { trusted: (operators) => operators });

// The directory

export class TimedStore implements roles.Store {
  constructor(private readonly inner: roles.Store) {}
  get(keys: readonly string[], deadline?: roles.StoreDeadline) {
    deadline?.signal.throwIfAborted();
    return this.inner.get(keys, deadline);
  }
  scan: roles.Store['scan'] = (prefix, after, limit, deadline) =>
    this.inner.scan(prefix, after, limit, deadline);
  commit({ expect, write, message, lane }: roles.StoreCommit) {
    return this.inner.commit(
      { expect, write, message, lane },
      { timeout: 1000, signal: AbortSignal.timeout(1000) },
    );
  }
  watch(watcher: roles.StoreWatcher) {
    return this.inner.watch(watcher);
  }
}
declare const pool: PostgresPool;
const inPostgres: PostgresStoreOptions = { prefix: 'app', schema: 'access', listener: pool };
const inRedis: RedisStoreOptions = { useKeyPrefix: true };
export const migration: string = postgresSql({ schema: 'access' });
export const onRedis: roles.Store = redisStore({ sendCommand: () => {} }, inRedis);
const quotas: roles.Quotas = { policies: 10, roles: 10, users: 100 };
export const directory = new roles.Directory({
  store: new TimedStore(postgresStore(pool, inPostgres)),
  catalog,
  quotas,
  history: { keep: 10 },
  review: async (upload, { tenant, name }) =>
    review.reviewPolicy(upload, tenant === name ? {} : reviewing),
  onChange: (change: roles.ChangeEvent) =>
    console.log(change.tenant, change.kind === 'user' && change.after?.roles),
});
export class Accounts extends roles.Directory {
  override stats(): roles.DirectoryStats {
    return { ...super.stats(), listening: true };
  }
  override grant(...given: Parameters<roles.Tenant['grant']>): Promise<void> {
    return super.grant(...given);
  }
}

export async function administer(
  user: { toJSON(): string },
  backup: roles.BackupSource,
): Promise<void> {
  const tenant = directory.tenant(user);
  const author: roles.AuthorOptions = { by: user satisfies roles.UserId, reason: 'Asked for.' };
  const describing: roles.PutPolicyOptions = { ...author, description: 'Reading' };
  await tenant.putPolicy('reading', policy, describing);
  await tenant.updateRole('reader', (role) => ({ ...role, inherits: [...role.inherits, 'guest'] }));
  await tenant.revoke('reader', ['doc:read'], ['doc/*'], author);
  const temporary: roles.AssignOptions = { ...author, until: new Date() };
  await tenant.assign(user, ['reader'], temporary);
  const stored = await tenant.getUser(user);
  const until: roles.Expiries | undefined = stored?.until;
  await tenant.putUser(user, { ...stored, until });
  const asking: roles.HistoryOptions = { kind: 'role', name: 'reader', limit: 1 };
  const entries: roles.HistoryEntry[] = (await tenant.history(asking)).items;
  for (const entry of entries)
    if (entry.kind === 'role') await tenant.restore(entry.kind, entry.name, entry.revision, author);
  const streaming: roles.StreamOptions = { onProgress: ({ items }) => console.log(items) };
  await tenant.importStream(tenant.exportStream(streaming), { ...streaming, ...author });
  await tenant.importStream(backup);
  const users: roles.Page<string> = await tenant.whoCan(request, { limit: 5 });
  console.log(
    users.items,
    await directory.tenantsOf(user),
    await directory.deleteTenant(user, author),
  );
  await directory.upgrade();
}

// Guards and the console

const caller: AdminCaller = { tenant: 'acme', user: 'ana', context: { mfa: true } };
const forConsole: AdminOptions<ExpressRequest> = {
  directory,
  caller: async (req, native) => (req.headers.has('cookie') && native.ip ? caller : undefined),
  basePath: '/access',
  origins: ['https://example.com'],
  review: { lists: [list] },
  onError: console.error,
};
export const theConsole: Admin<ExpressRequest> = admin(forConsole);
export const standInConsole: Admin = {
  fetch: async () => new Response(),
  express: (_req, _res, next) => next(),
  fastify: async () => {},
};
export const POST: (req: Request) => Promise<Response> = admin(untyped).fetch;

express()
  .use('/access', theConsole.express)
  .use(
    onExpress.guard({
      policies: pbac,
      action: 'doc:read',
      guardContext: async (req) => ({ doc: req.params }),
    }),
  )
  .get('/', (req, res) => void res.json(req.pbac.allowedActions() satisfies Action[]));
// @ts-expect-error: the action is not in the registered catalog.
onExpress.guard({ policies: pbac, action: 'doc:raed' });

const route: Parameters<typeof onFastify.routeGuard>[0] = { policies: pbac, action: 'doc:edit' };
Fastify()
  .register(theConsole.fastify, { prefix: '/access' })
  .register(onFastify.guard, { policies: pbac })
  .get('/', { preHandler: onFastify.routeGuard(route) }, async (req) => req.pbac.evaluate(request));
new Koa().use(onKoa.guard({ policies: pbac, action: { any: ['doc:read', 'doc:edit'] } }));
new Hono()
  .use(onFetch.guard({ policies: pbac }))
  .onError((error, c) =>
    error instanceof AccessDeniedError ? c.text('No', error.status) : c.text('', 500),
  );
declare const schema: GraphQLSchema;
onGraphQL.guard(
  { policies: pbac, fields: (_, { parent }) => ({ parent }), selectedParents: true },
  schema,
);
new Server({ interceptors: [onGrpc.guard({ policies: pbac, action: 'doc:read' })] });
export const current: PBAC<Action>[] = [new Metadata().pbac, onHandler.currentPBAC()];

const forNest: onNest.GuardOptions = {
  policies: (req) => directory.for(req.get('x-user')),
  onDenied: (denial: onNest.Denial, _req, res) => res.status(denial.status).end(),
};
export const nestGuard: CanActivate = onNest.guard(forNest);
export const standInGuard: ReturnType<typeof onNest.guard> = { canActivate: async () => true };
const editing: onNest.Actions = { all: ['doc:read', 'doc:edit'] };
@Controller('docs')
@onNest.Can('doc:read')
export class Documents {
  @Get('health') @onNest.Public() health() {}
  @Get('drafts') @onNest.Can(editing) drafts() {}
  @Get(':id')
  @onNest.Can<FastifyRequest>({ action: 'doc:edit', resource: (req) => req.url })
  one() {}
}

// The browser

const showing: ClientOptions = {
  paths: false,
  record: (one: Doc) => ({ resource: `doc/${one.id}`, context: { doc: one } }),
};
export const client = createClient(pbac.toJSON(), showing);
export const clients: [FullClient, Client, ReturnType<typeof createClient<Action>>] = [
  client,
  client,
  client,
];
export const buttons: 'doc:edit'[] = clients[2].allowedActions(['doc:edit'], doc);
export const signedOut: Action[] = createClient().allowedActions(['doc:read']);
export const standIn: Client = {
  ready: true,
  can: (_action, subject) => typeof subject === 'object' && Object.hasOwn(subject, 'id'),
  cannot: () => false,
  check: () => true,
  update: () => {},
  subscribe: () => () => {},
};
setDefaultClient(standIn);
const numbers = { 'doc:read': 0, 'doc:edit': 1 };
export const unpacked: Action[] = unpackActions(
  packActions<keyof typeof numbers>(pbac, numbers),
  numbers,
);
export const Edit = () =>
  createElement(Can, { action: 'doc:read & doc:edit', record: doc }, useCan('doc:edit', doc));
// @ts-expect-error: the action is not in the registered catalog.
export const useMisspelt = () => useCan('doc:raed');

const editor: PbacEditorElement = document.createElement('pbac-editor');
editor.catalog = catalog;
editor.ceiling = [policy];
editor.lists = [list];
editor.value = policy;
export const edited: [string, review.ReviewResult, boolean] = [
  editor.value,
  editor.result,
  editor.checkValidity(),
];
