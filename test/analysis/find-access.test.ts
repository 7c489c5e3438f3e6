import { expect, test } from 'vitest';
import { findAccess } from '../../src/analysis/index.js';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

const policies = policy(
  allow({ Sid: 'Org', Resource: 'org/${user:org}/*' }),
  deny({ Action: 'billing:*', Resource: 'org/7/*' }),
  deny({ Field: 'salary' }),
);

test('finds a request, with the value that a variable needs', () => {
  expect(findAccess(policies, { action: 'billing:*', resource: 'org/42/*' })).toEqual({
    result: 'found',
    request: { action: 'billing:x', resource: 'org/42/x', context: { 'user:org': '42' } },
    statement: { document: 0, index: 0, sid: 'Org' },
  });
});

test.each([
  [{ action: 'billing:*', resource: 'org/7/*' }, 'none'],
  [{ action: ['billing:*', 'doc:read'], resource: 'org/7/*' }, 'found'],
  [{ resource: 'user/*' }, 'none'],
  [{ field: 'salary' }, 'none'],
  [{ field: 'sal*' }, 'found'],
  [{}, 'found'],
])('%j: %s', (query, result) => {
  expect(findAccess(policies, query).result).toBe(result);
});

test('a view asks for one caller, and keeps its boundaries', () => {
  const pbac = new PBAC(policies, { boundaries: [policy(allow({ Action: 'doc:*' }))] });
  const view = pbac.with({ context: { user: { org: 1 } } });
  expect(findAccess(view, { resource: 'org/42/*' }).result).toBe('none');
  expect(findAccess(view, { action: 'job:*' }).result).toBe('none');
  expect(findAccess(view).request).toEqual({ action: 'doc:x', resource: 'org/1/x' });
});

test('a spent limit is not "none"', () => {
  expect(findAccess(policies, { resource: 'user/*' }, { steps: 50 }).result).toBe('unknown');
});

test.each([
  [{ actions: 'a' }, 'Did you mean "action"?'],
  [{ action: [] }, 'must be a pattern'],
  [{ resource: null }, 'must be a pattern'],
  [{ resource: '${' }, 'malformed variable'],
  [{ action: 'biling:*' }, 'matches none in the catalog'],
])('refuses the query %j', (query, message) => {
  const catalog = { actions: { 'billing:pay': {} } };
  expect(() => findAccess(policies, query, { catalog })).toThrow(message);
});
