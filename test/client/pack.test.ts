import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StringMatches } from '../../conditions/index.js';
import { packActions, unpackActions } from '../../src/client/index.js';
import { PBAC } from '../../src/index.js';
import * as any from '../support/arbitraries.js';
import { allow, deny, policy } from '../support/policies.js';

const having = (Action) => new PBAC(Action.length > 0 ? policy(allow({ Action })) : []);
const roundTrip = (pbac, numbers) => unpackActions(packActions(pbac, numbers), numbers);
const NUMBERS = { 'doc:read': 0, 'doc:edit': 1, 'job:run': 9, 'job:read': 23 };

describe('what is packed', () => {
  const gold = { Condition: { StringEquals: { 'user:plan': 'gold' } } };
  const owner = { Condition: { StringEquals: { 'user:id': '${doc:owner}' } } };
  const custom = { Condition: { Today: { 'user:plan': [{ day: 1 }] } } };
  const regex = { Condition: { StringMatches: { 'user:plan': 'g.*' } } };
  const staff = { Principal: { Role: 'staff' } };
  const user = (plan) => ({ context: { user: { id: 'ana', plan } } });
  const role = (Role) => ({ principal: { Role } });
  const bare = (rest) => ({ Effect: 'Allow', Action: '*', ...rest });

  test.each([
    [true, 'no resource', [bare()]],
    [true, 'a star among the resources', [allow({ Resource: ['a', '*'] })]],
    [true, 'NotAction', [{ Effect: 'Allow', NotAction: 'b' }]],
    [false, 'some resources', [allow({ Resource: ['', 'doc/*'] })]],
    [false, 'NotResource', [bare({ NotResource: 'secret' })]],
    [true, 'every field', [allow({ Field: '*' })]],
    [false, 'some fields', [allow({ Field: 'name' })]],
    [false, 'NotField', [allow({ NotField: 'pay' })]],
    [true, 'a Deny of another action', [allow(), deny({ Action: 'b' })]],
    [false, 'a Deny of one resource', [allow(), deny({ Resource: 'secret' })]],
    [false, 'a Deny of one field', [allow(), deny({ Field: 'pay' })]],
    [
      false,
      'an Allow that holds while a key is absent',
      [allow({ Condition: { Null: { k: true } } })],
    ],
    [true, 'an Allow that bound values meet', [allow(gold)], user('gold')],
    [false, 'an Allow that bound values fail', [allow(gold)], user('free')],
    [false, 'a Deny on an unbound key', [allow(), deny(gold)]],
    [
      false,
      'a Deny on a key that the bound object lacks',
      [allow(), deny(gold)],
      { context: { user: { id: 'ana' } } },
    ],
    [
      true,
      'a Deny on a key bound as null',
      [allow(), deny(gold)],
      { context: { 'user:plan': null } },
    ],
    [
      true,
      'a Deny that bound values rule out',
      [allow(), deny({ ...gold, Resource: 'x' })],
      user('free'),
    ],
    [false, 'a Deny on an unreadable value', [allow(), deny(gold)], user({})],
    [
      false,
      'a Deny on a lazy value',
      [allow(), deny(gold)],
      { context: { user: async () => ({}) } },
    ],
    [false, 'a Deny with an unbound variable', [allow(), deny(owner)], user('free')],
    [true, 'everyone', [allow({ Principal: '*' })]],
    [true, 'a bound principal that is listed', [allow(staff)], role('staff')],
    [false, 'NotPrincipal with none bound', [allow({ NotPrincipal: staff.Principal })]],
    [false, 'a Deny of some principal', [allow(), deny(staff)]],
    [true, 'a Deny of another than the bound principal', [allow(), deny(staff)], role('guest')],
    [false, 'an Allow under a custom operator', [allow(regex)], user('gold')],
    [false, 'a Deny under a custom operator', [allow(), deny(custom)], user('gold')],
    [true, 'a custom operator that cannot matter', [allow(), allow(custom), allow(regex)]],
  ])('%s: %s', (...[isPacked, , statements, bound = {}]) => {
    const conditions = { Today: () => false, StringMatches };
    const pbac = new PBAC(policy(...statements), { conditions }).with(bound);
    expect(roundTrip(pbac, { a: 0 })).toEqual(isPacked ? ['a'] : []);
  });

  test('every boundary must allow as widely', () => {
    const within = (...boundaries) => roundTrip(new PBAC(policy(allow()), { boundaries }), NUMBERS);
    const docs = policy(allow({ Action: 'doc:*' }));
    expect(within(docs, policy(allow({ Action: '*:read' })))).toEqual(['doc:read']);
    expect(within(docs, policy(allow(), deny({ Resource: 'x' })))).toEqual([]);
    expect(within([])).toEqual([]);
  });

  test('nothing that a limit denies', () => {
    const limited = (limits) => roundTrip(new PBAC(policy(allow()), { limits }), NUMBERS);
    expect(limited({ requestString: 7 })).toEqual(['job:run']);
    expect(limited({ work: 1 })).toEqual([]);
  });

  test('evaluate allows a packed action in every request', () => {
    const packed = { plainly: 0, byBinding: 0 };
    const wide = any
      .statement()
      .map((statement) =>
        Object.fromEntries(
          Object.entries(statement).filter(([name]) => !name.endsWith('Resource')),
        ),
      );
    const narrow = fc
      .tuple(
        fc.array(fc.oneof(wide, any.statement()), { minLength: 1, maxLength: 4 }),
        fc.boolean(),
      )
      .map(([statements, isOpen]) => policy(...statements, ...(isOpen ? [allow()] : [])));
    const setup = fc.oneof(any.setup, {
      arbitrary: fc.record({ policies: narrow, boundaries: fc.array(narrow, { maxLength: 1 }) }),
      weight: 4,
    });
    const requests = fc.array(any.request, { minLength: 12, maxLength: 12 });
    const property = fc.property(setup, any.request, requests, (given, bound, asked) => {
      const pbac = new PBAC(given.policies, { boundaries: given.boundaries });
      const view = pbac.with({ context: bound.context, principal: bound.principal });
      const [plain, viewed] = [pbac, view].map((engine) => {
        const actions = roundTrip(engine, NUMBERS);
        for (const request of asked)
          expect(engine.allowedActions(request, actions)).toEqual(actions);
        return actions;
      });
      expect(viewed).toEqual(expect.arrayContaining(plain));
      packed.plainly += plain.length;
      packed.byBinding += viewed.length - plain.length;
    });
    fc.assert(property, { seed: any.SEED, numRuns: Number(process.env.PROPERTY_RUNS ?? 800) });
    expect(packed.plainly).toBeGreaterThan(500);
    expect(packed.byBinding).toBeGreaterThan(30);
  });
});

describe('the claim', () => {
  // Computed apart from this library. They must read the same in every release.
  test.each([
    ['AfHR', []],
    ['AQE-Hw', ['doc:read']],
    ['AQICvYw', ['doc:edit', 'job:run']],
    ['AQMCgFzO', ['doc:read', 'doc:edit', 'job:run', 'job:read']],
  ])('%s holds %j', (claim, actions) => {
    expect(unpackActions(claim, NUMBERS)).toEqual(actions);
    expect(packActions(having(actions), NUMBERS)).toBe(claim);
  });

  test('an old one stays right as actions are added, retired and reordered', () => {
    const claim = packActions(having(['*']), NUMBERS);
    const later = { 'job:run': 9, 'doc:share': 2, 'doc:read': 0, 'job:stop': 500 };
    expect(unpackActions(claim, later)).toEqual(['job:run', 'doc:read']);
  });

  test('any set of numbers comes back, from base64url text', () => {
    const number = fc.oneof(fc.nat(40), fc.nat(16_383), fc.constant(16_383));
    const entries = fc.uniqueArray(fc.tuple(number, fc.boolean()), { selector: ([at]) => at });
    const property = fc.property(entries, (list) => {
      const numbers = Object.fromEntries(list.map(([at]) => [`a${at}`, at]));
      const held = list.filter(([, has]) => has).map(([at]) => `a${at}`);
      const claim = packActions(having(held), numbers);
      expect(Buffer.from(claim, 'base64url').toString('base64url')).toBe(claim);
      expect(unpackActions(claim, numbers)).toEqual(held);
    });
    fc.assert(property, { seed: any.SEED, numRuns: 100 });
  });

  test('malformed text grants nothing', () => {
    const claim = packActions(having(['*']), NUMBERS);
    const alphabet = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_+/= é'];
    const laterFormat = 'AgMCgMcS';
    const malformed = [
      ...[undefined, null, 1, true, {}, [claim], 'Administrato', 'AQ', '_'.repeat(1e6)],
      ...[`${claim}=`, ` ${claim}`, `${claim}\n`, `${claim}AAAA`, laterFormat],
      ...[...claim].flatMap((char, at) => [
        claim.slice(0, at),
        ...alphabet
          .filter((other) => other !== char)
          .map((other) => claim.slice(0, at) + other + claim.slice(at + 1)),
      ]),
    ];
    expect(malformed.filter((text) => unpackActions(text, NUMBERS).length > 0)).toEqual([]);
  });
});

test.each([
  [{ a: 1, b: 1 }, '"a" and "b" both have the number 1.'],
  [{ a: 0, b: -0 }, '"a" and "b" both have the number 0.'],
  [{ 'doc:read': 0, 'Doc:Read': 1 }, '"doc:read" and "Doc:Read" are the same action.'],
  ...[-1, 1.5, NaN, '1', null, 16_384].map((a) => [{ a }, '"a" needs a whole number from 0 to']),
  ...['doc:*', '', ' a'].map((name) => [{ [name]: 0 }, 'is not the name of one action']),
  ...[['a'], new Map([['a', 0]]), undefined].map((numbers) => [numbers, 'Expected an object']),
])('the numbers %j are refused', (numbers, message) => {
  expect(() => packActions(having(['*']), numbers)).toThrow(message);
  expect(() => unpackActions('', numbers)).toThrow(message);
});

test('packActions needs a PBAC', () => {
  for (const other of [undefined, policy(allow()), Promise.resolve(having(['*']))])
    expect(() => packActions(other, NUMBERS)).toThrow('needs a PBAC');
});
