import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { SEED } from '../support/arbitraries.js';
import { allow, policy } from '../support/policies.js';
import { referenceDecision } from '../support/reference.js';

const matches = (Resource, resource, context) =>
  new PBAC(policy(allow({ Resource }))).evaluate({ action: 'a', resource, context });
const joined = (parts, maxLength) =>
  fc.array(fc.constantFrom(...parts), { maxLength }).map((list) => list.join(''));

test('patterns match as regular expressions over code points do', () => {
  const part = joined(['a', 'b', ':', '*', '*', '?', '😀', '${k}', 'abababab'], 6);
  const pattern = fc.oneof(
    part,
    fc.tuple(part, part).map(([head, tail]) => `arn:p:${head}:::${tail}`),
  );
  const filler = joined(['a', 'b', ':', '😀'], 2);
  let matched = 0;
  const property = fc.property(
    pattern,
    fc.infiniteStream(filler),
    filler,
    (Resource, fillers, k) => {
      // A text made from the pattern matches it, or nearly does.
      const resource = Resource.replaceAll('${k}', k).replace(/[*?]/g, () => fillers.next().value);
      const expected =
        referenceDecision(
          { policies: policy(allow({ Resource })) },
          { action: 'a', resource, context: { k } },
        ) === 'allow';
      expect(matches(Resource, resource, { k })).toBe(expected);
      matched += Number(expected);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 5000 });
  expect(matched).toBeGreaterThan(1000);
  expect(matched).toBeLessThan(4500);
});

test.each([
  ['??', '😀', false],
  ['*??', '😀', false],
  ['*?', '😀', true],
  ['\ud83d*', '😀', false],
  ['*\ude00', '😀', false],
  ['*\ude00*', 'a😀b', false],
  ['?', '\ud83d', true],
  ['arn:aws:s3:?::b', 'arn:aws:s3::::b', false],
])('%j on %j: %s', (pattern, text, expected) => expect(matches(pattern, text)).toBe(expected));

test('a hundred stars are decided without reaching the work limit', () => {
  const pbac = new PBAC(policy(allow({ Resource: `${'*a'.repeat(100)}b` })));
  expect(pbac.explain({ action: 'a', resource: 'a'.repeat(4000) })).not.toHaveProperty('limit');
  expect(pbac.evaluate({ action: 'a', resource: `${'a'.repeat(4000)}b` })).toBe(true);
});

test('a final sigma does not change how an action is folded', () => {
  expect(new PBAC(policy(allow({ Action: 'ΟΔΟΣ*' }))).evaluate({ action: 'οδοσα' })).toBe(true);
});
