import { runInNewContext } from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { PBAC } from '../../src/index.js';
import { allow, deny, outcomeOf, policy } from '../support/policies.js';

const equalsX = (key, context) => outcomeOf({ StringEquals: { [key]: 'x' } }, context);
const isNull = (key, context) => outcomeOf({ Null: { [key]: true } }, context);

class Row {
  #owner = 'x';
  get owner() {
    return this.#owner;
  }
  get broken() {
    throw new Error('broken');
  }
  destroy() {
    this.#owner = 'destroyed';
  }
}

test.each([
  ['doc:owner', { doc: new Row() }, 'match'],
  ['DOC:OWNER', { doc: new (class extends Row {})() }, 'match'],
  ['owner', new Row(), 'match'],
  ['doc:broken', { doc: new Row() }, 'unreadable'],
  ['doc:destroy', { doc: new Row() }, 'unreadable'],
  ['doc:a', { doc: Object.assign(Object.create(null), { A: 'x' }) }, 'match'],
  ['doc:a', { doc: Object.create({ A: 'x' }) }, 'match'],
  [
    'doc:a',
    { doc: new Proxy({}, { get: (_, name) => (name === 'a' ? 'x' : undefined) }) },
    'match',
  ],
  ['doc:a', { doc: new Map([['a', 'x']]) }, 'unreadable'],
  ['doc:a', { doc: new URLSearchParams('a=x') }, 'unreadable'],
  ['a', new Headers({ a: 'x' }), 'unreadable'],
  ['doc:a', { doc: [{ a: 'x' }] }, 'unreadable'],
  ['doc:a', { doc: [[{ a: 'x' }], []] }, 'unreadable'],
  ['doc:tags.owner', { doc: { tags: new Set(['y', new Row()]) } }, 'unreadable'],
  ['doc:tags.a.b', { doc: { tags: [{}, { A: [{ b: 1 }] }] } }, 'unreadable'],
  ['doc:tags.a', { doc: { tags: [{ b: 'x' }, { a: null }] } }, 'no-match'],
  ['doc:tags.a', { doc: { tags: [{ a: 'y' }] }, 'doc:tags.a': 'x' }, 'match'],
  ['doc:a', { doc: { a: 'x' }, 'doc:a': 'x' }, 'match'],
  ['doc:a', { doc: { a: 'x' }, 'doc:a': 'y' }, 'unreadable'],
  ['doc:a', { doc: { a: 'x' }, 'doc:a': null }, 'match'],
  ['doc:a', { doc: { a: null, A: 'x' } }, 'no-match'],
  ['doc:toString', { doc: { toString: 'x' } }, 'match'],
  ['doc:__proto__.a', JSON.parse('{"doc":{"__proto__":{"a":"x"}}}'), 'match'],
  ['doc:größe', { doc: { GRÖßE: 'x' } }, 'match'],
  ['a', 'text', 'unreadable'],
  ['a', Promise.resolve({ a: 'x' }), 'unreadable'],
])('%s in %o: %s', (key, context, outcome) => expect(equalsX(key, context)).toBe(outcome));

test.each([
  ['doc:constructor', new Row()],
  ['doc:CONSTRUCTOR', new Row()],
  ['doc:constructor.name', new Row()],
  ['doc:hasOwnProperty', runInNewContext('({})')],
  ['doc:length', ['x']],
  ['doc:0', ['x']],
  ['doc:length', [{ a: 'x' }]],
  ['doc:a', []],
  ['doc:size', new Set()],
  ['doc:0', new Uint8Array(1)],
  ['doc:getTime', new Date()],
])('%s is no key of %o', (key, doc) => expect(isNull(key, { doc })).toBe('match'));

test('the members of a list cannot slip past a set prefix', () => {
  const context = { user: { groups: [{ name: 'banned' }] } };
  for (const prefix of ['ForAnyValue', 'ForAllValues']) {
    const Condition = { [`${prefix}:StringEquals`]: { 'user:groups.name': 'staff' } };
    expect(outcomeOf(Condition, context)).toBe('unreadable');
  }
});

test('a polluted Object.prototype gives no key, principal or element', () => {
  const pbac = new PBAC(
    policy(
      allow({ Condition: { Bool: { 'user:admin': true } } }),
      allow({ Principal: { Role: 'root' } }),
    ),
  );
  const pollution = {
    admin: true,
    user: { admin: true },
    'user:admin': true,
    Role: 'root',
    NotResource: '*',
  };
  const ask = () =>
    [{}, { user: {} }, { user: new Row() }].map((context) =>
      pbac.evaluate({ action: 'a', context, principal: {} }),
    );
  ask();
  Object.assign(Object.prototype, pollution);
  try {
    const denying = new PBAC(policy(allow(), { Effect: 'Deny', Action: '*' }));
    expect([...ask(), denying.evaluate({ action: 'a' })]).toEqual([false, false, false, false]);
  } finally {
    for (const name of Object.keys(pollution)) delete Object.prototype[name];
  }
});

describe('with', () => {
  const home = new PBAC(policy(allow({ Resource: '${user:id}' })));
  const idOf = (pbac, context) =>
    ['ana', 'bo'].find((resource) => pbac.evaluate({ action: 'a', resource, context }));
  const spellings = (id) => [
    { user: { id } },
    { 'user:id': id },
    { USER: { Id: id } },
    { 'User:ID': id },
  ];

  test('a bound key wins in any spelling, also when it is bound as absent', () => {
    for (const id of ['ana', null, undefined]) {
      for (const context of spellings(id)) {
        for (const given of spellings('bo'))
          expect(idOf(home.with({ context }), given)).toBe(id ?? undefined);
      }
    }
    expect(
      idOf(home.with({ context: { user: undefined } }), { user: { id: 'bo' } }),
    ).toBeUndefined();
  });

  test('other keys come from the request, and the engine stays unbound', () => {
    expect(idOf(home.with({ context: { user: { name: 'x' } } }), { user: { id: 'bo' } })).toBe(
      'bo',
    );
    expect(idOf(home, {})).toBeUndefined();
  });

  test('a later view cannot undo an earlier one', () => {
    expect(
      idOf(home.with({ context: { 'USER:ID': 'ana' } }).with({ context: { user: { id: 'bo' } } })),
    ).toBe('ana');
  });

  test('a request cannot add to a bound principal', () => {
    const pbac = new PBAC(policy(allow({ Principal: { Role: 'admin' } })));
    const request = { action: 'a', principal: { Role: 'admin' } };
    expect(pbac.with({}).evaluate(request)).toBe(true);
    expect(
      pbac
        .with({ principal: { User: 'ana' } })
        .with({ principal: request.principal })
        .evaluate(request),
    ).toBe(false);
  });

  test("a view sees its engine's new policies, and takes none itself", () => {
    const pbac = new PBAC(policy(allow()));
    const view = pbac.with({});
    expect(view.evaluate({ action: 'a' })).toBe(true);
    pbac.add(policy(deny()));
    expect(view.evaluate({ action: 'a' })).toBe(false);
    expect(() => view.add(policy(allow()))).toThrow('A view cannot take policies');
  });
});

describe('lazy entries', () => {
  const owns = { StringEquals: { 'doc:owner': 'x', 'DOC:owner': 'x' } };
  const ask = (statements, context) =>
    new PBAC(policy(...statements)).evaluateAsync({ action: 'a', resource: 'r', context });

  test('are unreadable in a synchronous call, even for Null, and are not run', () => {
    const doc = vi.fn();
    for (const entry of [doc, Promise.resolve({}), { then: doc, owner: 'x' }]) {
      expect([
        isNull('doc', { doc: entry }),
        isNull('doc:owner', { doc: entry }),
        equalsX('doc:owner', { doc: entry }),
      ]).toEqual(Array(3).fill('unreadable'));
    }
    expect(doc).not.toHaveBeenCalled();
  });

  test('run once', async () => {
    const doc = vi.fn(async () => new Row());
    expect(
      await ask(
        [allow({ Condition: owns }), deny({ Condition: { Null: { 'doc:owner': true } } })],
        { doc },
      ),
    ).toBe(true);
    expect(doc).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['another Allow suffices', [allow({ Condition: owns }), allow()], true],
    ['a Deny settles it', [allow({ Condition: owns }), deny()], false],
    ['nothing allows', [deny({ Condition: owns })], false],
    ['the resource differs', [allow({ Resource: '*x', Condition: owns })], false],
    ['a later condition fails', [allow({ Condition: { ...owns, Bool: { flag: true } } })], false],
  ])('do not run when %s', async (_, statements, allowed) => {
    const doc = vi.fn();
    expect(await ask(statements, { doc })).toBe(allowed);
    expect(doc).not.toHaveBeenCalled();
  });

  test('run for a Deny, and from a bound context', async () => {
    const pbac = new PBAC(policy(allow(), deny({ Condition: owns })));
    const answer = (owner) =>
      pbac.with({ context: { doc: () => ({ owner }) } }).evaluateAsync({ action: 'a' });
    expect([await answer('x'), await answer('y')]).toEqual([false, true]);
  });

  test('never include a method', async () => {
    const row = new Row();
    expect(
      await ask([allow({ Condition: { Null: { 'doc:destroy': true } } })], {
        doc: async () => row,
      }),
    ).toBe(false);
    expect(await ask([allow({ Condition: { Null: { destroy: true } } })], row)).toBe(false);
    expect(row.owner).toBe('x');
  });

  test('pass their failure on, but only if they were needed', async () => {
    const context = () => ({ doc: Promise.reject(new Error('database down')) });
    await expect(ask([allow({ Condition: owns })], context())).rejects.toThrow('database down');
    expect(await ask([allow()], context())).toBe(true);
  });

  test('may come from a getter that gives a new promise each time', async () => {
    const context = {
      get doc() {
        return Promise.resolve({ owner: 'x' });
      },
    };
    expect(await ask([allow({ Condition: owns })], context)).toBe(true);
  });
});
