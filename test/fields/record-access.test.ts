import { describe, expect, test } from 'vitest';
import { allowedFields, deniedFields, filterFields } from '../../src/fields/index.js';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { engine, except, request, thrownBy } from './support.js';

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const wide = (count) => Object.fromEntries(numbered(count, (index) => [`key${index}`, index]));
const record = { id: 1, name: 2, salary: 3 };
const columns = Object.keys(record);

/** Each function, as a way to learn which of the record's fields are allowed. */
describe.each([
  ['filterFields', (pbac, asked) => Object.keys(filterFields(pbac, asked, record))],
  ['allowedFields', (pbac, asked) => allowedFields(pbac, asked, columns)],
  [
    'deniedFields',
    (pbac, asked) => {
      const denied = deniedFields(pbac, asked, record);
      return columns.filter((name) => !denied.includes(name));
    },
  ],
])('%s', (_, fieldsOf) => {
  const junior = deny({ Field: 'salary', Condition: { NumericLessThan: { 'user:level': 3 } } });
  const at = (level) => ({ ...request, context: { user: { level } } });

  test('a Deny limited to fields counts by its condition, and when that is unreadable', () => {
    const pbac = engine(allow(), junior);
    expect(fieldsOf(pbac, at(5))).toEqual(columns);
    for (const level of [1, 'high', () => 5])
      expect(fieldsOf(pbac, at(level))).toEqual(['id', 'name']);
  });

  test('an unreadable Allow grants nothing', () => {
    const pbac = engine(allow({ Field: 'id' }), { ...junior, Effect: 'Allow' });
    expect(fieldsOf(pbac, at(1))).toEqual(['id', 'salary']);
    expect(fieldsOf(pbac, at('low'))).toEqual(['id']);
  });

  test('every boundary must allow a field, and none grants one', () => {
    const boundaries = [policy(allow(), junior), policy(allow({ NotField: 'id' }))];
    expect(fieldsOf(new PBAC(policy(allow()), { boundaries }), at(1))).toEqual(['name']);
    expect(fieldsOf(new PBAC(policy(allow({ Field: 'id' })), { boundaries }), at(5))).toEqual([]);
  });

  test("a view's context and principal win", () => {
    const pbac = engine(allow(), junior, deny({ Field: 'name', Principal: { User: 'bo' } }));
    const view = pbac.with({ context: at(1).context, principal: { User: 'bo' } });
    expect(fieldsOf(view, { ...at(5), principal: { User: 'ana' } })).toEqual(['id']);
  });

  test('each condition is tested once', () => {
    const tested = [];
    const conditions = { Counted: (_, name) => tested.push(name) > 0 };
    const statements = [
      allow({ Condition: { Counted: { 'user:level': 'allow' } } }),
      deny({ Field: 'salary', Condition: { Counted: { 'user:level': 'deny' } } }),
    ];
    fieldsOf(new PBAC(policy(...statements), { conditions }), at(1));
    expect(tested).toEqual(['allow', 'deny']);
  });

  test('onDecision gets the one event that evaluate would give', () => {
    const events = [];
    const pbac = new PBAC(policy(allow(), junior), { onDecision: (event) => events.push(event) });
    fieldsOf(pbac, at(1));
    pbac.evaluate(at(1));
    expect(events).toHaveLength(2);
    expect(events[0]).toEqual(events[1]);
  });

  test('bad arguments are named', () => {
    expect(() => fieldsOf(engine(allow()), { ...request, field: 'id' })).toThrow('"field"');
    expect(() => fieldsOf(engine(allow()), {})).toThrow('action must be a string');
    expect(() => fieldsOf(policy(allow()), request)).toThrow('must be a PBAC');
  });
});

describe('limits', () => {
  function expectAllDenied(statements, asked, data, options, limit) {
    const events = [];
    const onDecision = (event) => events.push([event.allowed, event.limit?.name]);
    const pbac = new PBAC(policy(...statements), { ...options, onDecision });
    expect(thrownBy(() => filterFields(pbac, asked, data)).explanation.limit.name).toBe(limit);
    expect(deniedFields(pbac, asked, data)).toEqual(['*']);
    expect(allowedFields(pbac, asked, Object.keys(data))).toEqual([]);
    expect(events).toEqual(numbered(3, () => [false, limit]));
  }

  test('a policy that is costly for every field denies the whole call', () => {
    const costly = deny({ Field: numbered(3000, (index) => `*k${index}x*`) });
    expectAllDenied([allow(), costly], request, wide(2000), {}, 'work');
  });

  test('so does a condition past the work limit, though its Deny is limited to fields', () => {
    const Condition = { StringLike: { text: '*ab*' } };
    const asked = { ...request, context: { text: 'a'.repeat(10_000) } };
    const statements = [allow(), deny({ Field: 'salary', Condition })];
    expectAllDenied(statements, asked, record, { limits: { work: 1000 } }, 'work');
  });

  test('so does a resource that is too long', () => {
    const asked = { ...request, resource: 'r'.repeat(20_000) };
    expectAllDenied([allow()], asked, record, {}, 'requestString');
  });

  test('many keys beneath a long one cannot blow the answer up', () => {
    const long = 'k'.repeat(16_000);
    for (const key of [long, `${long}${long}`]) {
      const patch = { [key]: wide(5000) };
      const answer = deniedFields(except('*'), request, patch);
      expect(answer.join().length).toBeLessThan(JSON.stringify(patch).length);
    }
  });

  test('a large ordinary record is within the limit', () => {
    const pbac = except(...numbered(20, (index) => `*.secret${index}`), 'byId.key7');
    const large = { byId: wide(20_000), rows: numbered(50_000, (id) => ({ id, secret1: 1 })) };
    const { byId, rows } = filterFields(pbac, request, large);
    expect([Object.keys(byId).length, rows.length, rows[9]]).toEqual([19_999, 50_000, { id: 9 }]);
    const plain = except(...numbered(20, (index) => `secret${index}`), 'byId.key7');
    expect(deniedFields(plain, request, { byId: large.byId })).toEqual(['byId.key7']);
  });
});
