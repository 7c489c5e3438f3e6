import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

const engine = (...statements) => new PBAC(policy(...statements));

const ADMIN_SPELLINGS = [
  ...['/admin/users', '/ADMIN/users', '/Admin/Users', '/admin/users/', '/admin', '/admin/'],
  ...['/%61dmin/users', '/%41dmin/users', '/admin/%75sers', '/admin%2Fusers', '/admin%2fusers'],
  ...['//admin/users', '/admin//users', '/admin/users//', '/./admin/users', '/admin/./users'],
  ...['/docs/../admin/users', '/docs/%2e%2E/admin/users', '/docs/..%2Fadmin/users'],
  ...['/assets/../admin/users', '/assets/..;/admin/users', '/assets/%2e%2e%5cadmin/users'],
  ...['/admin;a/users', '/admin/users;a=b', '/admin;/health', '/admin\\users', '/admin\\users?#'],
  ...['/admin/users?a=/health', '/admin/users#/health', '/admin#', '/admin.json', '/admin./users'],
  ...['/admin/users\xa0', '/admin\xa0', '/admin/users%00', '/admin/users%0A', '*admin/users'],
  ...['http://localhost/admin/users', 'HTTP://localhost:80/ADMIN/users', 'ftp://a/admin/users'],
  ...['http://a@localhost/admin/users', 'http:///admin/users', 'http://localhost//admin/users'],
  ...['http://localhost/health/../admin/users', 'http://localhost;/admin/users', '/Reports/annual'],
  ...['/reports/annual', '/REPORTS/ANNUAL/', '/%52eports/annual'],
];

const KEPT_OUT = ['/admin/*', '/Reports/annual'];
const onPath = (operator, values) => ({ Condition: { [operator]: { 'req:Path': values } } });

/** Each keeps the caller from the admin and report handlers, in another way. */
const WAYS = {
  'a Deny': () => ({ policies: engine(allow(), deny({ Resource: KEPT_OUT })) }),
  'a Deny in other letters': () => ({
    policies: engine(allow(), deny({ Resource: ['/Admin/*', '/reports/ANNUAL/'] })),
  }),
  'a Deny with a variable': () => ({
    policies: engine(allow(), deny({ Resource: ['/${app:area}/*', '${app:report}'] })),
    context: { app: { area: 'Admin', report: '/Reports/annual' } },
  }),
  'a boundary': () => ({
    policies: new PBAC(policy(allow()), {
      boundaries: [policy(allow(), deny({ Resource: KEPT_OUT }))],
    }),
  }),
  NotResource: () => ({
    policies: engine({ Effect: 'Allow', Action: '*', NotResource: KEPT_OUT }),
  }),
  'a condition': () => ({ policies: engine(allow(), deny(onPath('StringLike', KEPT_OUT))) }),
  'a negated condition': () => ({
    policies: engine(allow(onPath('StringNotLike', KEPT_OUT))),
    resource: 'app',
  }),
  'no Allow': () => ({
    policies: engine(allow({ Resource: ['/docs/*', '/assets/*', '/health'] })),
  }),
  'no engine': () => ({ policies: () => undefined, public: ['/health', '/assets/**', '/docs/*'] }),
};

const isKeptOut = (route) => route === 'admin' || route === 'report';

const hex = (char) => `%${char.charCodeAt(0).toString(16)}`;
const mostly = (usual, ...others) =>
  fc.oneof({ weight: 10, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
const respelt = (path) =>
  fc
    .tuple(
      mostly('', 'http://localhost', '/assets/..', '/docs/%2e%2e', '/.'),
      ...[...path].map((char) =>
        char === '/'
          ? mostly('/', '//', '%2F', '\\', '/./', ';/', './')
          : mostly(char, char.toUpperCase(), char.toLowerCase(), hex(char)),
      ),
      fc.constantFrom('', '', '/', '?', '/?a=/health', ';a', '#a', '.a', '/.', '%20'),
    )
    .map((parts) => parts.join(''));
const RANDOM_SPELLINGS = fc.sample(
  fc.oneof(...['/admin', '/admin/users', '/Reports/annual'].map(respelt)),
  { seed: 6, numRuns: 60 },
);

export function spellingContract(serve, { malformed = 400 }) {
  const targets = [...ADMIN_SPELLINGS, ...RANDOM_SPELLINGS];
  const leaksOf = async ({ send, reached }) => {
    const leaks = [];
    for (const target of targets) {
      await send(target);
      if (reached.splice(0).some(isKeptOut)) leaks.push(target);
    }
    return leaks;
  };

  test('without a guard, many spellings reach the handlers', async () => {
    expect((await leaksOf(await serve([]))).length).toBeGreaterThan(10);
  });

  test.each(Object.keys(WAYS))('no spelling gets past %s', async (way) => {
    const app = await serve(WAYS[way]());
    expect(await leaksOf(app)).toEqual([]);
    expect(await app.status('/docs/1')).toBe(200);
  });

  test('a guard within a mounted part judges the whole path', async () => {
    const options = { policies: engine(allow({ Resource: '/users' })), public: ['/', '/users'] };
    const { status } = await serve([], { adminGuard: options });
    expect([await status('/admin/users'), await status('/admin')]).toEqual([403, 403]);
    const policies = engine(allow({ Resource: '/admin/users' }));
    const open = await serve([], { adminGuard: { policies } });
    expect(await open.status('/admin/users')).toBe(200);
    expect(await open.status('http://localhost/admin/users')).toBe(200);
  });

  test.each([
    ['public', { policies: () => undefined, public: '/health' }],
    ['an Allow', { policies: engine(allow({ Resource: '/health' })) }],
  ])('%s for one handler opens no other', async (_name, options) => {
    const { send, reached } = await serve(options);
    for (const target of ['/health', '/HEALTH', '/%68ealth', '/health/', '/health;a', '/health%20'])
      await send(target);
    expect(new Set(reached)).toEqual(new Set(['health']));
  });

  test('a trailing slash does not swap a list for its members', async () => {
    const members = await serve({ policies: engine(allow({ Resource: '/docs/*' })) });
    const list = await serve({ policies: engine(allow({ Resource: '/docs' })) });
    for (const target of ['/docs', '/docs/', '/docs/?a']) {
      await members.send(target);
      await list.send(target);
    }
    expect([members.reached, new Set(list.reached)]).toEqual([[], new Set(['list'])]);
  });

  test('ordinary URLs work', async () => {
    const Resource = [
      '/docs/AbC',
      '/docs/a b',
      '/docs/café',
      '/docs/100%',
      '/docs/a@b.c',
      '/docs/x*',
    ];
    const policies = engine(allow({ Resource }), deny({ Resource: '/Admin/*' }));
    const { send, status } = await serve({ policies, public: '/assets/**' });
    for (const id of ['AbC', 'AbC?a=//..;%', 'a%20b', 'caf%C3%A9', '100%25', 'a%40b.c', 'x%2Fy%3B'])
      expect(await send(`/docs/${id}`), id).toMatchObject({ status: 200, body: 'doc' });
    expect(await status('/assets/Logo%402x.png')).toBe(200);
    expect(await status('/docs/abc')).toBe(403);
    const unguarded = await serve([]);
    expect(await status('/docs/xY/')).toBe(await unguarded.status('/docs/xY/'));
  });

  test('malformed encoding is refused, even on a public path', async () => {
    const { status, reached } = await serve({ policies: engine(allow()), public: '/assets/**' });
    for (const end of ['%', '%zz', '%C3', '%C0%AF', '%ED%A0%80'])
      for (const start of ['/docs/', '/assets/']) expect(await status(start + end)).toBe(malformed);
    expect(reached).toEqual([]);
  });

  const onMethod = (method) => ({ Condition: { StringEquals: { 'req:Method': method } } });
  test.each([
    ['GET is allowed', true, [allow({ Action: 'http:GET' })]],
    ['GET is denied', false, [allow(), deny({ Action: 'http:GET' })]],
    ['only HEAD is allowed', false, [allow({ Action: 'http:HEAD' })]],
    ['HEAD is denied', false, [allow(), deny({ Action: 'http:HEAD' })]],
    ['a condition denies GET', false, [allow(), deny(onMethod('GET'))]],
    ['a condition denies HEAD', false, [allow(), deny(onMethod('HEAD'))]],
  ])('if %s, HEAD reaches the handler: %s', async (_name, reaches, statements) => {
    const { status, reached } = await serve({ policies: engine(...statements) });
    expect(await status('/docs/1', { method: 'HEAD' })).toBe(reaches ? 200 : 403);
    expect(reached).toEqual(reaches ? ['doc'] : []);
  });
}
