import { describe, expect, test, vi } from 'vitest';
import * as all from '../../conditions/index.js';
import { defineOperator, PBAC } from '../../src/index.js';
import { allow, outcomeOf, policy } from '../support/policies.js';

const text = (value) => (typeof value === 'string' ? value : undefined);
const parts = {
  negated: 'NotEndsWith',
  readPolicy: text,
  readRequest: text,
  test: (a, b) => a.endsWith(b),
};
const fail = () => {
  throw new Error('broken');
};

describe('an operator from defineOperator', () => {
  const conditions = { EndsWith: defineOperator(parts) };

  test.each([
    ['EndsWith', 'ab', 'match'],
    ['EndsWith', 7, 'unreadable'],
    ['EndsWith', ['ab'], 'unreadable'],
    ['NotEndsWith', 'ba', 'match'],
    ['NotEndsWith', undefined, 'match'],
    ['EndsWithIfExists', undefined, 'match'],
    ['ForAllValues:EndsWith', ['ab', 'ba'], 'no-match'],
    ['ForAnyValue:NotEndsWith', ['ab', 'ba'], 'match'],
  ])('%s on %j: %s', (name, k, outcome) => {
    expect(outcomeOf({ [name]: { k: '${v}' } }, { k, v: 'b' }, { conditions })).toBe(outcome);
  });

  test.each(['readRequest', 'test'])('is unreadable if %s throws or gives a promise', (part) => {
    for (const broken of [fail, async () => true, async () => fail()]) {
      const Op = defineOperator({ ...parts, [part]: broken });
      expect(outcomeOf({ Op: { k: 'a' } }, { k: 'a' }, { conditions: { Op } })).toBe('unreadable');
    }
  });

  test('refuses a policy value that it cannot read', () => {
    expect(() => outcomeOf({ EndsWith: { k: 7 } }, {}, { conditions })).toThrow(
      '"EndsWith" cannot read 7.',
    );
  });

  test('belongs to one engine', () => {
    const document = policy(allow({ Condition: { EndsWith: { k: 'a' } } }));
    expect(new PBAC(document, { conditions }).validate(document)).toBe(true);
    expect(() => new PBAC(document)).toThrow('Unknown operator "EndsWith"');
  });
});

describe('a plain function', () => {
  const run = (Op, k, name = 'Op') =>
    outcomeOf({ [name]: { k: 'v' } }, { k }, { conditions: { Op } });

  test('gets the raw value, and only of a present key', () => {
    const Op = vi.fn(() => 1);
    expect([run(Op, undefined), run(Op, undefined, 'OpIfExists')]).toEqual(['no-match', 'match']);
    expect(Op).not.toHaveBeenCalled();
    expect(run(Op, ['a'])).toBe('match');
    expect(Op).toHaveBeenLastCalledWith(['a'], 'v');
    expect(run(Op, ['a'], 'ForAnyValue:Op')).toBe('match');
    expect(Op).toHaveBeenLastCalledWith('a', 'v');
  });

  test('is unreadable if it throws or gives a promise', () => {
    expect([run(fail, 1), run(async () => true, 1), run(async () => fail(), 1)]).toEqual(
      Array(3).fill('unreadable'),
    );
  });

  test('cannot turn garbage into a match by negating another operator', () => {
    function Outside(address) {
      return !this.conditions.IpAddress(address, '10.0.0.0/8');
    }
    expect(['10.0.0.1', '192.0.2.1', 'junk'].map((k) => run(Outside, k))).toEqual([
      'no-match',
      'match',
      'unreadable',
    ]);
  });
});

test.each([
  [{ StringEquals: fail }, 'built-in'],
  [{ NotIpAddress: fail }, 'built-in'],
  [{ Mine: { ...parts, negated: 'StringNotEquals' } }, 'built-in'],
  [{ MineIfExists: fail }, 'added for you'],
  [{ A: parts, B: parts }, 'Two operators are named "NotEndsWith"'],
  [{ Mine: { test: fail } }, 'needs readRequest'],
  [{ Mine: 'text' }, 'must be a function'],
])('the conditions %o are refused', (conditions, message) => {
  expect(() => new PBAC([], { conditions })).toThrow(message);
});

describe('the opt-in operators', () => {
  test.each([
    ['PathGlob', 'docs/*.md', 'docs/a.md', 'match'],
    ['PathGlob', 'docs/*.md', 'docs/a/b.md', 'no-match'],
    ['PathGlob', 'docs/**/*.{md,txt}', 'docs/.a/b.txt', 'match'],
    ['PathGlob', 'secret/**', 'secret/a\nb', 'match'],
    ['PathGlob', 'secret/**', 'public/../secret/a', 'unreadable'],
    ['PathGlob', 'home/${star}/*', 'home/bo/a', 'no-match'],
    ['PathGlob', 'home/${star}/*', 'home/*/a', 'match'],
    ['PathGlob', '${bang}', 'b', 'no-match'],
    ['PathGlob', 'x/{${bar},c}', 'x/a', 'no-match'],
    ['PathGlob', 'x/{${bar},c}', 'x/a|b', 'match'],
    ['NotPathGlob', 'docs/*', 'src/a', 'match'],
    ['StringMatches', 'a\\d+', 'a12', 'match'],
    ['StringMatches', 'a|b', 'ab', 'no-match'],
    ['StringMatches', 'a\\d+', 'a12\n', 'no-match'],
    ['StringMatches', 'secret/.*', 'secret/a\nb', 'match'],
    ['StringMatches', '(a+)+b', 'a'.repeat(5000), 'no-match'],
    ['StringMatches', '${bar}/.+', 'a', 'no-match'],
    ['StringMatches', '${bar}/.+', 'a|b/c', 'match'],
    ['StringNotMatches', 'a', 'b', 'match'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Europe/Berlin', '2026-03-27T08:00Z', 'match'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Europe/Berlin', '2026-03-27T07:59Z', 'no-match'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Europe/Berlin', '2026-03-30T07:00Z', 'match'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Europe/Berlin', '2026-03-30T15:00Z', 'no-match'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Europe/Berlin', '2026-03-28T12:00Z', 'no-match'],
    ['TimeWindow', 'Sun 22:00-06:00 UTC', '2026-03-30T05:00Z', 'match'],
    ['TimeWindow', 'Sun 22:00-06:00 UTC', '2026-03-29T05:00Z', 'no-match'],
    ['TimeWindow', 'Sat-Mon Asia/Tokyo', '2026-03-27T15:00Z', 'match'],
    ['TimeWindow', '09:00-24:00 UTC', 'soon', 'unreadable'],
  ])('%s %j, case %#: $3', (name, value, k, outcome) => {
    const context = { k, star: '*', bang: '!a', bar: 'a|b' };
    expect(outcomeOf({ [name]: { k: value } }, context, { conditions: all })).toBe(outcome);
  });

  test.each([
    ['StringMatches', '(a'],
    ['StringMatches', '(a)\\1'],
    ['StringMatches', `(${'a'.repeat(500)}){1000}`],
    ['TimeWindow', 'Mon-Fri 09:00-17:00'],
    ['TimeWindow', 'Mon-Fri 09:00-17:00 Mars/Olympus'],
    ['TimeWindow', 'Monday UTC'],
    ['TimeWindow', '09:00-25:00 UTC'],
    ['PathGlob', ''],
  ])('%s refuses bad value %#', (name, value) => {
    expect(() => outcomeOf({ [name]: { k: value } }, {}, { conditions: all })).toThrow(
      'cannot read',
    );
  });

  test('are unknown unless given', () => {
    expect(() => outcomeOf({ PathGlob: { k: '*' } }, {})).toThrow('Unknown operator');
  });
});
