// What one decision remembers must never outlast it, nor hide another spelling of a key.
import { describe, expect, test } from 'vitest';
import { defineOperator, PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

const asks = (Condition) => new PBAC(policy(allow({ Condition })));
const hidden = (name, value, rest = {}) => Object.defineProperty(rest, name, { value });

describe('a bound key wins once another key has found its head in the request', () => {
  const pbac = asks({ StringEquals: { 'doc:id': 'a', 'doc:owner': 'ana' } });
  const request = { action: 'a', context: { doc: { id: 'a', owner: 'ana' } } };

  test.each([
    ['flat', { 'doc:owner': 'bo' }],
    ['with another separator', { 'doc.owner': 'bo' }, true],
    ['in another letter case', { DOC: { Owner: 'bo' } }],
    ['flat, and not enumerable', hidden('doc:owner', 'bo', { other: 1 })],
    [
      'from a proxy that lists no names',
      new Proxy({}, { get: (_, name) => (name === 'doc:owner' ? 'bo' : undefined) }),
    ],
    [
      'among many names',
      {
        ...Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`k${at}`, at])),
        'DOC:OWNER': 'bo',
      },
    ],
    ['as absent', { doc: { owner: null } }],
  ])('%s', (_, context, isAnotherKey = false) =>
    expect(pbac.with({ context }).evaluate(request)).toBe(isAnotherKey),
  );

  test('also when it is bound after the first decision', () => {
    const context = { user: {} };
    const view = pbac.with({ context });
    expect(view.evaluate(request)).toBe(true);
    context['Doc:Owner'] = 'bo';
    expect(view.evaluate(request)).toBe(false);
  });
});

test('three heads in turn keep their own values', () => {
  const keys = ['a:x', 'b:x', 'c:x', 'a:y', 'c:y', 'b:y', 'a:z'];
  const pbac = asks({ StringEquals: Object.fromEntries(keys.map((key) => [key, key])) });
  const holder = (head) => ({ x: `${head}:x`, y: `${head}:y`, z: `${head}:z` });
  const view = pbac.with({ context: { b: holder('b') } });
  expect(
    view.evaluate({ action: 'a', context: { a: holder('a'), b: holder('c'), c: holder('c') } }),
  ).toBe(true);
});

test.each([
  ['allowed', 'open', 'allow', 2],
  ['denied', 'locked', 'explicit-deny', 1],
  ['denied by an unreadable value', {}, 'explicit-deny', 1],
])('an audit runs each getter and operator once: %s', (_, state, decision, count) => {
  const calls = [];
  const same = (value) => value;
  const Counted = defineOperator({
    readPolicy: same,
    readRequest: same,
    test: (_, name) => calls.push(name) > 0,
  });
  const statements = [
    allow({ Condition: { Counted: { 'doc:id': 'first' } } }),
    allow({ Condition: { Counted: { 'doc:id': 'second' } } }),
    deny({
      Condition: { StringEquals: { 'doc:state': 'locked' }, Counted: { 'doc:id': 'third' } },
    }),
  ];
  const events = [];
  const pbac = new PBAC(policy(...statements), {
    conditions: { Counted },
    onDecision: (event) => events.push(event),
  });
  const doc = {
    id: 1,
    get state() {
      calls.push('getter');
      return state;
    },
  };
  pbac.evaluate({ action: 'a', context: { doc } });
  expect(calls).toEqual([...new Set(calls)]);
  expect([events[0].decision, events[0].statements.length]).toEqual([decision, count]);
  expect(events[0].statements).toEqual(pbac.explain({ action: 'a', context: { doc } }).statements);
});

test.each(['evaluate', 'explain', 'evaluateAsync'])(
  '%s runs each getter once, whichever statements and boundaries read it',
  async (method) => {
    const calls = [];
    const counted = (entries) =>
      Object.defineProperties(
        {},
        Object.fromEntries(
          Object.entries(entries).map(([name, value]) => [
            name,
            { enumerable: true, get: () => (calls.push(name), value) },
          ]),
        ),
      );
    const Condition = {
      StringEquals: { 'doc:owner': '${user:id}', 'req:via': 'web' },
      // The fast path cannot compare this value, and hands it to the general path.
      NumericLessThan: { 'doc:size': 9 },
      StringLike: { 'doc:owner': '${user:id}*' },
    };
    const pbac = new PBAC(policy(allow({ Condition })), {
      boundaries: [policy(allow({ Condition }))],
    });
    const doc = counted({ owner: 'ana', size: '7', unread: 1 });
    const context = counted({ doc, user: counted({ id: 'ana' }), 'req:via': 'web', unused: 1 });
    const answer = await pbac[method]({ action: 'a', context });
    expect(answer.allowed ?? answer).toBe(true);
    expect(calls.sort()).toEqual(['doc', 'id', 'owner', 'req:via', 'size', 'user']);
  },
);

describe('nothing of one decision reaches the next', () => {
  const pbac = asks({ StringEquals: { 'doc:owner': '${user:id}' } });
  const owned = { action: 'a', context: { doc: { owner: 'ana' }, user: { id: 'ana' } } };

  test('be it a key', () =>
    expect([owned, { action: 'a' }, owned].map((request) => pbac.evaluate(request))).toEqual([
      true,
      false,
      true,
    ]));

  test('or a bound value, or a principal', () => {
    const named = new PBAC(policy(allow({ Principal: { User: 'ana' } })));
    expect(named.evaluate({ action: 'a', principal: { User: 'ana' } })).toBe(true);
    expect(named.evaluate({ action: 'a' })).toBe(false);
    expect(pbac.with({ context: owned.context }).evaluate({ action: 'a' })).toBe(true);
    expect(pbac.evaluate({ action: 'a' })).toBe(false);
  });

  test('or a limit that was passed, or an error', () => {
    const tight = new PBAC(pbac.toJSON().policies, { limits: { work: 3 } });
    expect([tight.evaluate(owned), pbac.evaluate(owned)]).toEqual([false, true]);
    expect(() => pbac.evaluate({ ...owned, action: 7 })).toThrow(TypeError);
    expect([pbac.evaluate({ action: 'a' }), pbac.evaluate(owned)]).toEqual([false, true]);
  });
});
