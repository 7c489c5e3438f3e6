// The fast path must give what the general path gives, whatever form a context has.
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { Unreadable } from '../../conditions/outcome.js';
import { findKey } from '../../src/engine/context.js';
import { Evaluation } from '../../src/engine/evaluation.js';
import { APPLIES_FROM } from '../../src/engine/rule.js';
import { PBAC } from '../../src/index.js';
import { boundEngineOf } from '../../src/pbac.js';
import { Key } from '../../src/policy/key.js';
import { SEED } from '../support/arbitraries.js';
import { allow, deny, policy } from '../support/policies.js';
import * as odd from './odd-contexts.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 400);
const check = (...parts) => fc.assert(fc.property(...parts), { seed: SEED, numRuns: RUNS });

class GeneralEvaluation extends Evaluation {
  lookUp(key) {
    return findKey(key, this).value;
  }
}

function start(Kind, view, context) {
  const { engine, binding } = boundEngineOf(view);
  return new Kind({ action: 'a', context }, binding, engine.limits);
}

/** The rule of the decision, stated on the general path alone. */
function decideGenerally(view, context) {
  const { engine } = boundEngineOf(view);
  const evaluation = start(GeneralEvaluation, view, context);
  return [engine.policies, ...engine.boundaries].every((set) => {
    const applying = set
      .shortlistFor('a', Infinity)
      .rules.filter(({ checks, statement }) =>
        checks.every((one) => one.test(evaluation) >= APPLIES_FROM[statement.effect]),
      );
    return applying.length > 0 && !applying.some(({ isDeny }) => isDeny);
  });
}

const calls = fc.array(fc.tuple(fc.array(odd.context, { maxLength: 2 }), odd.context), {
  minLength: 10,
  maxLength: 10,
});
const viewOn = (pbac, bound) => bound.reduce((view, context) => view.with({ context }), pbac);

afterEach(() => void (odd.hooks.onGet = () => {}));

test('both paths find the same value for every key, in any order', () => {
  const seen = { absent: 0, unreadable: 0, present: 0 };
  const keys = fc.shuffledSubarray(
    odd.KEYS.map((name) => new Key(name)),
    { minLength: 8 },
  );
  check(calls, keys, odd.pollution, (asked, order, pollution) => {
    for (const [bound, context] of asked) {
      const view = viewOn(new PBAC([]), bound);
      const [fast, general] = odd.whilePolluted(pollution, () =>
        [Evaluation, GeneralEvaluation].map((Kind) => {
          const evaluation = start(Kind, view, context);
          return order.map((key) => evaluation.read(key));
        }),
      );
      general.forEach((value, at) => {
        // A key through a list gives a new list each time.
        if (Array.isArray(value)) expect(fast[at]).toEqual(value);
        else expect(fast[at], order[at].name).toBe(value);
        seen[
          value === undefined ? 'absent' : value instanceof Unreadable ? 'unreadable' : 'present'
        ]++;
      });
    }
  });
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(10 * RUNS);
});

const conditions = fc.array(odd.condition, { minLength: 3, maxLength: 3 });
const enginesOf = ([first, second, third]) => [
  new PBAC(policy(allow({ Condition: first }))),
  new PBAC(policy(allow(), deny({ Condition: first }))),
  new PBAC(policy(allow({ Condition: first }), allow({ Condition: second })), {
    boundaries: [policy(allow(), deny({ Condition: third }))],
  }),
];

test.each([
  ['', false],
  [', when each getter itself calls evaluate', true],
])('both paths decide alike%s', (_, isNested) => {
  const seen = { true: 0, false: 0, nested: 0 };
  const inner = { action: 'a', context: { u: { a: 'y', b: 2 }, d: { a: 'y', b: false } } };
  check(conditions, calls, odd.pollution, (written, asked, pollution) => {
    for (const pbac of enginesOf(written)) {
      const innerAnswers = new Set([pbac.evaluate(inner)]);
      if (isNested) odd.hooks.onGet = () => (seen.nested++, innerAnswers.add(pbac.evaluate(inner)));
      for (const [bound, context] of asked) {
        const view = viewOn(pbac, bound);
        const [fast, general] = odd.whilePolluted(pollution, () => [
          view.evaluate({ action: 'a', context }),
          decideGenerally(view, context),
        ]);
        expect(fast).toBe(general);
        seen[fast]++;
      }
      expect(innerAnswers.size).toBe(1);
    }
  });
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(5 * RUNS);
  expect(seen.nested > RUNS).toBe(isNested);
});

test('both paths decide alike on more keys and holders than there are slots', () => {
  const names = Array.from({ length: 60 }, (_, at) => `h${at}`);
  const StringEquals = Object.fromEntries(names.map((name) => [`${name}:a`, name]));
  const pbac = new PBAC(
    policy(
      allow({ Condition: { StringEquals } }),
      deny({ Condition: { StringNotEquals: { 'h59:a': 'h59' } } }),
    ),
  );
  const context = Object.fromEntries(names.map((name) => [name, { a: name }]));
  expect([pbac.evaluate({ action: 'a', context }), decideGenerally(pbac, context)]).toEqual([
    true,
    true,
  ]);
  for (const name of names)
    expect(pbac.evaluate({ action: 'a', context: { ...context, [name]: { a: 'other' } } })).toBe(
      false,
    );
});
