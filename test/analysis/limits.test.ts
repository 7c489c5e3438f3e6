import { expect, test } from 'vitest';
import { HOSTILE } from '../../benchmarks/analysis/hostile.js';
import { compare } from '../../src/analysis/index.js';
import { PBAC } from '../../src/index.js';
import { allow, managedPolicies, policy } from '../support/policies.js';
import { checked } from './support.js';

test.each(Object.keys(HOSTILE))('%s ends at the step limit', (name) => {
  const [candidate, ceiling] = HOSTILE[name]().map((policies) => new PBAC(policies));
  expect(compare(candidate, ceiling, { steps: 500_000 })).toEqual({
    result: 'unknown',
    reason: 'The analysis reached its limit of 500000 steps.',
  });
  expect(compare(candidate, candidate).result).toBe('within');
});

test('the limit falls at the same step every time, and never turns into "within"', () => {
  const engine = (value) =>
    new PBAC(policy(allow({ Action: 'a*', Condition: { DateLessThan: { k: [value, '${v}'] } } })));
  const pair = [engine('2027'), engine('2026')];
  const answers = () =>
    Array.from({ length: 300 }, (_, at) => compare(...pair, { steps: 1 + 67 * at }));
  const first = answers();
  expect(new Set(first.map(({ result }) => result))).toEqual(new Set(['unknown', 'exceeds']));
  expect(answers()).toEqual(first);
});

test('a long chain of variables does not overflow the stack', () => {
  const chain = Array.from({ length: 6000 }, (_, at) => [`k${at}`, `\${k${at + 1}}`]);
  const pbac = new PBAC(policy(allow({ Condition: { StringEquals: Object.fromEntries(chain) } })));
  expect(compare(pbac, []).result).not.toBe('within');
});

test("the last edit of each of AWS's managed policies is decided, both ways", () => {
  const counts = { within: 0, exceeds: 0, unknown: 0 };
  for (const { versions } of managedPolicies().filter(({ versions }) => versions.length > 1)) {
    const [before, after] = versions.slice(-2).map((document) => new PBAC(document));
    counts[checked(before, after).result]++;
    counts[checked(after, before).result]++;
  }
  expect(counts.unknown).toBe(0);
  expect(Math.min(counts.within, counts.exceeds)).toBeGreaterThan(500);
});
