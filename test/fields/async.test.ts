import { describe, expect, test, vi } from 'vitest';
import {
  allowedFieldsAsync,
  deniedFieldsAsync,
  filterFields,
  filterFieldsAsync,
  filterPatchAsync,
  filterRecords,
  filterRecordsAsync,
} from '../../src/fields/index.js';
import { guard } from '../../src/guards/express.js';
import { AccessDeniedError, PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { engine, request } from './support.js';

const owns = { StringEquals: { 'doc:owner': '${user:id}' } };
const STATEMENTS = [
  allow({ Field: ['title', 'price'] }),
  allow({ Field: 'notes', Condition: owns }),
  deny({ Field: 'price', Condition: { Bool: { 'doc:locked': true } } }),
];
const doc = { owner: 'ana', locked: false, title: 't', price: 1, notes: 'n' };
const SHOWN = { title: 't', price: 1, notes: 'n' };
const user = { id: 'ana' };

const askAll = (pbac, asked) =>
  Promise.all([
    filterFieldsAsync(pbac, asked, doc),
    filterRecordsAsync(pbac, [doc], () => asked),
    allowedFieldsAsync(pbac, asked, Object.keys(doc)),
    deniedFieldsAsync(pbac, asked, doc),
    filterPatchAsync(pbac, asked, doc),
  ]);
const ANSWERS = [
  SHOWN,
  [SHOWN],
  Object.keys(SHOWN),
  ['owner', 'locked'],
  { patch: SHOWN, denied: ['owner', 'locked'] },
];

test('each async form loads what only a field depends on', async () => {
  const asked = { ...request, context: { user: Promise.resolve(user), doc: async () => doc } };
  expect(await askAll(engine(...STATEMENTS), asked)).toEqual(ANSWERS);
  expect(filterFields(engine(...STATEMENTS), asked, doc)).toEqual({ title: 't' });
});

test.each([false, true])('behind a guard, with an earlier question: %s', async (askFirst) => {
  const load = vi.fn(async () => doc);
  const middleware = guard({
    policies: engine(...STATEMENTS),
    action: 'user:read',
    resource: 'user/1',
    context: () => ({ user, doc: load }),
  });
  const req = { method: 'GET', url: '/', originalUrl: '/', headers: {}, socket: {} };
  expect(await new Promise((next) => middleware(req, {}, next))).toBeUndefined();
  if (askFirst) await req.pbac.evaluateAsync({ ...request, field: 'notes' });
  expect(load).toHaveBeenCalledTimes(Number(askFirst));
  expect(await askAll(req.pbac, request)).toEqual(ANSWERS);
  expect(load).toHaveBeenCalledOnce();
});

test.each([
  ['an Allow covers every field', [allow(), allow({ Field: 'notes', Condition: owns })]],
  ['the statement fails anyway', [allow(), deny({ Resource: 'other', Condition: owns })]],
  ['the record is denied', [allow({ Condition: owns }), deny()]],
])('an entry does not run where %s', async (_, statements) => {
  const load = vi.fn();
  await allowedFieldsAsync(engine(...statements), { ...request, context: { user, doc: load } }, [
    'a',
  ]);
  expect(load).not.toHaveBeenCalled();
});

test('the call rejects if a needed entry fails, or the record is denied', async () => {
  const context = {
    user,
    doc: () => Promise.reject(new Error('down')),
    other: Promise.reject(new Error()),
  };
  await expect(
    filterFieldsAsync(engine(...STATEMENTS), { ...request, context }, doc),
  ).rejects.toThrow('down');
  await expect(filterFieldsAsync(engine(deny()), request, doc)).rejects.toThrow(AccessDeniedError);
});

test('one decision is reported, with the boundary’s entries loaded too', async () => {
  const onDecision = vi.fn();
  const pbac = new PBAC(policy(allow()), { boundaries: [policy(...STATEMENTS)], onDecision });
  expect(
    await filterFieldsAsync(pbac, { ...request, context: { user, doc: () => doc } }, doc),
  ).toEqual(SHOWN);
  expect(onDecision).toHaveBeenCalledOnce();
});

describe('a page', () => {
  const pbac = engine(allow({ Condition: owns }), deny({ Field: ['owner', 'locked'] }));
  const docs = [doc, { ...doc, owner: 'bo' }, { ...doc, title: 'u' }];
  const expected = [SHOWN, { ...SHOWN, title: 'u' }];

  test('is redacted, and its denied records are left out', () =>
    expect(filterRecords(pbac, docs, (doc) => ({ ...request, context: { user, doc } }))).toEqual(
      expected,
    ));

  describe('with one context object that is filled for each record', () => {
    const filling = (entryFor) => {
      const context = { user };
      return (doc) => ({ ...request, context: Object.assign(context, { doc: entryFor(doc) }) });
    };

    test('judges each record as itself', async () =>
      expect(
        await filterRecordsAsync(
          pbac,
          docs,
          filling((doc) => doc),
        ),
      ).toEqual(expected));

    test('is refused if a record has to wait', () =>
      expect(
        filterRecordsAsync(
          pbac,
          docs,
          filling((doc) => async () => doc),
        ),
      ).rejects.toThrow('a new context'));
  });

  test('runs an entry of a shared context once', async () => {
    const context = { user, doc: vi.fn(async () => doc) };
    expect(await filterRecordsAsync(pbac, docs, () => ({ ...request, context }))).toHaveLength(3);
    expect(context.doc).toHaveBeenCalledOnce();
  });

  test('runs a bound entry once', async () => {
    const load = vi.fn(async () => user);
    const view = pbac.with({ context: { user: load } });
    const requestFor = async (doc) => ({ ...request, context: { doc: () => doc } });
    expect(await filterRecordsAsync(view, new Set(docs), requestFor)).toEqual(expected);
    expect(load).toHaveBeenCalledOnce();
  });

  test.each([
    [doc, 'must be a list, not Object'],
    [Promise.resolve(docs), 'must be a list, not Promise'],
    [[null], 'not null'],
  ])('%o is refused', (records, message) =>
    expect(() => filterRecords(pbac, records, () => request)).toThrow(message),
  );

  test('a request that was not awaited is refused', () =>
    expect(() => filterRecords(pbac, docs, async () => request)).toThrow(TypeError));
});
