import { describe, expect, test, vi } from 'vitest';
import { currentPBAC, guard, UnauthenticatedError } from '../../src/guards/handler.js';
import { AccessDeniedError, PBAC } from '../../src/index.js';
import { callContract } from './call-contract.js';
import { allow, deny, policy } from '../support/policies.js';

const engine = (...statements) => new PBAC(policy(...statements));
const policies = engine(allow({ Action: 'doc:read', Resource: 'doc/1' }));
const options = { policies, action: 'doc:read', resource: (id) => `doc/${id}` };

test('a method keeps its this, arguments, name and length', async () => {
  const service = {
    policies,
    read: guard(
      {
        ...options,
        policies() {
          return this.policies;
        },
      },
      function read(id, more) {
        return [this, id, more];
      },
    ),
  };
  expect(await service.read(1, 'x')).toEqual([service, 1, 'x']);
  expect([service.read.name, service.read.length]).toEqual(['read', 2]);
});

test('a refused call rejects, and the handler does not run', async () => {
  const handler = vi.fn();
  const denied = await guard(options, handler)(2).catch((error) => error);
  expect(denied).toBeInstanceOf(AccessDeniedError);
  expect(denied).toMatchObject({ status: 403, explanation: { resource: 'doc/2' } });
  const unknown = guard({ ...options, policies: () => undefined }, handler);
  await expect(unknown(1)).rejects.toThrow(UnauthenticatedError);
  const broken = guard({ ...options, context: () => Promise.reject() }, handler);
  await expect(broken(1)).rejects.toThrow(/failed without an error/);
  expect(handler).not.toHaveBeenCalled();
});

test("onDenied's result replaces the rejection, unless there is none", async () => {
  const handler = vi.fn();
  const onDenied = async ({ status }, id) => (id === 2 ? status : undefined);
  const read = guard({ ...options, onDenied }, handler);
  expect(await read(2)).toBe(403);
  await expect(read(3)).rejects.toThrow(AccessDeniedError);
  expect(handler).not.toHaveBeenCalled();
});

test('a callback may give any kind of promise', async () => {
  const later = (value) => () => ({ then: (done) => setImmediate(done, value) });
  const pbac = engine(allow(), deny({ Condition: { Bool: { 'user:banned': true } } }));
  const run = (banned) =>
    guard(
      { policies: later(pbac), action: later('a:b'), context: later({ user: { banned } }) },
      () => 'ok',
    )();
  expect(await run(false)).toBe('ok');
  await expect(run(true)).rejects.toThrow(AccessDeniedError);
});

test('public matches the resource', async () => {
  const read = guard({ ...options, policies: () => null, public: 'doc/free/**' }, () => 'ok');
  expect(await read('free/a')).toBe('ok');
  await expect(read('free/../a')).rejects.toThrow(UnauthenticatedError);
});

test('calls that overlap each get their own engine', async () => {
  const bound = {
    policies: engine(allow({ Action: 'a:run' }), allow({ Principal: { User: 'ana' } })),
  };
  const run = guard({ ...bound, action: 'a:run', principal: (User) => ({ User }) }, async () => {
    await new Promise(setImmediate);
    return currentPBAC().evaluate({ action: 'a:more' });
  });
  expect(await Promise.all([run('ana'), run('bo')])).toEqual([true, false]);
  expect(currentPBAC).toThrow(/within a guarded function/);
});

describe('lazy entries', () => {
  const isOpen = { Condition: { Bool: { 'doc:open': true } } };
  const run = (pbac, context, handler = () => 'ok') =>
    guard({ policies: pbac, action: { all: ['a:one', 'a:two'] }, context }, handler)();

  test.each([
    ['a function', (load) => [engine(allow(isOpen)), { doc: load }]],
    ['a thenable', (load) => [engine(allow(isOpen)), { doc: { then: (done) => done(load()) } }]],
    ['a frozen context', (load) => [engine(allow(isOpen)), Object.freeze({ doc: load })]],
    ["the engine's own", (load) => [engine(allow(isOpen)).with({ context: { doc: load } })]],
  ])('%s loads once for each call', async (_name, make) => {
    const load = vi.fn(() => ({ open: true }));
    const [pbac, context] = make(load);
    const again = () => currentPBAC().evaluateAsync({ action: 'a:three' });
    expect([await run(pbac, context, again), load.mock.calls.length]).toEqual([true, 1]);
    expect([await run(pbac, context, again), load.mock.calls.length]).toEqual([true, 2]);
  });

  test('a class keeps its getters, and its methods are never called', async () => {
    const destroy = vi.fn();
    class Context {
      #user = { id: 'ana' };
      doc = () => ({ open: true });
      get user() {
        return this.#user;
      }
      destroy() {
        destroy();
      }
    }
    const Condition = { ...isOpen.Condition, StringEquals: { 'USER:id': 'ana' } };
    expect(await run(engine(allow({ Condition })), new Context())).toBe('ok');
    const hostile = engine(allow(), deny({ Condition: { Null: { destroy: false } } }));
    await expect(run(hostile, new Context())).rejects.toThrow(AccessDeniedError);
    expect(destroy).not.toHaveBeenCalled();
  });

  test('a Deny waits for its entry', async () => {
    const pbac = engine(allow(), deny(isOpen));
    expect(await run(pbac, { doc: async () => ({ open: false }) })).toBe('ok');
    await expect(run(pbac, { doc: async () => ({ open: true }) })).rejects.toThrow(
      AccessDeniedError,
    );
  });

  test('a rejected promise that no policy needs does no harm', async () => {
    expect(await run(engine(allow()), () => ({ doc: Promise.reject(new Error()) }))).toBe('ok');
  });
});

test.each([
  [{ policies: policy(allow()) }, /"policies" must be a PBAC/],
  [{ resorce: 'a' }, /Did you mean "resource"/],
  [{ action: undefined }, /"action" must be/],
  [{ action: '' }, /"action" must be/],
  [{ action: { all: [] } }, /one or more/],
  [{ action: { any: 'a:b' } }, /one or more/],
  [{ action: { all: ['a:b'], any: ['a:b'] } }, /"action" must be/],
  [{ resource: undefined }, /"resource" must be a string/],
  [{ context: [] }, /"context" must be an object, not a list/],
  [{ principal: 'secret' }, /"principal" must be an object, not a string\.$/],
  [{ context: Promise.resolve({}) }, /"context" is a promise/],
  [{ onDenied: 403 }, /"onDenied" must be a function/],
  [{ public: true }, /public glob/],
])('the options %j throw at set-up', (bad, message) => {
  expect(() => guard({ ...options, ...bad }, () => {})).toThrow(message);
});

test('an action and a handler are needed, and public needs a resource', () => {
  expect(() => guard({ policies }, () => {})).toThrow(/needs an "action"/);
  expect(() => guard({ policies, action: 'a:b', public: '*' }, () => {})).toThrow(/"resource"/);
  expect(() => guard(() => {}, options)).toThrow(/guard\(options, handler\)/);
});

callContract((options, id) =>
  guard({ ...(!options.request && { action: 'a:b' }), ...options }, () => currentPBAC())({
    id,
  }).catch((error) => (error.status === 403 ? 'denied' : 'failed')),
);
