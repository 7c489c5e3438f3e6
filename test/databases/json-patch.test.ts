// What real libraries do with the JSON Patches that the field filter lets through.
import fc from 'fast-check';
import fastJsonPatch from 'fast-json-patch';
import { immutableJSONPatch } from 'immutable-json-patch';
import json8 from 'json8-patch';
import { applyPatch } from 'rfc6902';
import { describe, expect, test } from 'vitest';
import { filterPatch } from '../../src/fields/index.js';
import { check, list, pick } from '../fields/arbitraries.js';
import { engine, only } from '../fields/support.js';
import { allow, deny } from '../support/policies.js';

// Each is called as its own documentation shows, with the default options.
const LIBRARIES = {
  'fast-json-patch': (record, patch) => fastJsonPatch.applyPatch(record, patch).newDocument,
  rfc6902: (record, patch) => (applyPatch(record, patch), record),
  'immutable-json-patch': (record, patch) => immutableJSONPatch(record, patch),
  'json8-patch': (record, patch) => json8.apply(record, patch).doc,
};

const course = () => ({
  title: 'Logic',
  prototype: false,
  room: 'A1',
  note: { grades: 'forged' },
  tags: ['new', 'easy'],
  teacher: { name: 'Eva', pay: 90 },
  students: [
    { name: 'Ana', grades: 'hidden A' },
    { name: 'Bo', grades: 'hidden B' },
  ],
});
// The room and the pay may be read, but not written. The grades may be neither.
const pbac = engine(
  allow(),
  deny({ Field: 'students.grades' }),
  deny({ Action: 'edit', Field: ['room', 'teacher.pay'] }),
);
const filter = (patch, lists = ['students', 'tags'], policies = pbac) =>
  filterPatch(policies, { action: 'edit' }, patch, {
    mode: 'json-patch',
    readAction: 'read',
    lists,
  });

function applied(library, patch) {
  const record = course();
  try {
    return LIBRARIES[library](record, JSON.parse(JSON.stringify(patch)));
  } catch {
    // The operations before the one that failed may have changed the record.
    return record;
  }
}

/** The denied fields, and whether any grades have reached a field that may be read. */
function protectedPartOf(record) {
  const { room, teacher, students } = record;
  const outside = { ...record, students: students.map((one) => ({ ...one, grades: undefined })) };
  // Some libraries can be made to build a cycle.
  const seen = new Set();
  const once = (_, value) => {
    if (typeof value !== 'object') return value;
    return seen.has(value) ? undefined : (seen.add(value), value);
  };
  const leaks = JSON.stringify(outside, once).includes('hidden ');
  return { room, pay: teacher.pay, grades: students.map(({ grades }) => grades), leaks };
}
const UNTOUCHED = protectedPartOf(course());

describe('a patch that reaches a denied field is refused', () => {
  const remove = (path) => [{ op: 'remove', path }];
  const move = (from, path) => [{ op: 'move', from, path }];
  const copy = (from, path) => [{ op: 'copy', from, path }];
  const editCopy = (path) => ({ op: 'replace', path, value: 0 });

  test.each([
    ['fast-json-patch', remove('/students/x')],
    ['fast-json-patch', remove('/students/0.name')],
    ['fast-json-patch', move('/students/x', '/note')],
    ['rfc6902', move('/note', '/students/x')],
    ['rfc6902', remove('/students/map')],
    ['immutable-json-patch', [{ op: 'add', path: '/students/x', value: {} }]],
  ])('with `lists`: %s, %j', (library, patch) => {
    expect(protectedPartOf(applied(library, patch))).not.toEqual(UNTOUCHED);
    expect(filter(patch).denied).not.toEqual([]);
  });

  test.each([
    ['fast-json-patch', remove('/students/1e0')],
    ['fast-json-patch', remove('/students/0x1')],
    ['fast-json-patch', remove('/students/ 1')],
    ['fast-json-patch', remove('/students/')],
    ['immutable-json-patch', copy('/students/0th/grades', '/title')],
    ['rfc6902', [{ op: 'replace', path: '/constructor/room', value: 'B2' }]],
    ['rfc6902', remove('/teacher/prototype/pay')],
    ['rfc6902', copy('/students/0/prototype', '/title')],
    ['rfc6902', [...move('/teacher/prototype', '/note'), editCopy('/note/pay')]],
    ['json8-patch', [...copy('/teacher', '/note'), editCopy('/note/pay')]],
    ['json8-patch', [...copy('/teacher', '/note'), ...move('/note', '/a'), editCopy('/a/pay')]],
    ['json8-patch', [...copy('/teacher', '/note'), ...copy('/note', '/a'), editCopy('/a/pay')]],
  ])('with or without `lists`: %s, %j', (library, patch) => {
    expect(protectedPartOf(applied(library, patch))).not.toEqual(UNTOUCHED);
    for (const lists of [[], ['students']])
      expect(protectedPartOf(applied(library, filter(patch, lists).patch))).toEqual(UNTOUCHED);
  });

  test('when the word in place of a position is an allowed field of the members', () => {
    const patch = remove('/students/name');
    expect(applied('fast-json-patch', patch).students).toHaveLength(1);
    expect(filter(patch, ['students'], only('students.name')).denied).toEqual(['students.name']);
  });
});

describe.each(Object.keys(LIBRARIES))('%s', (library) => {
  test.each([
    { op: 'replace', path: '/students/1/name', value: 'Cy' },
    { op: 'add', path: '/students/0/nickname', value: 'An' },
    { op: 'remove', path: '/students/0/name' },
    { op: 'add', path: '/tags/-', value: 'full' },
    { op: 'move', from: '/tags/0', path: '/tags/1' },
    { op: 'remove', path: '/teacher/name' },
    { op: 'add', path: '/teacher/2fa', value: true },
    { op: 'replace', path: '/prototype', value: true },
    { op: 'copy', from: '/teacher', path: '/note' },
    { op: 'copy', from: '/students/0/name', path: '/title' },
  ])('applies the ordinary operation %j', (operation) => {
    for (const lists of [[], ['students', 'tags']])
      expect(filter([operation], lists)).toEqual({ patch: [operation], denied: [] });
    expect(applied(library, [operation])).not.toEqual(course());
  });

  test('changes and reveals no denied field with what filterPatch keeps', () => {
    const position = pick('0', '1', '-', '', '00', '-1', '+1', '1e0', '0th', '0.name', 'x', 'map');
    const field = pick('name', 'grades', 'pay', 'room', 'length', 'constructor', 'prototype');
    const top = pick('students', 'students', 'teacher', 'note', 'note', 'title', 'prototype');
    const pointer = fc
      .tuple(top, fc.array(fc.oneof(position, field), { maxLength: 2 }))
      .map(([first, rest]) => ['', first, ...rest].join('/'));
    const operation = fc.record({
      op: pick('add', 'remove', 'replace', 'move', 'copy'),
      path: pointer,
      from: pointer,
      value: pick(0, {}, { grades: 'forged' }),
    });
    let changed = 0;
    check(1500, list(operation, 3), (patch) => {
      const after = applied(library, filter(patch).patch);
      expect(protectedPartOf(after)).toEqual(UNTOUCHED);
      if (JSON.stringify(after) !== JSON.stringify(course())) changed++;
    });
    expect(changed).toBeGreaterThan(100);
  });
});

test.each([
  { op: 'remove', path: '/note/constructor/keys' },
  { op: 'replace', path: '/note/hasOwnProperty/call', value: 0 },
  { op: 'move', from: '/note/constructor', path: '/title' },
])('%j would reach a built-in function, and is denied under any policy', (operation) =>
  expect(filter([operation], [], engine(allow())).patch).toEqual([]),
);

test('a copy may be edited if its source may, and a read-only source may be copied twice', () => {
  const append = { op: 'copy', from: '/room', path: '/tags/-' };
  const edited = [
    { op: 'copy', from: '/note', path: '/draft' },
    { op: 'remove', path: '/draft/grades' },
  ];
  for (const patch of [[append, append], edited]) expect(filter(patch).denied).toEqual([]);
});
