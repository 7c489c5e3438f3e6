import { expect, test } from 'vitest';
import { allowedFields } from '../../src/fields/index.js';
import { allow, deny } from '../support/policies.js';
import { engine, except, only, request } from './support.js';

const COLUMNS = ['id', 'name', 'profile'];
const [ALL, FLAT] = [COLUMNS, ['id', 'name']];

test.each([
  [[allow()], ALL],
  [[allow(), deny({ Field: '*' })], []],
  [[allow(), deny({ Field: 'profile.ssn' })], FLAT],
  [[allow(), deny({ Field: 'profile.*' })], FLAT],
  [[allow(), deny({ Field: 'pro*.ssn' })], FLAT],
  [[allow(), deny({ Field: 'profile?ssn' })], FLAT],
  [[allow(), deny({ Field: 'profiles.ssn' })], ALL],
  [[allow(), deny({ Field: '*.ssn' })], []],
  [[allow(), deny({ NotField: ['id', 'profile.city'] })], ['id']],
  [[allow({ Field: ['id', 'profile.*'] })], ['id']],
  [[allow({ Field: '*e' })], ['name', 'profile']],
  [[allow({ NotField: 'profile.ssn' })], FLAT],
  [[allow({ NotField: 'profile.ssn' }), allow({ Field: 'profile.ssn' })], ALL],
  [[allow({ NotField: 'profile.ssn' }), allow({ NotField: 'profile.pin' })], ALL],
  [[allow({ NotField: 'profile.ssn' }), allow({ Field: 'profile.ssn.last' })], FLAT],
  [[allow({ NotField: '*.ssn' }), allow({ Field: '*.ssn' })], ALL],
  [[allow({ NotField: 'profile.*' }), allow({ Field: 'profile.?' })], FLAT],
])('%j allows %j whole', (statements, expected) =>
  expect(allowedFields(engine(...statements), request, COLUMNS)).toEqual(expected),
);

test('a declared scalar needs only to be allowed itself', () => {
  const options = { scalars: new Set(FLAT) };
  expect(allowedFields(except('*.ssn'), request, COLUMNS, options)).toEqual(FLAT);
  expect(allowedFields(except('*.ssn', 'name'), request, COLUMNS, options)).toEqual(['id']);
});

test('? stands for one code point', () => {
  expect(allowedFields(except('?.a'), request, ['😀', '😀😀', 'ab'])).toEqual(['😀😀', 'ab']);
  expect(allowedFields(except('😀?.a'), request, ['😀bc', '😀b'])).toEqual(['😀bc']);
});

test('names are read like the keys of a patch, and * is no column', () => {
  const asked = ['*', 'a.*', 'a.0.b', 'a[b]', 'a.0.c', 'a.c'];
  expect(allowedFields(except('a.b'), request, asked, { scalars: ['*'] })).toEqual([
    'a.0.c',
    'a.c',
  ]);
});

test('any iterable of names will do, in its order', () => {
  expect(allowedFields(only('a', 'b'), request, new Set(['b', 'c', 'a']))).toEqual(['b', 'a']);
  for (const fields of ['a', undefined, null, [1], { a: 1 }])
    expect(() => allowedFields(only('a'), request, fields)).toThrow('must be a list of strings');
  expect(() => allowedFields(only('a'), request, [], { mode: 'merge' })).toThrow('Unknown option');
});
