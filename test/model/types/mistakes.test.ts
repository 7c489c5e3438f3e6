// The mistakes of `fixtures/mistakes.ts` that compile allow nothing. Those that need a database are
// in `test/databases/model-types.test.ts`.
import { expect, it } from 'vitest';
import { Directory, memoryStore, policyOf } from '../../../src/roles/index.js';
import { ALLOW_ALL, allow, ana, engineOf, model, taskWith } from '../support.js';

it('15: a misspelt role is refused, and gives no access', async () => {
  const directory = new Directory({ store: memoryStore(), catalog: model.catalog });
  await directory.putPolicy('member', model.policy(ALLOW_ALL));
  await directory.putRole('member', { policies: ['member'] });
  const acme = directory.tenant('acme');
  const mayRead = async () => model.for(await acme.for('ana')).can('task:read', taskWith());

  await expect(acme.assign('ana', ['membr'])).rejects.toThrow('membr');
  expect(await mayRead()).toBe(false);
  await acme.assign('ana', ['member']);
  expect(await mayRead()).toBe(true);
});

it('20: a boundary on a view narrows it, and adds nothing', () => {
  const boundaries = [policyOf(['task:read', 'task:delete'])];
  const view = engineOf([allow(['task:read', 'task:update'])]).with({ boundaries });
  expect(model.for(view, { user: ana }).actions('task', taskWith())).toEqual(['task:read']);
});
