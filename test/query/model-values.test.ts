// Values that only a model tells apart, where a list must still agree with `can`.
import { expect, test } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { toMongo } from '../../src/query/index.js';
import { Query } from '../databases/drivers.js';
import { bothWays, when } from './support.js';

const model = defineModel({
  resources: {
    doc: {
      actions: ['read'],
      attributes: { id: 'string', name: 'string', size: 'integer', tags: 'string[]' },
      relations: { shares: { many: { userId: 'string' } } },
    },
  },
});
const limits = { requestString: 20, requestList: 2 };
const isPresent = (key) => when('Null', key, false);

test.each([
  ['a string past its limit is present', isPresent('doc:name'), { name: 'a'.repeat(21) }, true],
  ['a list past its limit is present', isPresent('doc:tags'), { tags: ['a', 'b', 'c'] }, true],
  ['a wrong type is unreadable for Null', isPresent('doc:name'), { name: 1 }, false],
  ['so is one in a member', isPresent('doc:shares.userId'), { shares: [{ userId: 1 }] }, false],
  ['a fraction is no integer', when('NumericLessThan', 'doc:size', 2), { size: 1.5 }, false],
])('%s', (_, condition, values, isGranted) => {
  const doc = { id: 'a', name: 'a', size: 1, tags: [], shares: [], ...values };
  const answers = bothWays(condition, { limits }).map((pbac) => {
    const me = model.for(pbac);
    return [me.can('doc:read', doc), new Query(toMongo(me.plan('doc:read'))).test(doc)];
  });
  expect(answers).toEqual([
    [isGranted, isGranted],
    [false, false],
  ]);
});
