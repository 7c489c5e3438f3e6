import { describe, expect, test } from 'vitest';
import { defineCatalog } from '../../src/index.js';
import { Directory, memoryStore } from '../../src/roles/index.js';
import { allowing, can, define, denying, dump, open, refusal, rigged } from './support.js';

async function setUp(options) {
  const store = rigged();
  const acme = open({ store, ...options }).tenant('acme');
  await define(acme, 'viewer', 'doc:read');
  await define(acme, 'editor', 'doc:edit', ['viewer']);
  await acme.assign('ana', ['editor']);
  return { store, acme };
}

const names = (count) => Array.from({ length: count }, (_, place) => `n${place}`);
const chain = (count) =>
  names(count).map((name, place) => ({ name, inherits: place ? [`n${place - 1}`] : [] }));

test.each([
  ['cycle', '"viewer" → "editor" → "viewer"', (t) => t.putRole('viewer', { inherits: ['editor'] })],
  ['cycle', '"new" → "new"', (t) => t.putRole('new', { inherits: ['new'] })],
  ['not-found', 'no role "nil"', (t) => t.putRole('new', { inherits: ['viewer', 'nil'] })],
  ['not-found', 'no policy "nil"', (t) => t.putRole('viewer', { policies: ['nil'] })],
  ['not-found', 'no role "Viewer"', (t) => t.assign('bo', ['viewer', 'Viewer'])],
  ['not-found', 'no policy "nil"', (t) => t.attach('ana', ['nil'])],
  ['not-found', 'no role "edtor"', (t) => t.unassign('ana', ['editor', 'edtor'])],
  ['not-found', 'no policy "nil"', (t) => t.detach('ana', ['nil'])],
  ['in-use', 'role "viewer"', (t) => t.deletePolicy('viewer')],
  ['in-use', 'role "editor"', (t) => t.deleteRole('viewer')],
  ['in-use', 'user "ana"', (t) => t.deleteRole('editor')],
  ['conflict', 'exists already', (t) => t.putRole('viewer', {}, { ifRevision: null })],
  ['conflict', 'has changed', (t) => t.deleteUser('ana', { ifRevision: 'old' })],
  ['conflict', 'has changed', (t) => t.setBoundary([], { ifRevision: '' })],
  ['limit-exceeded', '1000 role names', (t) => t.assign('ana', names(1001))],
  ['limit-exceeded', '1000 role names', (t) => t.assign('ana', names(1000))],
  ['limit-exceeded', '100 policies', (t) => t.setBoundary(names(101).map(() => allowing('*')))],
  ['limit-exceeded', '16 levels', (t) => t.import({ format: 1, roles: chain(18) })],
  ['limit-exceeded', '16 levels', (t) => t.import({ format: 1, roles: chain(9000).reverse() })],
])('refuses with %s (%s), and changes nothing', async (code, message, write) => {
  const { store, acme } = await setUp();
  const before = await dump(store);
  await refusal(write(acme), code, message);
  expect(await dump(store)).toEqual(before);
});

test.each([
  ['Did you mean "inherits"?', (t) => t.putRole('new', { inherit: ['viewer'] })],
  ['Expected an object of role', (t) => t.putRole('viewer', Promise.resolve({}))],
  ['Expected a list of role names', (t) => t.assign('ana', 'viewer')],
  ['Expected a list of policy names', (t) => t.putRole('new', { policies: null })],
  ['Did you mean "ifRevision"?', (t) => t.putRole('new', {}, { ifrevision: 'a' })],
  ['"ifRevision" must be', (t) => t.putRole('new', {}, { ifRevision: 1 })],
  ['policy name must be', (t) => t.putPolicy('', allowing('a:b'))],
  ['"a\\u001b[0m" has a control', (t) => t.putRole('a\x1b[0m', {})],
  ['"limit" must be', (t) => t.listUsers({ limit: 0 })],
  ['"limit" must be', (t) => t.listPolicies({ limit: 1001 })],
])('rejects bad arguments: %s', async (message, call) => {
  await expect(call((await setUp()).acme)).rejects.toThrow(message);
});

test.each([
  [{ store: undefined }, '"store" must be'],
  [{ boundary: [] }, 'Unknown option "boundary"'],
  [{ boundaries: [{}] }, 'Invalid policy'],
  [{ maxAge: Infinity }, '"maxAge" must be'],
  [{ maxAge: '5' }, '"maxAge" must be'],
  [{ timeout: 0 }, '"timeout" must be'],
  [{ cache: { user: 1 } }, 'Did you mean "users"?'],
  [{ onError: true }, '"onError" must be'],
  [{ warnings: { nil: 'off' } }, 'Unknown warning code'],
])('refuses the options %j at set-up', (options, message) => {
  expect(() => new Directory({ store: memoryStore(), ...options })).toThrow(message);
});

test('validates a policy as an upload, and gives its warnings', async () => {
  const catalog = defineCatalog({ actions: { 'doc:read': {}, 'doc:edit': {} } });
  const { acme } = await setUp({ catalog, warnings: { 'allow-all': 'error' } });
  await expect(
    acme.putPolicy('viewer', JSON.stringify(allowing('doc:raed'))),
  ).rejects.toMatchObject({
    name: 'PolicyError',
    diagnostics: [{ code: 'unknown-action', line: 1 }],
  });
  await expect(acme.putPolicy('viewer', allowing('*'))).rejects.toMatchObject({
    name: 'PolicyError',
  });
  expect((await acme.getPolicy('viewer')).document).toEqual(allowing('doc:read'));
  const bytes = Buffer.from(`// why\n${JSON.stringify(allowing('doc:edit'))}`);
  const { revision, diagnostics } = await acme.putPolicy('viewer', bytes);
  expect(diagnostics).toMatchObject([{ code: 'comment' }]);
  expect((await acme.listPolicies({ after: 'editor' })).items).toEqual([
    { name: 'viewer', shared: false, document: allowing('doc:edit'), revision },
  ]);
});

test('a role cannot lengthen the chain of its heirs past the limit', async () => {
  const { acme } = await setUp();
  await acme.import({ format: 1, roles: chain(17) });
  await refusal(acme.putRole('n0', { inherits: ['viewer'] }), 'limit-exceeded', '"n16"');
});

test('a caller with too many roles or policies is refused, not cut short', async () => {
  const { acme } = await setUp();
  const policies = names(1000).map((name) => ({ name, document: allowing('a:b') }));
  await acme.import({ format: 1, policies, roles: names(1000).map((name) => ({ name })) });
  await acme.attach('ana', names(1000));
  await acme.assign('bo', ['editor', ...names(999)]);
  await refusal(acme.for('ana'), 'limit-exceeded', 'policies for one caller');
  await refusal(acme.for('bo'), 'limit-exceeded', 'roles for one caller');
});

test('a caller with too many bytes of policies is refused before they are compiled', async () => {
  const { acme } = await setUp();
  const document = allowing('a:b', { Resource: names(70).map((name) => name + 'é'.repeat(4000)) });
  await acme.import({ format: 1, policies: names(10).map((name) => ({ name, document })) });
  await acme.attach('ana', names(10));
  await refusal(acme.for('ana'), 'limit-exceeded', 'bytes of policies');
});

test('attaches and detaches, and deletes from the top down', async () => {
  const { acme } = await setUp();
  await acme.putPolicy('ban', denying('*'));
  await acme.attach('ana', ['ban', 'ban']);
  expect(await can(acme, 'ana', 'doc:read')).toBe(false);
  await refusal(acme.deletePolicy('ban'), 'in-use');
  await acme.detach('ana', ['ban']);
  expect(await can(acme, 'ana', 'doc:read')).toBe(true);
  await acme.unassign('stranger', ['viewer']);
  expect((await acme.listUsers()).items).toMatchObject([
    { id: 'ana', roles: ['editor'], policies: [] },
  ]);
  const deleted = [acme.deleteUser('ana'), acme.deleteRole('editor'), acme.deletePolicy('editor')];
  expect(await Promise.all([...deleted, acme.deleteUser('ana')])).toEqual([
    true,
    true,
    true,
    false,
  ]);
  expect(await can(acme, 'ana', 'doc:read')).toBe(false);
});

test('a revision holds for one write, and does not come back', async () => {
  const { acme } = await setUp();
  const { revision } = await acme.putUser('bo', { roles: ['viewer'] }, { ifRevision: null });
  await acme.assign('bo', ['editor'], { ifRevision: revision });
  await acme.deleteUser('bo');
  await acme.putUser('bo', { roles: ['viewer'] });
  await refusal(acme.assign('bo', ['editor'], { ifRevision: revision }), 'conflict');
});

test('a write keeps what it was given, though the caller changes it', async () => {
  const { acme } = await setUp();
  const [roles, document] = [['viewer'], allowing('a:b')];
  const writes = [acme.assign('bo', roles), acme.putPolicy('new', document)];
  roles.push('editor');
  document.Statement[0].Action = '*';
  await Promise.all(writes);
  expect(await acme.rolesOf('bo')).toEqual(['viewer']);
  expect((await acme.getPolicy('new')).document).toEqual(allowing('a:b'));
});

test('a polluted Object.prototype grants nothing', async () => {
  const { acme } = await setUp();
  const roles = ['editor'];
  const pollution = { roles, inherits: roles, policies: roles, claims: { roles }, user: 'ana' };
  for (const [name, value] of Object.entries(pollution))
    Object.defineProperty(Object.prototype, name, { value, writable: true, configurable: true });
  let held;
  try {
    await acme.putRole('plain', {});
    await acme.import({ format: 1, users: [{ id: 'bo' }] });
    await acme.assign('bo', ['plain']);
    held = [await acme.rolesOf('bo'), await can(acme, 'bo', 'doc:edit')];
  } finally {
    for (const name of Object.keys(pollution)) delete Object.prototype[name];
  }
  expect(held).toEqual([['plain'], false]);
});

describe('when another process writes just before the commit', () => {
  const assign = (d) => d.tenant('acme').assign('ana', ['spare']);
  const remove = (d) => d.deleteRole('spare');
  const extend = (d) => d.tenant('own').putRole('spare', { inherits: ['spare'] });
  const fallBack = (d) =>
    d
      .tenant('own')
      .import({ format: 1, users: [{ id: 'bo', roles: ['spare'] }] }, { replace: true });

  test.each([
    ['in-use', remove, assign],
    ['not-found', assign, remove],
    ['in-use', remove, extend],
    ['cycle', extend, remove],
    ['in-use', remove, fallBack],
    ['not-found', fallBack, remove],
  ])('the later write is refused with %s (%#)', async (code, late, early) => {
    const store = rigged();
    const other = open({ store: store.inner });
    await other.putRole('spare', {});
    await other.tenant('own').putRole('spare', {});
    await other.tenant('own').assign('bo', ['spare']);
    store.once('before', 'commit', () => early(other));
    await refusal(late(open({ store })), code);
  });

  test('a replacing import also removes the user who came between', async () => {
    const { store, acme } = await setUp();
    store.once('before', 'commit', () =>
      open({ store: store.inner }).tenant('acme').putUser('bo', {}),
    );
    await acme.import({ format: 1 }, { replace: true });
    expect(await acme.getUser('bo')).toBeUndefined();
  });

  test('a write that never wins gives up', async () => {
    const store = { ...memoryStore(), commit: async () => false };
    await refusal(open({ store, timeout: 20 }).putRole('a', {}), 'conflict', 'Try again');
  });
});
