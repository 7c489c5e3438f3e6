import { describe, expect, test } from 'vitest';
import * as fields from '../../src/fields/index.js';
import { except, request } from './support.js';

const pbac = except('role');
const record = { name: 'Ana' };
const ARGUMENTS = {
  allowedFields: [request, ['name']],
  deniedFields: [request, record],
  filterFields: [request, record],
  filterPatch: [request, record],
  filterRecords: [[record], () => request],
};

describe.each(Object.keys(fields))('%s', (name) => {
  const call = async (options) =>
    fields[name](pbac, ...ARGUMENTS[name.replace(/Async$/, '')], options);

  test('refuses an option that it does not know', () =>
    expect(call({ boundaries: [] })).rejects.toThrow('Unknown option "boundaries"'));

  test('takes an empty object for no options', async () =>
    expect(await call({})).toEqual(await call()));
});

test('the extra arguments of map are no options', () =>
  expect([record].map(fields.filterFields.bind(null, pbac, request))).toEqual([record]));
