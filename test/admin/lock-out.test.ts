// The cases with ends, times and limits. guard.test.ts has the plain ones.
import { expect, test } from 'vitest';
import { allow, deny, policy, world } from './support.js';

const inYears = (years) => new Date(Date.now() + years * 365 * 86_400_000).toISOString();
const before = (time) => ({ DateLessThan: { 'req:CurrentTime': time } });
const codeOf = async (answer) => (await answer).body.code ?? 'saved';

test('an end that comes sooner counts, among any number of other ends', async () => {
  const { ana, acme } = await world();
  await acme.assign('ana', ['owner'], { until: inYears(8) });
  for (const years of [1, 2, 3, 9]) {
    await acme.putRole(`project-${years}`, {});
    await acme.assign('ana', [`project-${years}`], { until: inYears(years) });
  }
  expect(await codeOf(ana('PUT users/ana/roles/owner', { until: inYears(4) }))).toBe('lock-out');
  expect(await codeOf(ana('PUT users/ana/roles/owner', { until: inYears(10) }))).toBe('saved');
  expect(await codeOf(ana('DELETE users/ana/roles/project-2'))).toBe('saved');
});

test('so does a Deny that is made permanent', async () => {
  const { ana, acme } = await world();
  await acme.putPolicy('probation', policy(deny('pbac:DeleteUser')));
  await acme.attach('ana', ['probation'], { until: inYears(1) });
  expect(await codeOf(ana('PUT users/ana/policies/probation'))).toBe('lock-out');
});

test('so does a loss that a temporary role hides for now', async () => {
  const { ana, acme } = await world();
  await acme.putRole('admin', { policies: ['manage'] });
  await acme.putUser('ana', { roles: ['admin', 'owner'], until: { roles: { owner: inYears(1) } } });
  expect(await codeOf(ana('PUT roles/admin', {}))).toBe('lock-out');
});

test('so does holding more policies than the directory loads for one user', async () => {
  const { ana, acme } = await world();
  const names = Array.from({ length: 1000 }, (_, n) => `folder-${n}`);
  const document = policy(allow('doc:read', 'doc/1'));
  await acme.import({ format: 1, policies: names.map((name) => ({ name, document })) });
  await acme.putRole('folders', { policies: names });
  expect(await codeOf(ana('PUT users/ana/roles/folders'))).toBe('lock-out');
  expect((await ana('PUT users/ana/roles/folders?dryRun=true')).body.locksOut).toBe(true);

  await acme.putRole('folders', { policies: names.slice(1) });
  expect(await codeOf(ana('PUT users/ana/roles/folders'))).toBe('saved');
  expect(await codeOf(ana('PUT roles/folders', { policies: names }))).toBe('lock-out');
  expect((await ana('GET session')).status).toBe(200);
});

test('or more bytes of them', async () => {
  const { ana, acme } = await world();
  const Resource = Array.from({ length: 240 }, (_, n) => `doc/${n}`.padEnd(4000, 'x'));
  const names = Array.from({ length: 18 }, (_, n) => `large-${n}`);
  for (const name of names) await acme.putPolicy(name, policy(allow('doc:read', Resource)));
  await acme.putRole('large', { policies: names });
  expect(await codeOf(ana('PUT users/ana/roles/large'))).toBe('lock-out');
});

test.each([
  ['an Allow that ends sooner', before('2098-01-01T00:00:00Z'), 'lock-out'],
  ['an Allow that ends later', before('2100-01-01T00:00:00Z'), 'saved'],
  [
    'an Allow that leaves out only the past',
    {
      ...before('2099-01-01T00:00:00Z'),
      DateGreaterThan: { 'req:CurrentTime': '2020-01-01T00:00:00Z' },
    },
    'saved',
  ],
])('with conditions on the time, %s is: %s', async (_name, condition, code) => {
  const { holder } = await world();
  const cy = await holder('cy', allow('pbac:*', '*', before('2099-01-01T00:00:00Z')));
  expect(await codeOf(cy('PUT policies/for-cy', policy(allow('pbac:*', '*', condition))))).toBe(
    code,
  );
});

test("a time in the application's context does not hide a loss", async () => {
  const { holder, as } = await world();
  await holder('cy', allow('pbac:*', '*', before('2099-01-01T00:00:00Z')));
  const cy = as('cy', 'acme', { req: { CurrentTime: '2021-01-01T00:00:00Z' } });
  expect(await codeOf(cy('DELETE users/cy'))).toBe('lock-out');
});
