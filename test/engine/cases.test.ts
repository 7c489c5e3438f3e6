import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { PBAC } from '../../src/index.js';
import { cases, outcomeOf } from '../support/policies.js';

describe.each([
  ['UTC', 0],
  ['America/New_York', 300],
])('in the time zone %s', (zone, offset) => {
  beforeAll(() => {
    vi.stubEnv('TZ', zone);
    expect(new Date('2026-01-01').getTimezoneOffset()).toBe(offset);
  });
  afterAll(() => vi.unstubAllEnvs());

  test.each(cases('conditions'))(
    '$condition on $context: $outcome',
    ({ condition, context, outcome }) => {
      expect(outcomeOf(condition, context)).toBe(outcome);
    },
  );

  test.each([...cases('decisions'), ...cases('reports')])(
    '$name',
    async ({ policies, boundaries, checks }) => {
      const pbac = new PBAC(policies, { boundaries });
      for (const { request, allowed } of checks) {
        expect(pbac.evaluate(request), JSON.stringify(request)).toBe(allowed);
        expect(await pbac.evaluateAsync(request)).toBe(allowed);
        expect(pbac.explain(request).allowed).toBe(allowed);
      }
    },
  );
});
