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
  ['doc:tags.a', { doc: { tags: [{ b: 'x' }, { a: null }] } }, 'unreadable'],
  ['doc:owner.a', { doc: { owner: 'id' } }, 'unreadable'],
  ['doc:OWNER/a', { doc: { Owner: 7 } }, 'unreadable'],
  ['doc:a', { doc: '{"a":"x"}' }, 'unreadable'],
  ['doc:a', { doc: 'id', 'doc:a': 'x' }, 'match'],
  ['doc:a', { doc: 'id', 'DOC:A': 'x' }, 'match'],
  ['doc:a', { doc: 'id', 'doc:a': null }, 'no-match'],
  ['doc:a', { doc: 'id', DOC: null }, 'unreadable'],
  ['aws:Tag/app.version', { 'aws:Tag/app': 'x' }, 'no-match'],
  ['aws:Tag/app.version', { aws: { 'Tag/app': ['x'] } }, 'no-match'],
  [
    'doc:a',
    {
      doc: new (class {
        *[Symbol.iterator]() {}
      })(),
    },
    'unreadable',
  ],
  ['doc:a', { doc: new WeakMap() }, 'unreadable'],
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
])('%s is no key of %o', (key, doc) => expect(isNull(key, { doc })).toBe('match'));

test.each([
  ['doc:length', ['x']],
  ['doc:length', []],
  ['doc:length', 'x'],
  ['doc:0', ['x']],
  ['doc:0.a', [{ a: 'x' }]],
  ['doc:a', [{ a: null }]],
  ['doc:0', new Uint8Array(1)],
  ['doc:getTime', new Date()],
])('%s cannot be reached in %o, even by Null', (key, doc) =>
  expect(isNull(key, { doc })).toBe('unreadable'),
);

describe('an object made with Object.create', () => {
  const id = Object.create({ toJSON: () => 'x' });
  const collection = Object.create({ *[Symbol.iterator]() {} });

  test('is read as the id that it stands for', () =>
    expect(equalsX('doc:owner', { doc: { owner: id } })).toBe('match'));

  test.each([
    ['doc:owner.banned', { doc: { owner: id } }],
    ['owner:banned', { owner: id }],
    ['OWNER:banned', { owner: id }],
    ['doc:owners.banned', { doc: { owners: [id] } }],
    ['headers:banned', { headers: collection }],
  ])('makes %s unreadable if it is an id or a collection', (key, context) =>
    expect(isNull(key, context)).toBe('unreadable'),
  );

  test('has no keys as the member of a list, if it is an id', () =>
    expect(outcomeOf({ AnyMember: { ids: { Bool: { banned: true } } } }, { ids: [id] })).toBe(
      'unreadable',
    ));

  test.each([id, collection])('is no readable principal (%#)', (principal) => {
    const pbac = new PBAC(policy(allow(), deny({ Principal: { User: 'eve' } })));
    expect(pbac.evaluate({ action: 'a', principal })).toBe(false);
  });

  test('may lack a key, if it only inherits data', () =>
    expect(isNull('doc:banned', { doc: Object.create({ owner: 'x' }) })).toBe('match'));
});

describe('a key through a list', () => {
  const outcomes = (groups) =>
    ['ForAnyValue', 'ForAllValues'].map((prefix) =>
      outcomeOf(
        { [`${prefix}:StringEquals`]: { 'user:groups.name': 'staff' } },
        { user: { groups } },
      ),
    );

  test.each([
    [[], 'no-match', 'match'],
    [[{ name: 'banned' }], 'no-match', 'no-match'],
    [[{ name: 'banned' }, { Name: 'staff' }], 'match', 'no-match'],
    [new Set([{ name: ['staff', 'staff'] }]), 'match', 'match'],
    [[{ name: 'staff' }, {}], 'match', 'unreadable'],
    [[{ name: 'banned' }, { name: null }], 'unreadable', 'no-match'],
    [['staff'], 'unreadable', 'unreadable'],
  ])("is the list of its members' values: %o", (groups, any, all) =>
    expect(outcomes(groups)).toEqual([any, all]),
  );

  test('serves as a variable', () =>
    expect(
      outcomeOf(
        { StringEquals: { 'doc:team': '${user:groups.name}' } },
        { doc: { team: 'b' }, user: { groups: [{ name: 'a' }, { name: 'b' }] } },
      ),
    ).toBe('match'));

  test('reaches a function operator only if every member has it', () => {
    const conditions = { Lacks: (list, value) => !list.includes(value) };
    const outcome = (groups) =>
      outcomeOf({ Lacks: { 'groups.name': 'banned' } }, { groups }, { conditions });
    expect([outcome([{ name: 'a' }]), outcome([{ name: 'a' }, {}])]).toEqual([
      'match',
      'unreadable',
    ]);
  });
});

describe('a list that throws', () => {
  const strict = new Proxy(
    {},
    {
      get: () => {
        throw new Error('no such field');
      },
    },
  );
  const broken = Object.defineProperty([], 0, {
    get: () => {
      throw new Error('getter');
    },
  });

  test.each([[[strict]], [broken]])('is unreadable wherever it is read (%#)', (list) => {
    for (const Condition of [
      { 'ForAnyValue:StringEquals': { list: 'x' } },
      { 'ForAnyValue:StringEquals': { 'list.a': 'x' } },
      { StringEquals: { k: '${list}' } },
      { AnyMember: { list: { Null: { a: false } } } },
    ]) {
      expect(outcomeOf(Condition, { list, k: 'x' })).toBe('unreadable');
      const view = new PBAC(policy(allow(), deny({ Condition }))).with({
        context: { list, k: 'x' },
      });
      expect(PBAC.fromJSON(view.toJSON()).evaluate({ action: 'a' })).toBe(false);
    }
  });

  test('a later member may still match', () =>
    expect(outcomeOf({ 'ForAnyValue:StringEquals': { list: 'x' } }, { list: [strict, 'x'] })).toBe(
      'match',
    ));
});

test.each([Map, Headers, URLSearchParams])('a principal given as %o is unreadable', (Kind) => {
  const pbac = new PBAC(policy(allow(), deny({ Principal: { User: 'eve' } })));
  const principal = new Kind([['User', 'eve']]);
  expect(pbac.evaluate({ action: 'a', principal })).toBe(false);
  expect(PBAC.fromJSON(pbac.with({ principal }).toJSON()).evaluate({ action: 'a' })).toBe(false);
});

describe('the work limit leaves ordinary policies alone', () => {
  const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  const user = Object.fromEntries(times(200, (at) => [`c${at}`, at]));

  test.each([
    ['one absent key', 5000, () => 'user:region'],
    ['different absent keys', 1000, (at) => `user:region${at}`],
  ])('Denies on %s of a wide row', async (_, count, keyOf) => {
    const denies = times(count, (at) =>
      deny({ Condition: { StringEquals: { [keyOf(at)]: `r${at}` } } }),
    );
    const view = new PBAC(policy(allow(), ...denies)).with({ context: { user } });
    expect([view.evaluate({ action: 'a' }), await view.evaluateAsync({ action: 'a' })]).toEqual([
      true,
      true,
    ]);
  });

  test('a lazy entry costs no more than its value, even at the very limit', async () => {
    const allows = times(50, (at) =>
      allow({
        Condition: {
          StringEquals: { 'doc:org': '${user:org}', 'doc:state': 'open', 'user:team': `t${at}` },
        },
      }),
    );
    const [caller, row] = [
      { org: 'o', team: 't49' },
      { org: 'o', state: 'open' },
    ];
    const answers = new Set();
    for (let work = 400; work < 1600; work += 19) {
      const pbac = new PBAC(policy(...allows), { limits: { work } });
      const allowed = pbac.evaluate({ action: 'a', context: { user: caller, doc: row } });
      expect(
        await pbac.evaluateAsync({ action: 'a', context: { user: caller, doc: async () => row } }),
      ).toBe(allowed);
      answers.add(allowed);
    }
    expect(answers.size).toBe(2);
  });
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

  test('that give undefined leave the key to another spelling, as undefined does', async () => {
    const statements = [allow(), deny({ Condition: { Bool: { 'user:banned': true } } })];
    expect(await ask(statements, { user: async () => undefined, User: { banned: true } })).toBe(
      false,
    );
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
