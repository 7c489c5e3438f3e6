// A program written against release 1.0.0. It is compiled and never run. Do not edit it.
import { Metadata, Server } from '@grpc/grpc-js';
import express, { type Request as ExpressRequest, type RequestHandler } from 'express';
import Fastify from 'fastify';
import type { GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import { Hono } from 'hono';
import Koa from 'koa';
import { createElement, type ComponentProps } from 'react';
import PBAC, {
  AccessDeniedError,
  defineCatalog,
  defineOperator,
  formatDiagnostics,
  formatExplanation,
  PolicyError,
  validatePolicy,
  type AccessRequest,
  type Catalog,
  type Conditions,
  type Context,
  type Decision,
  type DecisionEvent,
  type Diagnostic,
  type DiagnosticCode,
  type Explanation,
  type KeyType,
  type Limits,
  type Meter,
  type Operator,
  type OperatorFunction,
  type PatternPiece,
  type PBACOptions,
  type PolicyDocument,
  type PolicyInput,
  type PolicyStatement,
  type Principal,
  type Snapshot,
  type StatementReport,
  type ValidateOptions,
  type ValidationResult,
} from 'pbac-engine';
import {
  compare,
  findAccess,
  type Access,
  type AccessQuery,
  type AnalysisOptions,
  type Comparison,
} from 'pbac-engine/analysis';
import {
  createClient,
  packActions,
  unpackActions,
  type ActionNumbers,
  type Aliases,
  type Client,
  type ClientOptions,
} from 'pbac-engine/client';
import { setDefaultClient, type PbacCanElement } from 'pbac-engine/client/element';
import * as operators from 'pbac-engine/conditions';
import * as onExpress from 'pbac-engine/express';
import * as onFastify from 'pbac-engine/fastify';
import * as onFetch from 'pbac-engine/fetch';
import {
  allowedFields,
  deniedFields,
  filterFields,
  type DeniedFieldsOptions,
  type FieldShape,
  type Filtered,
  type RecordRequest,
} from 'pbac-engine/fields';
import { loadPolicies, type LoadOptions } from 'pbac-engine/files';
import * as onGraphQL from 'pbac-engine/graphql';
import * as onGrpc from 'pbac-engine/grpc';
import * as onHandler from 'pbac-engine/handler';
import * as onKoa from 'pbac-engine/koa';
import {
  planQuery,
  QueryError,
  toMongo,
  toSQL,
  type Column,
  type ColumnDefinition,
  type MongoOptions,
  type QueryPlan,
  type QueryRequest,
  type RowCondition,
  type SQLFilter,
  type SQLOptions,
  type StatementPlace,
} from 'pbac-engine/query';
import {
  Can,
  PolicyProvider,
  useCan,
  type CanProps,
  type PolicyProviderProps,
} from 'pbac-engine/react';
import * as roles from 'pbac-engine/roles';
import {
  postgresStore,
  type EmbeddedPostgres,
  type PostgresPool,
  type StoreOptions,
} from 'pbac-engine/roles/postgres';
import { redisStore, type RedisClient } from 'pbac-engine/roles/redis';

/** What `JSON.parse` and untyped libraries give. */
declare const untyped: any;

// The engine

type Action = 'doc:read' | 'doc:edit';
interface Doc {
  id: number;
  title: string;
  owner: { id: string };
  created: Date;
}
declare const doc: Doc;

export const catalog = defineCatalog({
  actions: { 'doc:read': { resource: 'doc/*', description: 'read' }, 'doc:edit': {} },
  keys: { 'user:id': 'string', 'user:teams': 'string[]' },
});
export const annotatedCatalog: Catalog<Action> = catalog;
export const keyTypes: Record<string, KeyType> = { ...catalog.keys };
export const extended = defineCatalog({
  actions: { ...catalog.actions, 'doc:list': {} },
  keys: { ...catalog.keys, now: 'date' },
});
export const keyFromFile: KeyType | undefined = defineCatalog(untyped).keys?.['user:id'];
export const literalCatalog = { actions: { a: {} }, keys: { x: 'number' } } satisfies Catalog;
export const fromLiteral: ReturnType<typeof defineCatalog> = defineCatalog(literalCatalog);

const statement: PolicyStatement = {
  Effect: 'Allow',
  Action: ['doc:read'],
  Resource: 'doc/*',
  Principal: { User: ['ana'] },
  NotField: 'secret',
  Condition: { NumericLessThan: { size: 5 } },
};
const policy: PolicyDocument = { Version: '2012-10-17', Statement: [statement] };
const widened = { Statement: [{ Effect: 'Deny', Action: '*' }] };
const input: PolicyInput = widened;

const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
export const EndsWith: Operator<string, string> = defineOperator({
  expects: 'text',
  types: ['string'],
  negated: 'NotEndsWith',
  readPolicy: text,
  readRequest: text,
  test: (request, suffix, meter: Meter) => (meter.spend(1), request.endsWith(suffix)),
});
export const Joined = defineOperator({
  readPattern: (pieces: readonly PatternPiece[]) => pieces.map((piece) => piece.text).join(''),
  readRequest: text,
  test: (request, pattern) => request === pattern,
});
const Unlike: OperatorFunction = function (value, pattern) {
  return !this.conditions.StringLike?.(value, pattern);
};
const conditions: Conditions = {
  ...operators,
  EndsWith,
  Joined,
  Unlike,
  Prefix: (value: string, prefix: string) => value.startsWith(prefix),
};
const limits: Partial<Limits> = { work: 1000, statements: 10 };

function log({ decision, request, principal, statements }: DecisionEvent): void {
  const reports: readonly StatementReport[] = statements;
  const words: Record<Decision, string> = {
    allow: 'yes',
    'explicit-deny': 'no',
    'implicit-deny': 'no',
  };
  console.log(words[decision], request.context?.user, principal?.User, reports[0]?.sid);
}
const options: PBACOptions<Action> = {
  catalog,
  conditions,
  limits,
  boundaries: [policy, [input]],
  onDecision: log,
};
export const pbac = new PBAC([policy, input], options);
let general: PBAC = pbac;
general = new PBAC(untyped, untyped);
general = PBAC.fromJSON(JSON.stringify(pbac), { conditions });

const principal: Principal = { User: 'ana', Role: ['editor'] };
const context: Context = { doc };
const request: AccessRequest<Action> = {
  action: 'doc:read',
  resource: 'doc/1',
  context,
  principal,
};
export const snapshot: Snapshot = pbac.with({ context, principal: null }).toJSON();
export const answers: boolean[] = [
  pbac.evaluate(request),
  await pbac.evaluateAsync(untyped),
  pbac.validate(untyped),
];
export const actions: Action[] = pbac.allowedActions({ resource: 'doc/1' });
const explanation: Explanation = await pbac.explainAsync(request);
// @ts-expect-error: the action is not in the catalog.
pbac.assert({ action: 'doc:raed' });

export class Logged<Name extends string> extends PBAC<Name> {
  constructor(...parameters: ConstructorParameters<typeof PBAC<Name>>) {
    super(...parameters);
  }
  override evaluate(asked: AccessRequest<Name>): boolean {
    console.log(formatExplanation(this.explain(asked)));
    return super.evaluate(asked);
  }
}
export const standIn: Pick<PBAC, 'evaluate' | 'assertAsync'> = {
  evaluate: ({ action }) => action.startsWith('doc:'),
  assertAsync: async () => {},
};

// Errors

export class Hidden extends AccessDeniedError {
  // With `readonly` and no annotation, this no longer compiles. See docs/upgrading.md.
  status = 404;
}
export class Forbidden extends AccessDeniedError {
  statusCode: number = 403;
}
export class Gone extends AccessDeniedError {
  get status() {
    return 410;
  }
}
export class SessionEnded extends onHandler.UnauthenticatedError {
  statusCode = 440;
}
export class BadUpload extends PolicyError {
  status = 422;
}
export const errors: Error[] = [
  new Hidden(explanation),
  new SessionEnded('Sign in.', { cause: 1 }),
  new BadUpload([]),
];
export const unauthenticated: 401 = new onHandler.UnauthenticatedError().status;
export function describe(error: unknown): string | undefined {
  if (error instanceof AccessDeniedError) return error.explanation.action;
  if (error instanceof PolicyError) return formatDiagnostics(error.diagnostics);
  if (error instanceof QueryError)
    return (error.statement satisfies StatementPlace | undefined)?.sid;
  if (error instanceof roles.DirectoryError) return error.code satisfies roles.DirectoryErrorCode;
  return undefined;
}

// Validation, files and proofs

const checks: ValidateOptions = { catalog, conditions, warnings: { 'allow-all': 'error' } };
let result: ValidationResult = validatePolicy('{}', checks);
result = validatePolicy(untyped, untyped);
if (result.valid) general.add(result.policy);
const code: DiagnosticCode = 'unknown-action';
const own: Diagnostic = { severity: 'error', code, message: 'No.', path: '/Statement' };
formatDiagnostics([own, ...result.diagnostics], Buffer.from('{}'), { file: 'a.json', color: true });
const loading: LoadOptions = { ...checks, cwd: new URL(import.meta.url) };
export const loaded: PolicyDocument[] = await loadPolicies(['policies/*.yaml'], loading);

const proving: AnalysisOptions<Action> = { catalog, steps: 1000 };
const comparison: Comparison<Action> = compare(policy, pbac, proving);
if (comparison.result === 'exceeds') pbac.evaluate(comparison.request);
const query: AccessQuery = { action: 'doc:*', resource: ['doc/1'] };
export const access: Access = findAccess(loaded, query) satisfies ReturnType<typeof findAccess>;

// Fields

const about: RecordRequest<Action> = { action: 'doc:edit', resource: 'doc/1', context };
const shape: FieldShape = { scalars: ['title'], lists: new Set(['tags']) };
const writing: DeniedFieldsOptions = { ...shape, mode: 'mongo' };
export const shown: Filtered<Doc> = filterFields(pbac, about, doc);
export const created: Date | undefined = shown.created;
export const readable: ('id' | 'title')[] = allowedFields(pbac, about, ['id', 'title'], shape);
export const denied: string[] = deniedFields(pbac, untyped, untyped, writing);

// Row filters

const id: ColumnDefinition = { column: 'id', type: 'number', storedAs: 'integer' };
const listing: QueryRequest<Action> = {
  action: 'doc:read',
  resource: 'doc/${doc:id}',
  columns: { 'doc:id': id },
};
let plan = planQuery(pbac, listing);
plan = { kind: 'never' } as QueryPlan;
export const plans: QueryPlan[] = [
  plan,
  planQuery(pbac, untyped),
  planQuery(untyped, { ...listing, columns: untyped }),
];
export const asReturned: ReturnType<typeof planQuery> = plan;
export const planFor = (...parameters: Parameters<typeof planQuery>) =>
  toSQL(planQuery(...parameters), dialect);
const dialect: SQLOptions = { dialect: 'postgres', firstParameter: 2 };
export const where = (...parameters: Parameters<typeof toSQL>): SQLFilter => toSQL(...parameters);
export const filter: SQLFilter = toSQL(plan, dialect) satisfies ReturnType<typeof toSQL>;
export const values: unknown[] = toSQL(plan, untyped).values;
export const strings: TemplateStringsArray = toSQL(untyped, {
  ...untyped,
  firstParameter: 3,
}).strings;
export const fromSettings = toSQL(plan, untyped);
export const withDialect: SQLFilter = toSQL(untyped, { dialect: untyped });
const mongo: MongoOptions = { objectId: (hex) => hex.toUpperCase() };
export const found: Record<string, unknown> = toMongo(plan, mongo);

/** A back end of the application's own, which handles every kind of node. */
function columnsIn(node: RowCondition): Column[] {
  switch (node.op) {
    case 'and':
    case 'or':
      return node.conditions.flatMap(columnsIn);
    case 'not':
    case 'some':
      return columnsIn(node.condition);
    case 'compareText':
      return [...node.text, ...node.other].filter((part) => typeof part !== 'string');
    default:
      return [node.column];
  }
}
export const columns = plans.flatMap((one) =>
  one.kind === 'conditional' ? columnsIn(one.condition) : [],
);

// The directory

export class CountingStore implements roles.Store {
  calls = 0;
  constructor(private readonly inner: roles.Store) {}
  get(keys: readonly string[]): Promise<(string | undefined)[]> {
    this.calls++;
    return this.inner.get(keys);
  }
  scan(...parameters: Parameters<roles.Store['scan']>): Promise<roles.StoreEntry[]> {
    return this.inner.scan(...parameters);
  }
  commit({ expect, write, message }: roles.StoreCommit): Promise<boolean> {
    return this.inner.commit({ expect, write, message });
  }
  watch(watcher: roles.StoreWatcher): () => void | Promise<void> {
    const { onMessage, onConnect, onError } = watcher;
    return this.inner.watch({ onMessage, onConnect, onError });
  }
}
const pool: PostgresPool = { totalCount: 0, query: async () => ({ rows: [] }) };
const redis: RedisClient = { sendCommand: () => {}, duplicate: () => redis };
declare const embedded: EmbeddedPostgres;
const naming: StoreOptions = { prefix: 'app' };
let store = roles.memoryStore();
store = new CountingStore(postgresStore(pool, naming));
export const stores: roles.Store[] = [
  postgresStore(embedded),
  postgresStore(untyped, untyped),
  redisStore(redis, naming),
];

const settings: roles.DirectoryOptions<Action> = {
  store,
  catalog,
  maxAge: 5000,
  timeout: 1000,
  cache: { users: 10 },
  onDecision: log,
  onError: console.error,
};
export class Accounts extends roles.Directory<Action> {
  override tenant(name: string | number | bigint): roles.Tenant<Action> {
    return super.tenant(`org-${name}`);
  }
  override async for(user: roles.UserId | null | undefined): Promise<PBAC<Action>> {
    return (await super.for(user)).with({ context });
  }
  override assign(user: string, held: readonly string[], how?: roles.WriteOptions): Promise<void> {
    return super.assign(user, held, how);
  }
}
export const directory = new roles.Directory(settings);
let tenant = directory.tenant(7);
tenant = new Accounts(settings);

export async function administer(user: roles.UserId, source: roles.PolicySource): Promise<void> {
  const putting: roles.PutOptions = { ifRevision: null, replaceShared: true };
  const uploaded: roles.Uploaded = await tenant.putPolicy('reading', source, putting);
  const role: roles.RoleInput = { policies: ['reading'], inherits: [] };
  const written: roles.Written = await tenant.putRole('reader', role, putting);
  const unchanged: roles.WriteOptions = { ifRevision: written.revision };
  const held: roles.UserInput = { roles: ['reader'] };
  await tenant.putUser(user, held, unchanged);
  await tenant.assign(user, ['reader'], unchanged);
  await tenant.attach(1n, ['reading'], untyped);
  await Promise.all(['ana', 'bo'].map((name) => tenant.unassign(name, ['reader'])));
  const stored: roles.StoredUser | undefined = await tenant.getUser(user);
  if (stored)
    await tenant.putUser(stored.id, { roles: [...stored.roles], policies: stored.policies });
  await tenant.setBoundary([policy, '{}']);
  const boundary: roles.StoredBoundary | undefined = await tenant.getBoundary();
  const paging: roles.PageOptions = { limit: 10 };
  const policies: roles.Page<roles.StoredPolicy> = await tenant.listPolicies(paging);
  const all: roles.StoredRole[] = (await tenant.listRoles({ after: policies.next })).items;
  const external: roles.ForRolesOptions = { user, ignoreUnknown: true };
  const engine: PBAC<Action> = await tenant.forRoles(await tenant.rolesOf(user), external);
  const backup: roles.DirectoryExport = await tenant.export();
  const importing: roles.ImportOptions = { replace: true };
  await tenant.import(backup satisfies roles.DirectoryImport, importing);
  console.log(
    uploaded.diagnostics,
    boundary?.documents,
    all,
    engine,
    await directory.deleteTenant('old'),
  );
}
export const fixtures: [roles.StoredUser, roles.StoredRole, roles.DirectoryExport] = [
  { id: 'ana', roles: [], policies: [], revision: '1' },
  { name: 'reader', shared: false, policies: [], inherits: [], revision: '1' },
  {
    format: 1,
    policies: [{ name: 'reading', document: policy }],
    roles: [],
    users: [],
    boundary: null,
  },
];
export const engines: Promise<PBAC>[] = ['ana', 'bo'].map(directory.for, directory);
export const lookUp: Pick<roles.Tenant, 'for' | 'hasRole'> = {
  for: async () => general,
  hasRole: async () => true,
};

// Guards

const either: onExpress.Actions = { any: ['doc:read', untyped as string] };
const forExpress: onExpress.GuardOptions = {
  policies: (req) => directory.for(req.get('x-user')),
  action: either,
  resource: (req) => req.path,
  public: ['/health'],
  onDenied: ({ status, detail }: onExpress.Denial, _req, res) => res.status(status).send(detail),
};
export const middleware: RequestHandler = onExpress.guard(forExpress);
express()
  .use(middleware, onExpress.guard(untyped))
  .use(
    onExpress.guard<ExpressRequest<{ id: string }>>({
      policies: pbac,
      resource: (req) => req.params.id,
    }),
  )
  .get('/', (req, res) => {
    general = req.pbac;
    req.pbac = general;
    res.json(req.pbac.evaluate({ action: req.method }));
  });

const forFastify: onFastify.GuardOptions = {
  policies: async (req) => directory.for(req.id),
  hook: 'preHandler',
  onDenied: (denial, _req, reply) => reply.code(denial.status).send(),
};
const open: onFastify.RouteOptions = { public: true };
Fastify()
  .register(onFastify.guard, forFastify)
  .get('/health', { config: { pbac: open } }, async () => 'ok')
  .get('/docs', { config: { pbac: { action: 'doc:read' } } }, async (req) => req.pbac.toJSON());

const forKoa: onKoa.GuardOptions = { policies: pbac, context: (ctx) => ({ ip: ctx.ip }) };
new Koa().use(onKoa.guard(forKoa)).use((ctx) => void (general = ctx.state.pbac));

const forFetch: onFetch.GuardOptions = {
  policies: pbac,
  resource: (req) => req.url,
  onDenied: ({ status }) => new Response(null, { status }),
};
export const GET: (req: Request) => Promise<Response> = onFetch.guard(
  forFetch,
  (req: onFetch.GuardedRequest) => Response.json(req.pbac),
);
new Hono()
  .use(onFetch.guard({ policies: (c) => directory.for(c.req.header('x-user')) }))
  .get('/', (c) => c.json(c.var.pbac.allowedActions()));

declare const schema: GraphQLSchema;
const forGraphQL: onGraphQL.GuardOptions<{ user: string }> = {
  policies: ({ user }) => directory.for(user),
  resource: (_, { args }: onGraphQL.Field) => `doc/${String(args.id)}`,
};
export const guardedSchema: GraphQLSchema = onGraphQL.guard(forGraphQL, schema);
export const resolve = (info: GraphQLResolveInfo): PBAC => info.pbac;

const forGrpc: onGrpc.GuardOptions = {
  policies: pbac,
  action: ({ method }: onGrpc.GuardedCall) => method,
};
new Server({ interceptors: [onGrpc.guard(forGrpc)] });
general = new Metadata().pbac;

const forJobs: onHandler.GuardOptions<[Doc]> = {
  policies: pbac,
  action: { all: ['doc:edit'] },
  resource: (one) => `doc/${one.id}`,
};
export const job: (one: Doc) => Promise<string> = onHandler.guard(forJobs, (one: Doc) => one.title);
general = onHandler.currentPBAC() satisfies ReturnType<typeof onHandler.currentPBAC>;

// The browser

const aliases: Aliases = { writer: 'doc:edit', docs: { any: 'doc:read | doc:edit' } };
const showing: ClientOptions = { aliases, conditions };
let client: Client = createClient(snapshot, showing);
client = createClient(untyped, untyped);
export const typedClient = createClient<Action>();
export const narrow: Client<Action> = typedClient;
// @ts-expect-error: the action is not one of the client's.
typedClient.can('doc:raed');
export class AllowAll implements Client {
  ready = true;
  can(_action: string, _resource?: string): boolean {
    return true;
  }
  cannot = (...parameters: Parameters<Client['can']>): boolean => !client.can(...parameters);
  check(expression: string): boolean {
    return client.check(expression, 'doc/1', context, 'title');
  }
  update(next: Snapshot | string | null | undefined): void {
    client.update(next);
  }
  subscribe(listener: () => void): () => void {
    return client.subscribe(listener);
  }
}
setDefaultClient(new AllowAll());
const element: PbacCanElement = document.createElement('pbac-can');
element.client = client;
element.action = 'doc:read & @writer';

const numbers: ActionNumbers<Action> = { 'doc:read': 0, 'doc:edit': 1 };
export const pack = (...parameters: Parameters<typeof packActions>): string =>
  packActions(...parameters);
export const unpacked: Action[] = unpackActions(packActions(pbac, numbers), numbers);
export const unpackedAny: string[] = unpackActions(pack(pbac, untyped), untyped);

const provided: PolicyProviderProps = { client };
export function Button(props: CanProps & { label: string }) {
  const action: string = props.action;
  const passed: ComponentProps<typeof Can> = { action, resource: props.resource, fallback: null };
  const label = useCan(action, props.resource, props.context) ? props.label : '';
  return createElement(PolicyProvider, provided, createElement(Can, passed, label));
}
