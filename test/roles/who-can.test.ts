import { expect, test, vi } from 'vitest';
import { allow, deny, policy } from '../support/policies.js';
import { countTurns } from '../support/turns.js';
import { allowing, can, everyPage, open, usersWith } from './support.js';

async function setUp(document, options, count = 3) {
  const acme = open(options).tenant('acme');
  const users = usersWith(['heir'], count);
  const roles = [
    { name: 'base', policies: ['p'] },
    { name: 'heir', inherits: ['base'] },
  ];
  await acme.import({ format: 1, policies: [{ name: 'p', document }], roles, users });
  return { acme, ids: users.map(({ id }) => id) };
}

test('decides once for users with the same assignments, and tells onDecision nothing', async () => {
  const [Counted, onDecision] = [vi.fn(() => true), vi.fn()];
  const document = policy(
    allow({ Action: 'a:b', Condition: { Counted: { 'user:tenant': 'acme' } } }),
    allow({ Action: 'a:other', Resource: '${user:id}' }),
  );
  const { acme, ids } = await setUp(document, { conditions: { Counted }, onDecision }, 450);
  expect(await acme.whoCan({ action: 'a:b' }, { limit: 450 })).toEqual({
    items: ids,
    next: undefined,
  });
  expect([Counted.mock.calls.length, onDecision.mock.calls.length]).toEqual([1, 0]);
  expect(await everyPage((page) => acme.whoCan({ action: 'a:b' }, page), 200)).toEqual(ids);
  expect((await acme.whoCan({ action: 'a:other', resource: 'u0449' })).items).toEqual(['u0449']);
});

test.each([
  { Resource: 'home/${user:id}' },
  { Resource: 'home/${USER.Id}' },
  { Principal: { User: 'u0001' } },
  { NotPrincipal: { User: 'u0000' } },
  { Condition: { StringEquals: { 'user/id': 'u0001' } } },
  { Condition: { StringEquals: { 'doc:owner': '${user:id}' } } },
])('decides for each user when a statement has %j', async (rest) => {
  const request = { resource: 'home/u0001', context: { doc: { owner: 'u0001' } } };
  for (const place of ['allow', 'deny', 'boundary']) {
    const document =
      place === 'deny' ? policy(allow(), deny(rest)) : allowing('*', place === 'allow' ? rest : {});
    const { acme, ids } = await setUp(document);
    if (place === 'boundary') await acme.setBoundary(allowing('*', rest));
    const answers = await Promise.all(ids.map((id) => can(acme, id, 'a:b', request)));
    expect(new Set(answers).size).toBe(2);
    expect((await acme.whoCan({ action: 'a:b', ...request })).items).toEqual(
      ids.filter((_, at) => answers[at]),
    );
  }
});

test('awaits lazy context, and refuses what is no request', async () => {
  const { acme, ids } = await setUp(allowing('a:b', { Condition: { Bool: { 'doc:open': true } } }));
  expect(
    (await acme.whoCan({ action: 'a:b', context: { doc: async () => ({ open: true }) } })).items,
  ).toEqual(ids);
  await expect(acme.whoCan('a:b')).rejects.toThrow('needs a request');
});

test('lets other work run between costly decisions, and still gives the whole page', async () => {
  const [clock, turns] = [countTurns(), []];
  const Seen = () => turns.push(clock.turn) > 0;
  const patterns = Array.from({ length: 40 }, (_, n) => `*a?a?a?a?a?b${n}*`);
  const document = policy(
    allow({ Action: 'a:b', Condition: { Seen: { 'user:id': 'x' } } }),
    deny({ Action: 'a:b', Condition: { StringLike: { 'doc:tag': patterns } } }),
  );
  const { acme, ids } = await setUp(document, { conditions: { Seen } }, 20);
  const page = await acme.whoCan({ action: 'a:b', context: { doc: { tag: 'a'.repeat(4000) } } });
  expect(page).toEqual({ items: ids, next: undefined });
  expect(new Set(turns).size).toBeGreaterThan(10);
});
