import { model } from './model.js';

export const limits = { documentBytes: 16_384, statements: 50, stars: 5 };

const allow = (...statements) =>
  model.policy(statements.map((statement) => ({ Effect: 'Allow', ...statement })));
const onDocuments = (Action, more) => ({ Action, Resource: 'doc/*', ...more });

const USE_API = { Action: 'api:use', Resource: 'api' };
const USE_CONSOLE = { Action: 'pbac:*' };
const BASICS = ['doc:read', 'doc:create', 'doc:edit', 'doc:share', 'doc:delete'];
const OWN = { StringEquals: { 'doc:owner': '${user:id}' } };
const OWN_DRAFT = { StringEquals: { 'doc:owner': '${user:id}', 'doc:status': 'draft' } };
const PUBLISHED = { StringEquals: { 'doc:status': 'published' } };
const SHARED = { AnyMember: { 'doc:shares': { StringEquals: { userId: '${user:id}' } } } };

/** The same for every tenant. The console shows them as built in, and cannot change them. */
export const SHARED_POLICIES = {
  admin: {
    description: 'All documents, and the console',
    policy: allow(USE_API, onDocuments([...BASICS, 'doc:publish']), USE_CONSOLE),
  },
  publisher: {
    description: "Publish one's own drafts",
    policy: allow(onDocuments('doc:publish', { Condition: OWN_DRAFT })),
  },
};

/** Each tenant gets its own copy of these, to change in the console. */
export const TENANT_POLICIES = {
  viewer: {
    description: 'Read what is published or shared, without the notes',
    policy: allow(
      USE_API,
      onDocuments('doc:read', { NotField: 'notes', Condition: PUBLISHED }),
      onDocuments('doc:read', { NotField: 'notes', Condition: SHARED }),
    ),
  },
  editor: {
    description: "Write one's own documents",
    policy: allow(
      onDocuments('doc:create'),
      onDocuments('doc:read', { Condition: OWN }),
      onDocuments('doc:edit', { Field: 'notes', Condition: OWN }),
      onDocuments(['doc:edit', 'doc:share', 'doc:delete'], { Condition: OWN_DRAFT }),
    ),
  },
};

export const ROLES = {
  viewer: { policies: ['viewer'] },
  editor: { policies: ['editor', 'publisher'], inherits: ['viewer'] },
  admin: { policies: ['admin'] },
};

/** A tenant's plan is its boundary: no role and no upload gets past it. */
export const PLANS = {
  free: allow(USE_API, onDocuments(BASICS), USE_CONSOLE),
  pro: allow(USE_API, onDocuments([...BASICS, 'doc:publish']), USE_CONSOLE),
};
