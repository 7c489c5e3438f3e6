import { expect, onTestFinished, test, vi } from 'vitest';
import { reviewPolicy } from '../../src/review/index.js';
import { Directory, memoryStore } from '../../src/roles/index.js';
import { allow, policy } from '../support/policies.js';
import { refusal } from './support.js';

const may = (Action) => policy(allow({ Action }));

function withPlans(plans) {
  const review = async (upload, { tenant }) => reviewPolicy(upload, { ceiling: plans[tenant] });
  return new Directory({ store: memoryStore(), review });
}

test("putPolicy stores only what stays within the tenant's plan", async () => {
  const directory = withPlans({ free: may('doc:read'), pro: may('doc:*') });
  const upload = JSON.stringify(may('doc:edit'), undefined, 2);
  await directory.tenant('pro').putPolicy('edit', upload);
  await expect(directory.tenant('free').putPolicy('edit', upload)).rejects.toMatchObject({
    name: 'PolicyError',
    diagnostics: [{ code: 'exceeds-ceiling', line: 4, example: { action: 'doc:edit' } }],
  });
  await expect(directory.tenant('no plan').putPolicy('edit', upload)).rejects.toThrow(
    '"ceiling" is undefined',
  );
  expect(await directory.tenant('free').getPolicy('edit')).toBeUndefined();
  expect(await directory.tenant('pro').getPolicy('edit')).toMatchObject({
    document: may('doc:edit'),
  });
});

test("restore is held to today's plan", async () => {
  const plans = { acme: may('doc:*') };
  const acme = withPlans(plans).tenant('acme');
  const { revision } = await acme.putPolicy('p', may('doc:edit'));
  await acme.putPolicy('p', may('doc:read'));
  plans.acme = may('doc:read');
  await expect(acme.restore('policy', 'p', revision)).rejects.toThrow('more than the ceiling');
});

test("the review's warnings come back", async () => {
  const twice = policy(allow({ Action: 'a:b' }), allow({ Action: 'a:b' }));
  const { diagnostics } = await withPlans({ acme: twice }).tenant('acme').putPolicy('p', twice);
  expect(diagnostics).toMatchObject([{ code: 'redundant' }]);
});

test.each([undefined, true, { valid: 'yes', diagnostics: [] }])(
  'a review that gives %j passes nothing',
  async (result) => {
    const directory = new Directory({ store: memoryStore(), review: () => result });
    await expect(directory.putPolicy('p', may('a:b'))).rejects.toThrow(
      'must give what reviewPolicy gives',
    );
  },
);

test('a slow review is waited for, until it holds up a later write for the timeout', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let pass;
  const review = () =>
    new Promise((resolve) => (pass = () => resolve({ valid: true, diagnostics: [] })));
  const directory = new Directory({ store: memoryStore(), review, timeout: 1000 });
  const alone = directory.putPolicy('p', may('a:b'));
  await vi.advanceTimersByTimeAsync(10_000);
  pass();
  await alone;

  const refused = refusal(directory.putPolicy('p', may('*')), 'conflict', 'review');
  const deleted = directory.deletePolicy('p');
  await vi.advanceTimersByTimeAsync(1000);
  await refused;
  expect(await deleted).toBe(true);
  pass();
  await directory.putRole('later', {});
  expect(await directory.getPolicy('p')).toBeUndefined();
});
