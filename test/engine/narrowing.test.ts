import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { compare } from '../../src/analysis/index.js';
import { createClient } from '../../src/client/index.js';
import { filterFields } from '../../src/fields/index.js';
import { guard } from '../../src/guards/fetch.js';
import { defineCatalog, PBAC, PolicyError } from '../../src/index.js';
import { planQuery, toMongo } from '../../src/query/index.js';
import { Directory, memoryStore } from '../../src/roles/index.js';
import * as any from '../support/arbitraries.js';
import { allow, deny, policy } from '../support/policies.js';

const ownDocs = policy(
  allow({
    Action: 'doc:read',
    NotField: 'salary',
    Condition: { StringEquals: { 'doc:owner': '${user:id}' } },
  }),
);
const about = (owner, action = 'doc:read') => ({ action, context: { doc: { owner } } });

describe.each([
  ['a document', (document) => document],
  ['a list of documents', (document) => [document]],
  ['a PBAC', (document) => new PBAC(document)],
  ["a PBAC's own boundary", (document) => new PBAC(policy(allow()), { boundaries: [document] })],
])('a boundary that is %s', (_, asBoundary) => {
  const wide = new PBAC(policy(allow())).with({ context: { user: { id: 'ana' } } });
  const narrow = wide.with({ boundaries: [asBoundary(ownDocs)] });
  const answers = (ask) => [about('ana'), about('bo'), about('ana', 'doc:edit')].map(ask);
  const NARROW = [true, false, false];

  test('narrows the new view, and no other', () => {
    expect(answers((request) => narrow.evaluate(request))).toEqual(NARROW);
    expect(answers((request) => wide.evaluate(request))).toEqual([true, true, true]);
  });

  test('grants nothing', () =>
    expect(
      new PBAC([]).with({ boundaries: [asBoundary(policy(allow()))] }).evaluate(about('ana')),
    ).toBe(false));

  test('cannot be undone by a later view, or by add', () => {
    for (const later of [
      {},
      { boundaries: [] },
      { boundaries: [policy(allow())] },
      { context: { user: { id: 'bo' } } },
    ])
      expect(answers((request) => narrow.with(later).evaluate(request))).toEqual(NARROW);
    const bare = new PBAC([]).with({ boundaries: [asBoundary(ownDocs)] });
    expect(() => bare.add(policy(allow()))).toThrow('A view cannot take policies');
  });

  test('is named by explain', () =>
    expect(narrow.explain(about('bo'))).toMatchObject({
      allowed: false,
      boundary: expect.any(Number),
    }));

  test('loads the lazy entries that it reads', async () => {
    const ask = (owner) =>
      narrow.evaluateAsync({ action: 'doc:read', context: { doc: async () => ({ owner }) } });
    expect([await ask('ana'), await ask('bo')]).toEqual([true, false]);
  });

  test('holds in a snapshot, with the bound values that only it reads', () => {
    const snapshot = JSON.parse(JSON.stringify(narrow));
    expect(answers((request) => PBAC.fromJSON(snapshot).evaluate(request))).toEqual(NARROW);
    expect(
      answers(({ action, context }) => createClient(snapshot).can(action, '', context)),
    ).toEqual(NARROW);
  });

  test('holds in field filters', () =>
    expect(filterFields(narrow, about('ana'), { title: 't', salary: 1 })).toEqual({ title: 't' }));

  test('holds in row filters', () => {
    const columns = { 'doc:owner': { column: 'owner', type: 'string' } };
    const filterOf = (pbac) =>
      toMongo(planQuery(pbac, { action: 'doc:read', resource: '', columns }));
    const same = new PBAC(ownDocs).with({ context: { user: { id: 'ana' } } });
    expect(filterOf(narrow)).toEqual(filterOf(same));
    expect(filterOf(narrow)).not.toEqual(filterOf(wide));
  });

  test('holds in proofs', () => {
    const reading = policy(allow({ Action: 'doc:read' }));
    expect([narrow, wide].map((view) => compare(view, reading).result)).toEqual([
      'within',
      'exceeds',
    ]);
  });
});

test('a narrowed view decides and explains as an engine that was built with the boundary', () => {
  const requests = fc.array(any.request, { minLength: 5, maxLength: 5 });
  const property = fc.property(
    any.setup,
    any.documents,
    any.request,
    requests,
    (setup, extra, { context }, asked) => {
      const build = (boundaries) =>
        new PBAC(setup.policies, any.optionsOf({ ...setup, boundaries })).with({ context });
      const built = build([...setup.boundaries, extra]);
      const prebuilt = new PBAC(extra, any.optionsOf({ ...setup, boundaries: [] }));
      for (const boundary of [extra, prebuilt]) {
        const view = build(setup.boundaries).with({ boundaries: [boundary] });
        expect(view.toJSON()).toEqual(built.toJSON());
        for (const request of asked) expect(view.explain(request)).toEqual(built.explain(request));
      }
    },
  );
  fc.assert(property, { seed: any.SEED, numRuns: 100 });
});

test("a directory's view keeps its user and its audit log", async () => {
  const onDecision = vi.fn();
  const directory = new Directory({ store: memoryStore(), onDecision });
  await directory.putPolicy('all', policy(allow()));
  await directory.attach('ana', ['all']);
  const forKey = (await directory.for('ana')).with({ boundaries: [ownDocs] });
  expect([forKey.evaluate(about('ana')), forKey.evaluate(about('bo'))]).toEqual([true, false]);
  expect(
    onDecision.mock.calls.map(([{ allowed, principal }]) => [allowed, principal.User]),
  ).toEqual([
    [true, 'ana'],
    [false, 'ana'],
  ]);
  expect((await directory.for('ana')).evaluate(about('bo'))).toBe(true);
  await directory.close();
});

test('a PBAC as a boundary is not read again, and what is added to it counts, behind a guard too', async () => {
  const readPolicy = vi.fn((value) => value);
  const conditions = { Any: { readPolicy, readRequest: () => 1, test: () => true } };
  const scope = new PBAC(policy(allow({ Condition: { Any: { 'req:Method': 'x' } } })), {
    conditions,
  });
  const policies = new PBAC(policy(allow())).with({ boundaries: [scope] });
  const app = guard({ policies }, () => new Response('ok'));
  const status = async () => (await app(new Request('http://localhost/Admin'))).status;
  expect([await status(), readPolicy.mock.calls.length]).toEqual([200, 1]);
  scope.add(policy(deny({ Resource: '/admin' })));
  expect(await status()).toBe(403);
});

describe('scopes in one list', () => {
  const [read, edit] = ['doc:read', 'doc:edit'].map((Action) => policy(allow({ Action })));
  const allowedWith = (...boundaries) =>
    new PBAC(policy(allow()))
      .with({ boundaries })
      .allowedActions({}, ['doc:read', 'doc:edit', 'doc:delete']);

  test('allow what any of them allows, be they documents or engines', () => {
    for (const scopes of [
      [read, edit],
      [new PBAC(read), new PBAC(edit)],
      [new PBAC(read), edit],
    ])
      expect(allowedWith(scopes)).toEqual(['doc:read', 'doc:edit']);
    expect(allowedWith([new PBAC(read)])).toEqual(['doc:read']);
    expect(allowedWith([])).toEqual([]);
  });

  test('cannot hold an engine with boundaries of its own', () =>
    expect(() => allowedWith([new PBAC(read, { boundaries: [edit] }), edit])).toThrow('by itself'));
});

describe('a PBAC as a boundary must read its policies as the view would', () => {
  const catalog = defineCatalog({
    actions: { 'doc:read': {} },
    keys: { 'key:revoked': { type: 'boolean', required: true } },
  });
  const unlessRevoked = policy(allow(), deny({ Condition: { Bool: { 'key:revoked': true } } }));
  const view = new PBAC(policy(allow()), { catalog });

  test('with the same required keys', () => {
    expect(() => view.with({ boundaries: [new PBAC(unlessRevoked)] })).toThrow(
      'requires the key "key:revoked"',
    );
    const narrow = view.with({ boundaries: [new PBAC(unlessRevoked, { catalog })] });
    expect(
      [{}, { key: { revoked: false } }].map((context) =>
        narrow.evaluate({ action: 'doc:read', context }),
      ),
    ).toEqual([false, true]);
  });

  test('also after policies were added to it', () => {
    const scope = new PBAC(policy(allow()));
    expect(view.with({ boundaries: [scope] }).evaluate({ action: 'doc:read' })).toBe(true);
    scope.add(unlessRevoked);
    expect(() => view.with({ boundaries: [scope] })).toThrow('requires the key');
  });

  test('with the same operators', () => {
    const [Yes, No] = [() => true, () => false];
    const withOperator = (Mine) => new PBAC(policy(allow()), { conditions: { Mine } });
    expect(() => withOperator(Yes).with({ boundaries: [withOperator(No)] })).toThrow('"Mine"');
    expect(
      withOperator(Yes)
        .with({ boundaries: [withOperator(Yes)] })
        .evaluate({ action: 'a' }),
    ).toBe(true);
  });
});

describe('on a restored view', () => {
  const stored = new PBAC(policy(allow({ Condition: { StringEquals: { 'user:id': 'ana' } } })))
    .with({ context: { user: { id: 'ana', banned: true } }, principal: { Role: 'guest' } })
    .toJSON();
  const views = [PBAC.fromJSON(stored), PBAC.fromJSON(stored).with({ context: { doc: {} } })];
  const isAllowed = (view, ...boundaries) =>
    boundaries
      .reduce((one, boundary) => one.with({ boundaries: [boundary] }), view)
      .evaluate({ action: 'a' });

  test.each([{ Condition: { Bool: { 'user:banned': true } } }, { Principal: { Role: 'guest' } }])(
    'what the snapshot left out still arms a Deny on %j',
    (rest) => {
      const boundary = policy(allow(), deny(rest));
      for (const view of views) {
        expect(isAllowed(view, boundary)).toBe(false);
        expect(isAllowed(view, new PBAC(boundary))).toBe(false);
        expect(isAllowed(view, policy(allow()), boundary)).toBe(false);
      }
    },
  );

  test('what it holds, or never had, can be read', () => {
    const Condition = { StringEquals: { 'user:id': 'ana' }, Null: { 'doc:locked': true } };
    for (const view of views) expect(isAllowed(view, policy(allow({ Condition })))).toBe(true);
  });
});

describe('bad boundaries', () => {
  const catalog = defineCatalog({ actions: { 'doc:read': {} } });
  const pbac = new PBAC(policy(allow()), { catalog });

  test.each([undefined, null, ownDocs, new PBAC(ownDocs), Promise.resolve([])])(
    '%o is no list',
    (boundaries) => expect(() => pbac.with({ boundaries })).toThrow('"boundaries" must be a list'),
  );

  test.each([
    [undefined],
    [{}],
    [[new PBAC(ownDocs), {}]],
    [Promise.resolve(ownDocs)],
    [policy(allow({ Action: 'doc:raed' }))],
  ])('the entry %o is refused with its position', (entry) => {
    const narrowing = () => pbac.with({ boundaries: [new PBAC([]), entry] });
    expect(narrowing).toThrow(PolicyError);
    expect(narrowing).toThrow(/boundary 1/i);
  });

  test.each([{ context: {} }, { principal: null }])('a view with %j is refused', (bound) =>
    expect(() => pbac.with({ boundaries: [new PBAC(ownDocs).with(bound)] })).toThrow(
      'cannot be a view',
    ),
  );

  test('a PBAC in place of the options is refused', () =>
    expect(() => pbac.with(new PBAC(ownDocs))).toThrow('with({ boundaries: [pbac] })'));

  test('an empty list of documents allows nothing', () =>
    expect(pbac.with({ boundaries: [[]] }).evaluate({ action: 'doc:read' })).toBe(false));
});

test('a joined scope follows what is added to it, also in a snapshot', () => {
  const [wide, narrow] = [new PBAC(policy(allow())), new PBAC(ownDocs)];
  const joined = () => new PBAC(policy(allow())).with({ boundaries: [[wide, narrow]] });
  const [view, stored] = [joined(), joined()];
  const request = { action: 'doc:delete' };
  expect([view.evaluate(request), stored.evaluate(request)]).toEqual([true, true]);
  wide.add(policy(deny({ Action: 'doc:delete' })));
  expect([view.evaluate(request), PBAC.fromJSON(stored.toJSON()).evaluate(request)]).toEqual([
    false,
    false,
  ]);
});

test('the constructor says that it takes no PBAC as a boundary', () =>
  expect(() => new PBAC(ownDocs, { boundaries: [[new PBAC(ownDocs)]] })).toThrow(
    'Only with({ boundaries })',
  ));
