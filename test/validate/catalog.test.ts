import { expect, test } from 'vitest';
import { defineCatalog, PBAC, PolicyError, validatePolicy } from '../../src/index.js';
import { allow, policy } from '../support/policies.js';

const catalog = defineCatalog({
  actions: {
    'doc:read': { resource: 'doc/*' },
    'doc:list': {},
    'user:read': { resource: ['user/*', 'me'] },
  },
  keys: {
    'user:id': 'string',
    'user:teams': 'string[]',
    'doc:size': 'number',
    'req:IpAddress': 'ip',
    'doc:tag/*': 'string',
  },
});
const one = (elements) => policy(allow({ Action: 'doc:read', Resource: 'doc/*', ...elements }));
const when = (Condition) => one({ Condition });

test.each([
  [one({ Action: 'doc:raed' }), 'unknown-action', 'Action', 'Did you mean "doc:read"?'],
  [one({ Action: ['doc:read', 'dok:*'] }), 'unknown-action', 'Action/1', 'Did you mean "doc:*"?'],
  [
    policy({ Effect: 'Deny', NotAction: 'doc:lst', Resource: '*' }),
    'unknown-action',
    'NotAction',
    'Did you mean "doc:list"?',
  ],
  [one({ Resource: 'docs/*' }), 'resource-mismatch', 'Resource', 'look like "doc/*"'],
  [
    one({ Resource: ['doc/1', 'user/${user:id}'] }),
    'resource-mismatch',
    'Resource/1',
    'look like "doc/*"',
  ],
  [
    one({ Resource: 'doc/${user:passwordHash}' }),
    'unknown-key',
    'Resource',
    'Unknown variable "user:passwordHash"',
  ],
  [
    one({ Resource: 'doc/${user:teams}' }),
    'type-mismatch',
    'Resource',
    'only be a whole condition value',
  ],
  [
    when({ StringEquals: { 'user:ids': 'a' } }),
    'unknown-key',
    'Condition/StringEquals/user:ids',
    'Did you mean "user:id"?',
  ],
  [
    when({ Null: { 'user:passwordHash': true } }),
    'unknown-key',
    'Condition/Null/user:passwordHash',
    'Unknown context key',
  ],
  [
    when({ StringLike: { 'user:id.x': 'a' } }),
    'unknown-key',
    'Condition/StringLike/user:id.x',
    'Unknown context key',
  ],
  [
    when({ StringEquals: { 'user:id': ["$<user:secret, 'a'>"] } }),
    'unknown-key',
    'Condition/StringEquals/user:id/0',
    'Unknown variable',
  ],
  [
    when({ StringEquals: { 'doc:size': '1' } }),
    'type-mismatch',
    'Condition/StringEquals/doc:size',
    '"NumericEquals"',
  ],
  [
    when({ NumericEquals: { 'doc:size': '${user:id}' } }),
    'type-mismatch',
    'Condition/NumericEquals/doc:size',
    'does not fit "NumericEquals"',
  ],
  [
    when({ StringEquals: { 'user:teams': 'a' } }),
    'list-needs-prefix',
    'Condition/StringEquals/user:teams',
    '"ForAnyValue:StringEquals"',
  ],
])('fault %#: $1', (document, code, path, message) => {
  expect(validatePolicy(document).valid).toBe(true);
  expect(validatePolicy(document, { catalog }).diagnostics).toEqual([
    {
      severity: 'error',
      code,
      path: `/Statement/0/${path}`,
      message: expect.stringContaining(message),
    },
  ]);
  expect(() => new PBAC(document, { catalog })).toThrow(PolicyError);
  expect(() => new PBAC([], { catalog, boundaries: [document] })).toThrow(PolicyError);
});

test.each([
  [one({ Action: 'DOC:Read' })],
  [one({ Action: 'doc:*', Resource: 'anything' })],
  [one({ Action: '*:read', Resource: ['m?', 'd*', '${user:id}', '*/7'] })],
  [
    when({
      StringEquals: { 'DOC:TAG/env': '${user:teams}' },
      Null: { 'user:teams': false },
      IpAddress: { 'req:IpAddress': '::1' },
    }),
  ],
  [when({ 'ForAnyValue:StringLike': { 'user:teams': 'size-${doc:size}', 'user:id': 'a' } })],
])('policy %# fits', (document) =>
  expect(validatePolicy(document, { catalog }).diagnostics).toEqual([]),
);

test('an action that none of the resources fits gets a warning', () => {
  expect(validatePolicy(one({ Action: ['doc:read', 'user:read'] }), { catalog })).toMatchObject({
    valid: true,
    diagnostics: [{ code: 'action-without-resource', path: '/Statement/0/Action/1' }],
  });
});

test('a catalog without keys admits none', () => {
  expect(
    validatePolicy(when({ Bool: { k: true } }), { catalog: { actions: catalog.actions } }).valid,
  ).toBe(false);
});

test.each([
  [{ action: {} }, 'Did you mean "actions"?'],
  [{ actions: { 'doc:*': {} } }, 'plain name'],
  [{ actions: { a: {}, A: {} } }, 'twice'],
  [{ actions: { a: { resources: 'x' } } }, 'Did you mean "resource"?'],
  [{ actions: {}, keys: { k: 'strng' } }, 'Did you mean "string"?'],
])('the catalog %j is refused', (definition, message) =>
  expect(() => defineCatalog(definition)).toThrow(message),
);
