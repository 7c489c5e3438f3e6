// Nothing here is timed. A custom operator tells in which turn of the event loop it was run.
import { expect, test } from 'vitest';
import { adminActions } from '../../src/admin/index.js';
import { defineCatalog } from '../../src/index.js';
import { countTurns } from '../support/turns.js';
import { allow, deny, policy, world } from './support.js';

const range = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const ids = (count) => range(count, (n) => `u${String(n).padStart(3, '0')}`);

/** Matching these against `LONG` takes over a million steps, and fails. */
const COSTLY = range(8, (n) => `*a?a?a?a?a?b${n}*`);
const LONG = 'a'.repeat(16_000);

async function everyPage(send, line, body?) {
  const pages = [];
  for (let after; pages.length === 0 || after !== undefined; after = pages.at(-1).next) {
    const answer = await send(after ? `${line}&after=${after}` : line, body);
    expect(answer.status).toBe(200);
    pages.push(answer.body);
  }
  return pages;
}

test('who-can stops at its budget with a cursor, and gives a turn after each costly user', async () => {
  const [clock, turns] = [countTurns(), []];
  const Seen = () => turns.push(clock.turn) > 0;
  const { ana, acme } = await world({}, { conditions: { Seen } });
  await acme.putPolicy(
    'costly',
    policy(
      allow('doc:delete', '*', { Seen: { 'user:id': 'x' } }),
      deny('doc:delete', '*', { StringLike: { 'doc:owner': COSTLY } }),
    ),
  );
  await acme.import({ format: 1, users: ids(40).map((id) => ({ id, policies: ['costly'] })) });
  const request = { action: 'doc:delete', resource: 'doc/1', context: { 'doc:owner': LONG } };
  const pages = await everyPage(ana, 'POST who-can?limit=100', request);
  expect(pages.length).toBeGreaterThan(1);
  expect(pages.flatMap(({ items }) => items)).toEqual(ids(40));
  // The last user of one page and the first of the next share a turn.
  expect(new Set(turns).size).toBeGreaterThan(30);
});

/** A caller with a Deny that is costly to test. By default, it never applies. */
async function costlyCaller(condition = { StringLike: { 'doc:owner': COSTLY } }) {
  const given = await world({
    caller: () => ({ tenant: 'acme', user: 'cy', context: { doc: { owner: LONG } } }),
  });
  return {
    ...given,
    cy: await given.holder('cy', allow('pbac:*'), deny('pbac:*', '*', condition)),
  };
}

test("a list ends early with a cursor when the caller's own checks use up the budget", async () => {
  const { cy, acme } = await costlyCaller();
  await acme.import({ format: 1, users: ids(8).map((id) => ({ id })) });
  const pages = await everyPage(cy, 'GET users?limit=100');
  expect(pages.length).toBeGreaterThan(1);
  const users = pages.flatMap(({ items }) => items);
  expect(users.map(({ id }) => id)).toEqual(['ana', 'bo', 'cy', ...ids(8)]);
  expect(users.map(({ can }) => can.length)).toEqual(users.map(() => 4));
});

test('a list that gets nowhere within the budget is refused, and is not given as empty', async () => {
  const { cy, acme } = await costlyCaller({
    StringLike: { 'pbac:user': 'u*' },
    StringNotLike: { 'doc:owner': COSTLY },
  });
  await acme.import({ format: 1, users: ids(40).map((id) => ({ id })) });
  expect((await cy('GET users?after=t')).body).toMatchObject({
    status: 422,
    code: 'limit-exceeded',
  });
});

test('a write whose checks do not fit into the budget is refused', async () => {
  const { cy, acme } = await costlyCaller();
  await acme.import({ format: 1, roles: ids(40).map((name) => ({ name })) });
  expect((await cy('PUT users/new', { roles: ids(40) })).body.code).toBe('limit-exceeded');
  expect(await acme.getUser('new')).toBeUndefined();
  expect((await cy('PUT users/new', { roles: ids(2) })).status).toBe(201);
});

/** A role in which each action needs a proof of its own that runs out of steps. */
async function hardRoles(actions, roles) {
  const names = range(actions, (n) => `x:a${n}`);
  const catalog = defineCatalog({
    keys: { 'doc:owner': 'string', 'user:id': 'string' },
    actions: {
      ...Object.fromEntries(
        [...names, 'doc:read', 'doc:edit', 'doc:delete'].map((name) => [name, {}]),
      ),
      ...adminActions,
    },
  });
  const given = await world({}, { catalog });
  const { acme } = given;
  await acme.deleteBoundary();
  const patterns = (sign) => range(6, (n) => `*a?a?a?a?a?a?a?${sign}${n}*`);
  const statements = names.flatMap((name) => [
    allow(name, patterns('b')),
    deny(name, patterns('?')),
  ]);
  await acme.putPolicy('hard', policy(...statements));
  for (const name of roles) await acme.putRole(name, { policies: ['hard'] });
  return given;
}

test('the matrix gives turns within a row, and moves a row that does not fit to the next page', async () => {
  const { ana } = await hardRoles(250, ['a1', 'a2']);
  const clock = countTurns();
  const { body } = await ana('GET matrix');
  expect([body.items.map(({ role }) => role), body.next]).toEqual([['a1'], 'a1']);
  expect(clock.turn).toBeGreaterThan(100);
});

test('cells that the budget does not reach are unknown', async () => {
  const { ana } = await hardRoles(450, ['a1']);
  const [{ grants }] = (await ana('GET matrix?limit=1')).body.items;
  expect(grants).toHaveLength(450 + 3 + Object.keys(adminActions).length);
  expect(grants.at(-1)).toEqual({ action: 'pbac:Attach', access: 'unknown', resources: ['*'] });
});

test('a lock-out check that runs out of budget asks for a confirmation', async () => {
  const { ana, acme } = await world();
  const roles = ids(600);
  await acme.import({ format: 1, roles: roles.map((name) => ({ name })) });
  const ends = roles.map((name, n) => [name, Date.now() + (n + 1) * 86_400_000]);
  await acme.putUser('ana', {
    roles: ['owner', ...roles],
    until: { roles: Object.fromEntries(ends) },
  });
  expect((await ana('PUT users/ana/roles/viewer')).body.code).toBe('lock-out');
  expect((await ana('PUT users/ana/roles/viewer?confirm=lock-out')).status).toBe(200);
});
