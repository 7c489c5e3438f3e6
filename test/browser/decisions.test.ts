import fc from 'fast-check';
import { packActions } from 'pbac-engine/client';
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import * as any from '../support/arbitraries.js';
import { allow, cases, deny, policy } from '../support/policies.js';
import { bundle, pageFile } from './bundle.js';
import { PATIENCE, useChromium } from './chromium.js';

const open = useChromium();

/** A request for the client. The client takes a principal only as a bound one. */
function ask(pbac, { principal, variables, context = variables, ...request }) {
  const view = pbac.with({ principal });
  const allowed = pbac.evaluate({ ...request, principal, context });
  return { ...request, context, snapshot: view.toJSON(), allowed };
}

const decisionCases = [...cases('decisions'), ...cases('reports')].flatMap(
  ({ policies, boundaries, checks }) =>
    checks.map(({ request, allowed }) => ({
      ...ask(new PBAC(policies, { boundaries }), request),
      labelled: allowed,
    })),
);

// Each condition is asked through an Allow and a Deny, with its context given and then bound.
const conditionCases = cases('conditions').flatMap(({ condition: Condition, context, outcome }) =>
  [
    [new PBAC(policy(allow({ Condition }))), outcome === 'match'],
    [new PBAC(policy(allow(), deny({ Condition }))), outcome === 'no-match'],
  ].flatMap(([pbac, labelled]) => [
    { ...ask(pbac, { action: 'a', context }), labelled },
    { ...ask(pbac.with({ context }), { action: 'a' }), labelled },
  ]),
);

const randomCases = fc
  .sample(fc.tuple(any.setup, any.context, any.request), { seed: any.SEED, numRuns: 300 })
  .map(([{ policies, boundaries }, context, request]) =>
    ask(new PBAC(policies, { boundaries }).with({ context }), request),
  );

test.each(['UTC', 'America/New_York'])('Chromium in %s agrees with Node', async (timezoneId) => {
  const labelled = [...decisionCases, ...conditionCases];
  const requests = [...labelled, ...randomCases];
  const numbers = { read: 0, edit: 7, share: 100 };
  const claim = packActions(new PBAC(policy(allow(), deny({ Action: 'edit' }))), numbers);
  const { page } = await open({
    script: await bundle(pageFile('decisions')),
    files: { '/input': JSON.stringify({ requests, claim, numbers }) },
    timezoneId,
  });
  await expect.poll(() => page.evaluate(() => 'result' in globalThis), PATIENCE).toBe(true);
  const { answers, actions } = await page.evaluate(() => globalThis.result);

  expect(requests.filter(({ allowed }, at) => answers[at] !== allowed)).toEqual([]);
  expect(labelled.filter((request, at) => answers[at] !== request.labelled)).toEqual([]);
  for (const answer of [true, false])
    expect(answers.filter((given) => given === answer).length).toBeGreaterThan(300);
  expect(actions).toEqual(['read', 'share']);
});

test('the pages really run under a CSP that blocks eval and inline styles', async () => {
  const { errors } = await open({ script: 'eval("1")', body: '<style>p { color: red }</style>' });
  await expect.poll(() => errors.length, PATIENCE).toBe(2);
  expect(errors.splice(0).sort()).toEqual([
    expect.stringContaining('inline style'),
    expect.stringMatching(/^EvalError.*unsafe-eval/s),
  ]);
});
