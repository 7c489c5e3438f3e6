// What every guard must do, whatever carries the call.
import { expect, onTestFinished, test, vi } from 'vitest';
import { PBAC } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { allow, deny, policy } from '../support/policies.js';

const engine = (...statements) => new PBAC(policy(...statements));

/**
 * `call(options, id)` makes one guarded call that sends `id`. It gives the handler's engine, or else
 * 'denied' or 'failed'.
 */
export function callContract(call) {
  test("the handler's engine keeps up with the time", async () => {
    const end = new Date(Date.now() + 3_600_000);
    const Condition = { DateLessThan: { 'req:CurrentTime': end.toISOString() } };
    const pbac = await call({ policies: engine(allow({ Condition })) }, '1');
    expect(pbac.evaluate({ action: 'a:b' })).toBe(true);
    await null;
    vi.useFakeTimers({ toFake: ['Date'], now: end });
    onTestFinished(() => vi.useRealTimers());
    const context = { req: { CurrentTime: new Date(0) } };
    expect(pbac.evaluate({ action: 'a:b', context })).toBe(false);
  });

  test.each([
    { resource: () => `doc/${undefined}` },
    { resource: async () => `org:${undefined}:doc/1` },
    { resource: () => `doc-${undefined}` },
    { action: () => ({ any: ['doc:read', `doc:${undefined}`] }) },
  ])('a missing value in a template is a failure, unless the caller sent it: %#', async (own) => {
    const options = { policies: engine(allow()), ...own };
    expect(await call(options, '1')).toBe('failed');
    expect(await call(options, 'undefined')).toBeInstanceOf(PBAC);
  });

  test('the word undefined within a name is no failure', async () => {
    const options = { policies: engine(allow()), resource: () => 'doc/undefined-behaviour' };
    expect(await call(options, '1')).toBeInstanceOf(PBAC);
  });

  const owning = engine(allow({ Condition: { StringEquals: { 'doc:owner': '${user:id}' } } }));
  const context = { user: { id: 'ana' } };
  const about = (owner) => ({ action: 'a:b', context: { doc: { owner } } });

  test("guardContext decides the call, and leaves the handler's record to the handler", async () => {
    const withOwner = (owner) => ({
      policies: owning,
      context,
      guardContext: async () => ({ doc: async () => ({ owner }), user: { id: owner } }),
    });
    expect(await call(withOwner('bo'), '1')).toBe('denied');
    const pbac = await call(withOwner('ana'), '1');
    expect([pbac.evaluate(about('ana')), pbac.evaluate(about('bo'))]).toEqual([true, false]);
    expect(pbac.explain(about('bo')).overridden).toBeUndefined();
  });

  test("explain names the key in which a bound record overrode the handler's", async () => {
    const bound = { ...context, doc: { owner: 'ana' } };
    const pbac = await call({ policies: owning, context: bound }, '1');
    expect(pbac.explain(about('bo'))).toMatchObject({ allowed: true, overridden: ['doc:owner'] });
  });

  test('request gives the action, the resource and the record, and runs once', async () => {
    const policies = engine(
      allow({ Action: 'doc:edit', Resource: 'doc/7', Condition: { Bool: { 'doc:open': true } } }),
    );
    const good = { action: 'doc:edit', resource: 'doc/7', context: { doc: { open: true } } };
    const request = vi.fn(async () => good);
    const pbac = await call({ policies, request }, '1');
    expect([request.mock.calls.length, pbac.evaluate({ ...good, context: {} })]).toEqual([
      1,
      false,
    ]);
    for (const change of [{ action: 'doc:read' }, { resource: 'doc/8' }, { context: {} }])
      expect(await call({ policies, request: () => ({ ...good, ...change }) }, '1')).toBe('denied');
  });

  test.each([
    undefined,
    {},
    { action: 'a:b', field: 'salary' },
    { action: 'a:b', resource: undefined },
  ])('the request %j fails the call', async (request) =>
    expect(await call({ policies: engine(allow()), request: () => request }, '1')).toBe('failed'),
  );

  test("a model's request keeps to the caller's tenant", async () => {
    const model = defineModel({
      resources: {
        doc: { tenant: 'orgId', actions: ['read'], attributes: { id: 'string', orgId: 'string' } },
      },
    });
    const from = (orgId) => ({
      policies: engine(allow()),
      context: { user: { tenant: 'acme' } },
      request: () => model.request('doc:read', { id: '1', orgId }),
    });
    const pbac = await call(from('acme'), '1');
    expect(model.for(pbac).can('doc:read', { id: '2', orgId: 'acme' })).toBe(true);
    expect(await call(from('globex'), '1')).toBe('denied');
  });

  test('a guardContext that fails, or is no object, fails the call', async () => {
    for (const guardContext of [() => Promise.reject(new Error('down')), () => 'doc'])
      expect(await call({ policies: engine(allow()), guardContext }, '1')).toBe('failed');
    expect(await call({ policies: engine(deny()), guardContext: () => null }, '1')).toBe('denied');
  });
}
