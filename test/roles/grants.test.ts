import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineCatalog, PBAC } from '../../src/index.js';
import { Directory, memoryStore, policyOf } from '../../src/roles/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { allowing, dump, open, refusal } from './support.js';

const roleCan = async (scope, action, resource = 'doc/1') =>
  (await scope.forRoles(['editor'])).evaluate({ action, resource });

test('grants make one ordinary policy, and never mix their actions and resources', async () => {
  const acme = open().tenant('acme');
  await acme.grant('editor', ['doc:edit', 'doc:read'], ['doc/*', 'home/${user:id}']);
  await acme.grant('editor', ['doc:read'], ['wiki/*']);
  await acme.revoke('editor', ['DOC:Edit'], ['doc/*']);
  expect((await acme.getRole('editor')).policies).toEqual(['grants:editor']);
  expect((await acme.getPolicy('grants:editor')).document.Statement).toEqual([
    { Effect: 'Allow', Action: ['doc:read'], Resource: ['doc/*', 'wiki/*'] },
    { Effect: 'Allow', Action: ['doc:edit', 'doc:read'], Resource: ['home/${user:id}'] },
  ]);
  await acme.revoke('editor', ['doc:edit'], ['home/${user:id}']);
  await acme.revoke('editor', ['doc:*']);
  expect([(await acme.getRole('editor')).policies, await acme.getPolicy('grants:editor')]).toEqual([
    [],
    undefined,
  ]);
});

test.each([
  ['a wildcard action', (t) => t.grant('editor', ['doc:*'], ['doc/*']), 'grants:editor'],
  ['a wider resource', (t) => t.grant('editor', ['doc:edit']), 'grants:editor'],
  ['another policy, for one resource', allowing('doc:edit', { Resource: 'doc/7' })],
  ['a condition', allowing('doc:edit', { Condition: { Bool: { mfa: true } } })],
  ['a variable', allowing('doc:edit', { Resource: '${user:id}' })],
  ['NotAction', policy({ Effect: 'Allow', NotAction: 'doc:read' })],
  ['a Deny that has a condition', policy(allow(), deny({ Condition: { Bool: { mfa: false } } }))],
  ['a Deny on a part', policy(allow(), deny({ Resource: 'doc/legal-*' }))],
])(
  'revoke refuses while the role would still allow it through %s',
  async (_, other, culprit = 'other') => {
    const store = memoryStore();
    const acme = open({ store }).tenant('acme');
    await acme.putPolicy('other', typeof other === 'function' ? allowing('a:b') : other);
    await acme.putRole('base', { policies: ['other'] });
    await acme.putRole('editor', { inherits: ['base'] });
    await acme.grant('editor', ['doc:edit'], ['doc/*']);
    if (typeof other === 'function') await other(acme);
    const before = await dump(store);
    await refusal(
      acme.revoke('editor', ['doc:edit'], ['doc/*']),
      'in-use',
      `through the policy "${culprit}"`,
    );
    expect(await dump(store)).toEqual(before);
  },
);

test.each([
  allowing('doc:read'),
  allowing('doc:edit', { Resource: 'wiki/*' }),
  policy({ Effect: 'Allow', NotAction: 'doc:*' }),
  policyOf(['doc:*', '!doc:edit']),
])('revoke passes beside a policy that does not allow it (%#)', async (other) => {
  const directory = open();
  await directory.putPolicy('other', other);
  await directory.putRole('editor', { policies: ['other'] });
  await directory.grant('editor', ['doc:edit'], ['doc/*']);
  await directory.revoke('editor', ['doc:edit'], ['doc/*']);
  expect(await roleCan(directory, 'doc:edit')).toBe(false);
});

test('after a revoke that passed, nothing it names is allowed, and all else is as before', async () => {
  const pattern = fc.string({ unit: fc.constantFrom(...'ab*?'), minLength: 1, maxLength: 2 });
  const pair = fc.tuple(
    pattern.map((text) => `x:${text}`),
    pattern,
  );
  const texts = ['', 'a', 'b', 'aa', 'ab', 'ba', 'aba'];
  const requests = texts.flatMap((action) =>
    texts.map((resource) => ({ action: `x:${action}`, resource })),
  );
  const seen = { passed: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.array(pair, { minLength: 1, maxLength: 3 }),
    pair,
    async (grants, [action, resource]) => {
      const directory = new Directory({ store: memoryStore() });
      for (const granted of grants) await directory.grant('editor', [granted[0]], [granted[1]]);
      const before = await directory.forRoles(['editor']);
      const code = await directory
        .revoke('editor', [action], [resource])
        .catch((error) => error.code);
      expect([undefined, 'in-use']).toContain(code);
      seen[code ? 'refused' : 'passed']++;
      const [after, revoked] = [
        await directory.forRoles(['editor']),
        new PBAC(policyOf([action], [resource])),
      ];
      expect(requests.filter((request) => after.evaluate(request))).toEqual(
        requests.filter(
          (request) => before.evaluate(request) && (code || !revoked.evaluate(request)),
        ),
      );
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 150 });
  expect(Math.min(seen.passed, seen.refused)).toBeGreaterThan(20);
});

test("a tenant's grant extends a shared role for that tenant, and cannot revoke what is shared", async () => {
  const directory = open();
  const acme = directory.tenant('acme');
  await directory.grant('editor', ['doc:read']);
  await acme.grant('editor', ['doc:edit']);
  expect([await roleCan(acme, 'doc:read'), await roleCan(acme, 'doc:edit')]).toEqual([true, true]);
  expect(await roleCan(directory.tenant('other'), 'doc:edit')).toBe(false);
  await refusal(acme.revoke('editor', ['doc:read']), 'in-use', 'shared policy');
  await acme.revoke('editor', ['doc:edit']);
  await directory.revoke('editor', ['doc:read']);
  expect(await roleCan(acme, 'doc:read')).toBe(false);
});

test('grants that were taken off a role do not come back, and reach no other holder', async () => {
  const directory = open();
  await directory.grant('editor', ['doc:purge']);
  await directory.putRole('editor', {});
  await directory.attach('eve', ['grants:editor']);
  await refusal(directory.grant('editor', ['doc:edit']), 'in-use', 'user "eve"');
  await directory.deleteUser('eve');
  await directory.grant('editor', ['doc:edit']);
  expect([await roleCan(directory, 'doc:edit'), await roleCan(directory, 'doc:purge')]).toEqual([
    true,
    false,
  ]);
});

test('a policy of that name that holds more than grants is left alone', async () => {
  const directory = open();
  await directory.grant('editor', ['doc:edit']);
  await directory.putPolicy(
    'grants:editor',
    allowing('doc:edit', { Condition: { Bool: { mfa: true } } }),
  );
  await refusal(directory.grant('editor', ['doc:read']), 'conflict', 'more than plain grants');
});

test('a catalog refuses a misspelt action, and lets a dropped one be revoked', async () => {
  const store = memoryStore();
  await open({ store }).grant('editor', ['doc:gone', 'doc:edit']);
  const directory = open({ store, catalog: defineCatalog({ actions: { 'doc:edit': {} } }) });
  await directory.revoke('editor', ['doc:gone']);
  for (const actions of [['doc:edti'], ['doc:edit', 'doc:edti']]) {
    for (const method of ['grant', 'revoke'])
      await expect(directory[method]('editor', actions)).rejects.toMatchObject({
        name: 'PolicyError',
      });
  }
  await refusal(directory.revoke('edtor', ['doc:edit']), 'not-found');
  expect(await roleCan(directory, 'doc:edit')).toBe(true);
});

test('policyOf denies what starts with "!", wherever it stands', () => {
  const pbac = new PBAC(policyOf(['!users.delete', 'users.*'], ['u/*']));
  const actions = ['users.read', 'users.delete', 'posts.read'];
  expect(pbac.allowedActions({ resource: 'u/1' }, actions)).toEqual(['users.read']);
  expect(pbac.allowedActions({ resource: 'x' }, actions)).toEqual([]);
});

test.each([
  ['The list of actions is empty', () => policyOf([])],
  ['at least one action', () => policyOf('users.*')],
  ['The list of resources is empty', () => policyOf(['a'], [])],
  ['Each action must be', () => policyOf(['!'])],
  ['Each resource must be', () => policyOf(['a'], [undefined])],
  ['cannot start with "!"', () => policyOf(['!!a'])],
  ['cannot start with "!"', () => policyOf(['a'], ['*', '!secret'])],
  ['cannot start with "!"', () => open().grant('editor', ['users.*', '!users.delete'])],
  ['at least one resource', () => open().grant('editor', ['a'], { by: 'bo' })],
])('rejects bad lists: %s', async (message, call) => {
  await expect(async () => call()).rejects.toThrow(message);
});
