// The parts of the OpenAPI document. Tests hold each route's answers to them.
import { KINDS } from '../items.js';
import { PROBLEMS } from '../problem.js';

type Schema = Readonly<Record<string, unknown>>;

export const TITLES = { policy: 'Policy', role: 'Role', user: 'User' } as const;

export const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });

const text = { type: 'string' };
const flag = { type: 'boolean' };
const count = { type: 'integer' };
const anyObject = { type: 'object' };
const oneOf = (...values: string[]) => ({ type: 'string', enum: values });
const listOf = (items: Schema) => ({ type: 'array', items });
const orNull = (schema: Schema) => ({ anyOf: [schema, { type: 'null' }] });
const texts = listOf(text);

function object(required: Schema, optional: Schema = {}): Schema {
  return {
    type: 'object',
    required: Object.keys(required),
    properties: { ...required, ...optional },
  };
}

const pageOf = (item: Schema) =>
  object(
    { items: listOf(item) },
    { next: { ...text, description: 'The `after` of the next page.' } },
  );

const time = { type: 'string', format: 'date-time' };
const times = { type: 'object', additionalProperties: time };
const until = object({}, { roles: times, policies: times });
const item = { revision: text, can: { ...texts, description: 'What the caller may do to it.' } };
const definition = { name: text, shared: flag, ...item };
const diagnostics = listOf(ref('Diagnostic'));
const reasons = listOf(ref('Reason'));
const effect = oneOf('Allow', 'Deny');
const heading = {
  at: time,
  by: orNull(text),
  reason: orNull(text),
  kind: oneOf(...KINDS, 'import'),
  name: text,
  revision: text,
  change: oneOf('created', 'changed', 'deleted'),
};

export const SCHEMAS = {
  Upload: { ...anyObject, description: 'A policy, as the raw text or file.' },
  Policy: object({ ...definition, document: anyObject }, { description: text }),
  PolicyPage: pageOf(object(definition, { description: text })),
  RoleInput: object({}, { policies: texts, inherits: texts, description: text }),
  Role: object({ ...definition, policies: texts, inherits: texts }, { description: text }),
  RolePage: pageOf(ref('Role')),
  UserInput: object({}, { roles: texts, policies: texts, until }),
  User: object({ id: text, ...item, roles: texts, policies: texts }, { until }),
  UserPage: pageOf(ref('User')),
  IdPage: pageOf(text),
  Until: object({}, { until: orNull(time) }),
  Saved: object({ diagnostics }, { revision: text }),
  Preview: object({ diagnostics, locksOut: flag }, { effects: ref('Effects') }),
  Effects: object({
    newlyAllowed: ref('Differences'),
    newlyRefused: ref('Differences'),
    newlyDenied: ref('Differences'),
    noLongerDenied: ref('Differences'),
  }),
  Differences: object(
    {
      result: oneOf('none', 'found', 'unknown'),
      examples: listOf(object({ request: ref('Request'), statement: anyObject })),
    },
    { reason: text },
  ),
  HistoryPage: pageOf(object(heading)),
  HistoryDetail: object(heading, {
    before: orNull(anyObject),
    after: orNull(anyObject),
    effects: ref('Effects'),
  }),
  Request: object({ action: text }, { resource: text, field: text, context: anyObject }),
  Answer: object(
    {
      allowed: flag,
      decision: oneOf('allow', 'explicit-deny', 'implicit-deny'),
      blockedByBoundary: flag,
      roles: texts,
      statements: reasons,
      others: reasons,
    },
    { limit: text, refusal: text },
  ),
  Reason: object(
    {
      policy: text,
      document: count,
      index: count,
      effect,
      outcome: oneOf('match', 'no-match', 'unreadable'),
      failures: listOf(anyObject),
    },
    { sid: text, text },
  ),
  MatrixPage: pageOf(
    object({
      role: text,
      grants: listOf(
        object({
          action: text,
          access: oneOf('always', 'sometimes', 'never', 'unknown'),
          resources: texts,
        }),
      ),
    }),
  ),
  Session: object(
    { tenant: text, user: text, actions: texts, limits: anyObject },
    { catalog: anyObject, warnings: anyObject, paths: flag },
  ),
  Diagnostic: object(
    { severity: oneOf('error', 'warning'), code: text, message: text, path: text },
    { line: count, column: count, example: ref('Request') },
  ),
  Problem: object(
    { type: text, title: text, status: count, code: oneOf(...Object.keys(PROBLEMS)), detail: text },
    { diagnostics, current: orNull(anyObject) },
  ),
  OpenApi: object({ openapi: text, paths: anyObject }),
};

export type SchemaName = keyof typeof SCHEMAS;

export const QUERY_PARAMETERS = {
  after: { schema: text, description: 'The `next` of the page before.' },
  limit: { schema: count, description: 'The most items on a page.' },
  role: { schema: text, description: 'Only the users to whom this role is assigned.' },
  kind: { schema: oneOf(...KINDS), description: 'Only changes to this kind of item.' },
  name: { schema: text, description: 'Only changes to items of this name.' },
  description: { schema: text, description: 'Without it, the policy keeps the one that it has.' },
  reason: { schema: text, description: 'For the history.' },
  dryRun: { schema: oneOf('true', 'false'), description: 'Gives a `Preview`, and writes nothing.' },
  confirm: {
    schema: oneOf('lock-out'),
    description: "Lets a write take away its author's own access.",
  },
};
