// Holds `assertWrite` to two rules, on generated records, policies and changes.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AccessDeniedError } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { ALLOW_ALL, engineOf } from './support.js';

const FIELDS = ['name', 'meta', 'meta.a', 'meta.b', 'meta.b.c', 'rows', 'rows.a'];
const model = defineModel({
  resources: {
    doc: { actions: ['read', 'create', 'update'], attributes: { id: 'string' }, fields: FIELDS },
  },
});

const scalar = fc.constantFrom(1, 2);
const some = (parts) => fc.record(parts, { requiredKeys: [], noNullPrototype: true });
const inner = fc.oneof(fc.constant(null), some({ c: scalar, other: scalar }));
const VALUES = {
  name: scalar,
  meta: fc.oneof(fc.constant(null), some({ a: scalar, b: inner, other: scalar })),
  rows: fc.array(some({ a: scalar, other: scalar }), { maxLength: 2 }),
};
const stored = fc.record({ id: fc.constant('d'), ...VALUES }, { noNullPrototype: true });
const changes = fc.oneof(some(VALUES), some({ 'meta.a': scalar, 'meta.b': inner }));

const fields = fc.subarray(FIELDS, { minLength: 1, maxLength: 3 });
const rulesFor = (Action) =>
  fc.oneof(
    fc.constant([{ ...ALLOW_ALL, Action }]),
    fields.map((Field) => [{ Effect: 'Allow', Action, Field }]),
    fields.map((NotField) => [{ Effect: 'Allow', Action, NotField }]),
    fields.map((Field) => [
      { ...ALLOW_ALL, Action },
      { Effect: 'Deny', Action, Field },
    ]),
  );
const caller = fc
  .tuple(rulesFor('doc:read'), rulesFor(['doc:create', 'doc:update']))
  .map((rules) => rules.flat());
const accessWith = (statements) => model.for(engineOf(statements, { catalog: model.catalog }));

function outcomeOf(write) {
  try {
    return { accepted: write() };
  } catch (error) {
    if (!(error instanceof AccessDeniedError)) throw error;
    return { message: error.message };
  }
}

/** The record after each key has taken the place of the old value, as in MongoDB's `$set`. */
function afterStoring(record, written) {
  const copy = structuredClone(record);
  for (const [path, value] of Object.entries(written)) {
    const [top, part] = path.split('.');
    copy[top] = part ? { ...copy[top], [part]: value } : value;
  }
  return copy;
}

/** Each number in the value, as its field and a text that also tells its position. */
function numbersIn(value, field = '', place = '') {
  if (typeof value === 'number') return [[field.slice(1), `${place}=${value}`]];
  return Object.entries(typeof value === 'object' && value ? value : {}).flatMap(([key, part]) =>
    numbersIn(part, Array.isArray(value) ? field : `${field}.${key}`, `${place}/${key}`),
  );
}

function fieldsThatDiffer(one, other) {
  const all = [...numbersIn(one), ...numbersIn(other)];
  const isOnce = (text) => all.filter(([, each]) => each === text).length === 1;
  return all.filter(([, text]) => isOnce(text)).map(([field]) => field);
}

const RUNS = { seed: 25, numRuns: 1500 };

it('changes no denied field, whether the result or the whole input is stored', () => {
  let written = 0;
  const holds = (statements, record, sent, isNew) => {
    const me = accessWith(statements);
    const [action, old] = isNew ? ['doc:create', { id: 'd' }] : ['doc:update', record];
    const { accepted } = outcomeOf(() => me.assertWrite(action, old, sent));
    if (!accepted) return;
    const changed = [accepted, sent].flatMap((one) =>
      fieldsThatDiffer(old, afterStoring(old, one)),
    );
    if (changed.length > 0) written++;
    expect(changed.filter((field) => !me.can(action, old, field))).toEqual([]);
  };
  fc.assert(fc.property(caller, stored, changes, fc.boolean(), holds), RUNS);
  expect(written).toBeGreaterThan(RUNS.numRuns / 5);
});

it('answers alike for two records that look the same to the caller', () => {
  let compared = 0;
  const holds = (statements, record, others, sent) => {
    const me = accessWith(statements);
    const shown = me.redact('doc:read', record);
    const twins = others
      .flatMap((other) => Object.keys(VALUES).map((name) => ({ ...record, [name]: other[name] })))
      .filter((twin) => !isDeepStrictEqual(twin, record))
      .filter((twin) => isDeepStrictEqual(me.redact('doc:read', twin), shown));
    compared += twins.length;
    for (const input of [sent, shown]) {
      const answerFor = (one) => outcomeOf(() => me.assertWrite('doc:update', one, input));
      for (const twin of twins) expect([twin, answerFor(twin)]).toEqual([twin, answerFor(record)]);
    }
  };
  const others = fc.array(stored, { minLength: 3, maxLength: 3 });
  fc.assert(fc.property(caller, stored, others, changes, holds), RUNS);
  expect(compared).toBeGreaterThan(RUNS.numRuns);
});
