// A world so small that every request in it can be listed.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { policy } from '../support/policies.js';
import { hunt, mutatedPairs, sample, SCALE, wordsUpTo } from './support.js';

const pick = (...values) => fc.constantFrom(...values);
const some = (value) => fc.array(value, { minLength: 1, maxLength: 2 });
const pattern = fc
  .array(pick('a', 'a', 'b', '/', '*', '*', '?', '${v}', "${v, 'a'}"), {
    minLength: 1,
    maxLength: 3,
  })
  .map((parts) => parts.join(''));
const block = (names, value) =>
  fc
    .tuple(pick('', '', 'ForAllValues:', 'ForAnyValue:'), pick(...names), pick('', '', 'IfExists'))
    .chain((name) =>
      fc
        .tuple(pick('k', 'k', 'v'), some(value))
        .map((entry) => ({ [name.join('')]: Object.fromEntries([entry]) })),
    );
const condition = fc.oneof(
  block(['StringEquals', 'StringNotEquals'], pick('a', 'b', '1', '${v}')),
  block(['StringLike', 'StringNotLike'], pattern),
  block(['NumericLessThan', 'NumericGreaterThanEquals', 'NumericNotEquals'], pick(1, 2, '${v}')),
  fc.record({ Null: pick({ k: true }, { k: false }, { v: true }, { v: false }) }),
);
const statement = fc
  .tuple(
    pick('Allow', 'Allow', 'Deny'),
    pick({ Action: '*' }, { Action: '*' }, { Action: 'a' }, { Action: 'a*' }, { NotAction: 'a?' }),
    fc.oneof(
      fc.record({ Resource: some(pattern) }),
      fc.record({ NotResource: pattern }),
      fc.constant({}),
    ),
    fc.oneof(fc.constant({}), fc.record({ Condition: condition })),
  )
  .map(([Effect, ...parts]) => JSON.parse(JSON.stringify(Object.assign({ Effect }, ...parts))));

const VALUES = [undefined, '', 'a', 'b', 'a/', 0, 1, 2, {}, [], ['a', 'b'], [1, 2], ['a', null]];
const REQUESTS = ['a', 'ab', 'b'].flatMap((action) =>
  wordsUpTo(3, [...'ab/']).flatMap((resource) =>
    VALUES.flatMap((k) => VALUES.map((v) => ({ action, resource, context: { k, v } }))),
  ),
);

function expectMostDecided({ within, exceeds, unknown, exercised }) {
  if (process.env.ANALYSIS_SCALE) console.log({ within, exceeds, unknown, exercised });
  expect((within + exceeds) / (within + exceeds + unknown)).toBeGreaterThanOrEqual(0.95);
  expect(exceeds).toBeGreaterThan(50);
  expect(exercised).toBeGreaterThan(25);
}

test('random pairs: no request contradicts a "within", and 95% are decided', () => {
  const engine = fc
    .array(statement, { minLength: 1, maxLength: 3 })
    .map((list) => new PBAC(policy(...list)));
  expectMostDecided(hunt(sample(fc.tuple(engine, engine), 600 * SCALE), REQUESTS));
});

test('edited pairs: no request contradicts a "within", and 95% are decided', () => {
  expectMostDecided(hunt(mutatedPairs(statement, 300 * SCALE), REQUESTS));
});
