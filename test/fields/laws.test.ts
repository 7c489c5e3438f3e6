import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allowedFields, deniedFields, filterFields } from '../../src/fields/index.js';
import { AccessDeniedError, PBAC } from '../../src/index.js';
import * as any from '../support/arbitraries.js';
import { allow, policy } from '../support/policies.js';
import { thrownBy } from './support.js';

const pick = (...values) => fc.constantFrom(...values);
const list = (value, maxLength) => fc.array(value, { minLength: 1, maxLength });
const check = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: any.SEED, numRuns });

const pattern = fc.oneof(
  list(pick('a', 'b', 'a', 'b', '*', '0'), 3).map((names) => names.join('.')),
  list(pick('a', 'b', '.', '*', '?', '😀'), 3).map((chars) => chars.join('')),
);
const fieldStatement = fc
  .tuple(pick('Allow', 'Allow', 'Deny'), pick('Field', 'Field', 'NotField'), list(pattern, 2))
  .map(([Effect, element, patterns]) => allow({ Effect, [element]: patterns }));
const conditional = fc
  .tuple(fieldStatement, any.condition)
  .map(([statement, Condition]) => ({ ...statement, Condition }));
const policyOf = (statement) =>
  fc
    .tuple(pick([], [allow()]), list(statement, 4))
    .map(([base, statements]) => policy(...base, ...statements));
const setupOf = (statement) =>
  fc.tuple(policyOf(statement), fc.oneof(pick([]), list(policyOf(statement), 2)));
const richSetup = setupOf(fc.oneof(fieldStatement, conditional, any.statement()));
const build = ([policies, boundaries]) => new PBAC(policies, { boundaries });
const request = any.request.map((asked) => ({ ...asked, field: undefined }));

const objectOf = (key, value) =>
  fc.dictionary(key, value, { minKeys: 1, maxKeys: 4, noNullPrototype: true });
function recordOf(key, depth = 3) {
  const leaf = pick(1, 1, 1, {}, []);
  const inner = depth > 0 && recordOf(key, depth - 1);
  const value = inner
    ? fc.oneof(leaf, inner, list(fc.oneof(leaf, inner, list(inner, 2)), 2))
    : leaf;
  return objectOf(key, value);
}

/** Gives each scalar a number of its own, so that it can be found again. */
function numberLeaves(record) {
  let count = 0;
  return JSON.parse(JSON.stringify(record), (_, value) => (value === 1 ? count++ : value));
}

/** Scalars and empty containers, as `[field, value]`. */
function leavesOf(value, names = []) {
  const entries = typeof value === 'object' ? Object.entries(value) : [];
  if (entries.length === 0) return names.length > 0 ? [[names.join('.'), value]] : [];
  return entries.flatMap(([key, inner]) =>
    leavesOf(inner, Array.isArray(value) ? names : [...names, key]),
  );
}

test('filterFields keeps exactly the leaves that evaluate allows', () => {
  const seen = { denied: 0, mixed: 0 };
  const record = recordOf(pick('a', 'b', 'a', 'b', 'ab', '0', '', 'a.b', '😀', '*', '__proto__'));
  const bound = fc.option(any.context, { freq: 2 });
  check(
    3000,
    richSetup,
    bound,
    request,
    record.map(numberLeaves),
    (setup, context, asked, data) => {
      const pbac = build(setup).with({ context });
      if (!pbac.evaluate(asked)) {
        seen.denied++;
        expect(thrownBy(() => filterFields(pbac, asked, data))).toBeInstanceOf(AccessDeniedError);
        return;
      }
      const isAllowed = ([field]) => pbac.evaluate({ ...asked, field });
      const isScalar = ([, value]) => typeof value === 'number';
      const before = leavesOf(data);
      const after = leavesOf(filterFields(pbac, asked, data));
      expect(after.filter(isScalar)).toEqual(before.filter(isScalar).filter(isAllowed));
      expect(after).toEqual(expect.arrayContaining(before.filter(isAllowed)));
      expect(after.every(isAllowed)).toBe(true);
      if (before.some(isAllowed) && !before.every(isAllowed)) seen.mixed++;
    },
  );
  expect(seen.denied).toBeGreaterThan(100);
  expect(seen.mixed).toBeGreaterThan(200);
});

const textsUpTo = (length) =>
  length === 0
    ? ['']
    : ['', ...textsUpTo(length - 1).flatMap((text) => [...'ab.0😀z'].map((char) => char + text))];

test('allowedFields never picks a field with a denied path beneath, and seldom misses one', () => {
  const seen = { whole: 0, partial: 0, missed: 0 };
  const tails = [...textsUpTo(3), ...textsUpTo(2).flatMap((text) => [`${text}.a`, `${text}.b.a`])];
  const fields = ['a', 'b', 'ab', 'a.a', 'a.b', '😀'];
  check(500, setupOf(fieldStatement), (setup) => {
    const [pbac, asked] = [build(setup), { action: 'doc:read' }];
    const picked = allowedFields(pbac, asked, fields);
    const isAllowed = (field) => pbac.evaluate({ ...asked, field });
    for (const field of fields) {
      const asScalar = allowedFields(pbac, asked, [field], { scalars: [field] });
      expect(asScalar).toEqual([field].filter(isAllowed));
      const isWhole = isAllowed(field) && tails.every((tail) => isAllowed(`${field}.${tail}`));
      if (picked.includes(field)) expect([field, isWhole]).toEqual([field, true]);
      if (isWhole) seen[picked.includes(field) ? 'whole' : 'missed']++;
      else if (isAllowed(field)) seen.partial++;
    }
  });
  expect(seen.whole).toBeGreaterThan(300);
  expect(seen.partial).toBeGreaterThan(100);
  expect(seen.missed).toBeLessThan(seen.whole / 5);
});

/** A store with dotted keys. A number is a position where it finds a list, and a scalar stops a path. */
function write(target, patch, mode) {
  for (const [key, value] of Object.entries(patch)) {
    const [name, ...rest] = key.split('.');
    if (Array.isArray(target) && name !== '0') continue;
    const isMerged = mode === 'merge' && value.constructor === Object && Object.keys(value).length;
    if (rest.length === 0 && !isMerged) target[name] = value;
    else {
      target[name] ??= {};
      if (typeof target[name] !== 'object') continue;
      write(target[name], rest.length > 0 ? { [rest.join('.')]: value } : value, mode);
    }
  }
}

test('a patch that deniedFields passes changes no denied leaf', () => {
  let passed = 0;
  const name = pick('a', 'b', 'a', 'b', '0');
  const key = list(name, 3).map((names) => names.join('.'));
  const patch = objectOf(key, fc.oneof(pick(1, {}, []), recordOf(key, 1)));
  const data = fc.tuple(recordOf(name), patch).map(numberLeaves);
  check(5000, setupOf(fieldStatement), data, pick('merge', 'replace'), (setup, given, mode) => {
    const [pbac, asked] = [build(setup), { action: 'doc:edit' }];
    const [record, changes] = structuredClone(given);
    if (deniedFields(pbac, asked, changes, { mode }).length > 0) return;
    const deniedLeaves = () =>
      leavesOf(record).filter(
        ([field, value]) => typeof value === 'number' && !pbac.evaluate({ ...asked, field }),
      );
    const before = deniedLeaves();
    write(record, changes, mode);
    expect(deniedLeaves()).toEqual(before);
    if (before.length > 0) passed++;
  });
  expect(passed).toBeGreaterThan(50);
});
