// What every HTTP guard must do, over real sockets. The application is in frameworks.ts.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { routeContract } from './route-contract.js';
import { spellingContract } from './spelling-contract.js';
import { sendRaw } from './wire.js';

const engine = (...statements) => new PBAC(policy(...statements));

/** Gives a function that starts the application for one test. */
export function serverFor(framework) {
  const running = [];
  afterEach(() => Promise.all(running.splice(0).map((server) => server.close())));

  return async function serve(options, { inside = (_pbac, route) => route, ...setup } = {}) {
    const reached = [];
    const handle = async (route, pbac) => {
      reached.push(route);
      return String(await inside(pbac, route));
    };
    const server = await framework.start({ guards: [options].flat(), handle, ...setup });
    running.push(server);
    const send = (target, init) => sendRaw(server.port, target, init);
    return { send, reached, status: async (target, init) => (await send(target, init)).status };
  };
}

export function contract(framework) {
  const serve = serverFor(framework);

  describe('one route', () => routeContract(serve, framework));
  describe('spellings', () => spellingContract(serve, framework));

  describe('answers', () => {
    test('an allowed request reaches its handler, and a denied one gets a bare 403', async () => {
      const policies = engine(allow(), deny({ Sid: 'Hidden', Resource: '/docs/2' }));
      const { send, reached } = await serve({ policies });
      expect(await send('/docs/1')).toMatchObject({ status: 200, body: 'doc' });
      const denied = await send('/docs/2');
      expect(denied.status).toBe(403);
      expect(denied.header('content-type')).toMatch(/^application\/problem\+json/);
      expect(JSON.parse(denied.body)).toEqual({
        type: 'about:blank',
        title: 'Forbidden',
        status: 403,
        detail: 'Access is denied.',
      });
      expect(reached).toEqual(['doc']);
    });

    test.each([undefined, null, false])('%s for an engine is a 401', async (nothing) => {
      const resource = vi.fn();
      const { send, reached } = await serve({ policies: async () => nothing, resource });
      expect(JSON.parse((await send('/docs/1')).body)).toMatchObject({ status: 401 });
      expect([reached, resource.mock.calls]).toEqual([[], []]);
    });

    test('a public path runs no callback, and its engine allows nothing', async () => {
      const policies = vi.fn();
      const inside = (pbac) => pbac.evaluate({ action: 'a:b' });
      const { send } = await serve({ policies, public: '/health' }, { inside });
      expect(await send('/health')).toMatchObject({ status: 200, body: 'false' });
      expect(policies).not.toHaveBeenCalled();
    });

    test('an odd id is public if each of its readings is', async () => {
      const { status } = await serve({ policies: () => null, public: ['/docs/**', '/health*'] });
      for (const id of ['1;2', 'CORP%5Cana', 'a%2F%2Fb'])
        expect(await status(`/docs/${id}`)).toBe(200);
      expect(await status('/health%5Ca')).toBe(401);
    });

    test.each(['policies', 'action', 'resource', 'context', 'principal', 'onDenied', 'lazy'])(
      'whatever %s throws or rejects with takes the error path',
      async (name) => {
        let fail;
        const Condition = { Bool: { 'doc:open': true } };
        const policies = engine(name === 'lazy' ? allow({ Condition }) : allow());
        const own = {
          lazy: { context: { doc: () => fail() } },
          onDenied: { policies: engine(deny()), onDenied: () => fail() },
        };
        const { status, reached } = await serve({
          policies,
          ...(own[name] ?? { [name]: () => fail() }),
        });
        for (const thrown of [new Error('no'), undefined, null, false, 0, '', 'route', 'router']) {
          fail = () => Promise.reject(thrown);
          expect(await status('/docs/1')).toBe(599);
          fail = () => {
            throw thrown;
          };
          expect(await status('/docs/1')).toBe(599);
        }
        expect(reached).toEqual([]);
      },
    );

    test.each([
      ['policies', policy(allow())],
      ['policies', true],
      ['resource', undefined],
      ['resource', 7],
      ['action', undefined],
      ['action', { all: [] }],
      ['action', { all: [undefined] }],
      ['action', ['a:b']],
      ['context', 'text'],
      ['principal', 'ana'],
    ])('%s giving %j is an error', async (name, value) => {
      const { status, reached } = await serve({ policies: engine(allow()), [name]: () => value });
      expect([await status('/docs/1'), reached]).toEqual([599, []]);
    });

    test('a principal that the engine would ignore is an error', async () => {
      const policies = engine(allow(), deny({ Principal: { Group: 'guests' } })).with({
        principal: { User: 'ana' },
      });
      const { status, reached } = await serve({ policies, principal: { Group: 'guests' } });
      expect([await status('/docs/1'), reached]).toEqual([599, []]);
    });

    test('an empty text from policies is an unknown caller', async () => {
      const { status } = await serve({ policies: () => '' });
      expect(await status('/docs/1')).toBe(401);
    });

    test('onDenied may answer, also later', async () => {
      const onDenied = async (...args) => {
        await new Promise(setImmediate);
        return framework.answer(...args);
      };
      const { send, reached } = await serve({ policies: engine(deny()), onDenied });
      expect(await send('/docs/1')).toMatchObject({ status: 418, body: 'teapot' });
      expect(reached).toEqual([]);
    });

    test.each([undefined, true, engine(allow())])('onDenied giving %o denies', async (result) => {
      const onDenied = vi.fn(() => result);
      const { status, reached } = await serve({ policies: engine(deny({ Sid: 'No' })), onDenied });
      expect([await status('/docs/1'), reached]).toEqual([403, []]);
      const [denial, ...rest] = onDenied.mock.calls[0];
      expect(denial.explanation.statements).toMatchObject([{ sid: 'No' }]);
      expect(JSON.stringify(denial)).not.toContain('No');
      expect(rest.filter((argument) => typeof argument === 'function')).toEqual([]);
    });
  });

  describe('the question', () => {
    test.each([
      [{ all: ['a:one', 'a:two'] }, 200, ['a:one', 'a:two']],
      [{ all: ['a:one', 'b:one'] }, 403, ['b:one']],
      [{ any: ['b:one', 'a:one'] }, 200, ['a:one']],
      [{ any: ['b:one', 'b:two'] }, 403, ['b:one', 'b:two']],
    ])('%j gives %i, and onDecision hears of %j', async (action, expected, heard) => {
      const events = [];
      const onDecision = (event) => events.push(event.action);
      const policies = new PBAC(policy(allow({ Action: 'a:*' })), { onDecision });
      const { status } = await serve({ policies, action });
      expect([await status('/docs/1'), events]).toEqual([expected, heard]);
    });

    test('a request with many readings is one event, which names the Deny', async () => {
      const events = [];
      const document = policy(allow(), deny({ Sid: 'Admin', Resource: '/admin/*' }));
      const policies = new PBAC(document, { onDecision: (event) => events.push(event) });
      const { send } = await serve({ policies });
      await send('/docs/A%62', { method: 'HEAD' });
      await send('/admin/users');
      expect(events).toMatchObject([
        { allowed: true, action: 'http:GET', resource: '/docs/Ab' },
        { decision: 'explicit-deny', statements: [{ sid: 'Admin', index: 1 }] },
      ]);
    });

    const facts = (ip, secure) => ({
      IpAddress: { 'req:IpAddress': ip },
      Bool: { 'req:SecureTransport': secure },
      StringEquals: { 'req:Method': 'GET', 'req:Path': '/docs/1', 'req:Extra': 'kept' },
      DateGreaterThan: { 'req:CurrentTime': new Date(Date.now() - 60_000).toISOString() },
    });
    const headers = { 'x-forwarded-for': '10.0.0.9', 'x-forwarded-proto': 'https' };

    test('no header, target or context changes the req keys', async () => {
      const { status } = await serve({
        policies: engine(allow({ Condition: facts('127.0.0.1', false) })),
        context: { req: { Extra: 'kept', Method: 'PUT' }, 'REQ:ipaddress': '10.0.0.9' },
      });
      expect(await status('/docs/1?a=b', { headers })).toBe(200);
      expect(await status('https://localhost/docs/1', { headers })).toBe(200);
    });

    test('a proxy counts if the framework, or else the engine, says so', async () => {
      const pbac = engine(allow({ Condition: facts('10.0.0.9', true) }));
      const req = { IpAddress: '10.0.0.9', SecureTransport: true };
      const policies = framework.hasProxySetting ? pbac : pbac.with({ context: { req } });
      const options = { policies, context: { req: { Extra: 'kept' } } };
      const { status } = await serve(options, { trustProxy: true });
      expect(await status('/docs/1', { headers })).toBe(200);
    });

    test('the handler gets the principal, the context and the req keys', async () => {
      const Condition = { StringEquals: { 'user:id': 'ana', 'req:Path': '/docs/1' } };
      const policies = engine(allow({ Principal: { User: 'ana' }, Condition }));
      const inside = (pbac) => pbac.evaluate({ action: 'a:b', context: { user: { id: 'bo' } } });
      const principal = async () => ({ User: 'ana' });
      const context = async () => ({ user: { id: 'ana' } });
      const { send } = await serve({ policies, principal, context }, { inside });
      expect((await send('/docs/1')).body).toBe('true');
    });
  });

  describe('stacked guards', () => {
    const Condition = { StringEquals: { 'doc:owner': '${user:id}' } };

    test('a lazy entry runs once for a request, and only if needed', async () => {
      const policies = engine(allow({ Condition }), allow({ Resource: '/health' }));
      const doc = vi.fn(async () => ({ owner: 'ana' }));
      const shared = { policies, context: () => ({ user: { id: 'ana' }, doc: () => doc() }) };
      const docGuard = { ...shared, action: { all: ['doc:read', 'doc:list'] }, resource: 'doc/1' };
      const inside = (pbac, route) => route === 'doc' && pbac.evaluateAsync({ action: 'a:b' });
      const { send } = await serve(shared, { docGuard, inside });
      expect([(await send('/health')).status, doc.mock.calls.length]).toEqual([200, 0]);
      expect([(await send('/docs/1')).body, doc.mock.calls.length]).toEqual(['true', 1]);
      expect([(await send('/docs/1')).body, doc.mock.calls.length]).toEqual(['true', 2]);
    });

    test("a route guard's context wins, and the outer one fills the rest", async () => {
      const outer = {
        policies: engine(allow()),
        principal: { User: 'ana' },
        context: { user: { id: 'ana' }, doc: { owner: 'nobody' } },
      };
      const policies = engine(allow({ Principal: { User: 'ana' }, Condition }));
      const doc = { owner: 'ana' };
      const { status } = await serve(outer, { docGuard: { policies, context: { doc } } });
      expect(await status('/docs/1')).toBe(200);
      doc.owner = 'bo';
      expect(await status('/docs/1')).toBe(403);
    });

    test('a route guard keeps the boundaries that the outer one has added', async () => {
      const policies = engine(allow());
      const forKey = policies.with({
        boundaries: [engine(allow({ Action: ['http:*', 'doc:read'] }))],
      });
      const statusOf = async (action) =>
        (await serve({ policies: forKey }, { docGuard: { policies, action } })).status('/docs/1');
      expect([await statusOf('doc:read'), await statusOf('doc:delete')]).toEqual([200, 403]);
    });

    test('a route guard holds under a public glob', async () => {
      const outer = { policies: engine(allow()), public: '/docs/*' };
      const { status } = await serve(outer, { docGuard: { policies: engine(deny()) } });
      expect(await status('/docs/1')).toBe(403);
    });
  });
}
