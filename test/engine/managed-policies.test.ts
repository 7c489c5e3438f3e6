import { expect, test } from 'vitest';
import { PBAC, validatePolicy } from '../../src/index.js';
import { managedPolicies } from '../support/policies.js';
import { referenceDecision } from '../support/reference.js';

const managed = managedPolicies();
const engineFor = (...names) =>
  new PBAC(names.map((name) => managed.find((one) => one.name === name).latest));

test('every version of every managed policy loads, and has no error as text', () => {
  const documents = managed.flatMap(({ versions }) => versions);
  expect(documents).toHaveLength(6194);
  for (const document of documents) {
    expect(new PBAC(document).evaluate({ action: '' })).toBeTypeOf('boolean');
    expect(
      validatePolicy(JSON.stringify(document)).diagnostics.filter(
        ({ severity }) => severity === 'error',
      ),
    ).toEqual([]);
  }
});

test.each([
  [['ReadOnlyAccess'], 's3:GetObject', true],
  [['ReadOnlyAccess'], 's3:PutObject', false],
  [['PowerUserAccess'], 'ec2:RunInstances', true],
  [['PowerUserAccess'], 'iam:CreateUser', false],
  [['PowerUserAccess'], 'iam:ListRoles', true],
  [['AdministratorAccess'], 'iam:CreateUser', true],
  [['AdministratorAccess', 'AWSDenyAll'], 's3:GetObject', false],
])('%s on %s: %s', (names, action, allowed) => {
  expect(engineFor(...names).evaluate({ action, resource: 'arn:aws:s3:::bucket/key' })).toBe(
    allowed,
  );
});

test('IAMUserChangePassword covers only the caller', () => {
  const pbac = engineFor('IAMUserChangePassword').with({ context: { aws: { username: 'ana' } } });
  const ask = (user) =>
    pbac.evaluate({
      action: 'iam:ChangePassword',
      resource: `arn:aws:iam::111122223333:user/${user}`,
    });
  expect([ask('ana'), ask('bo')]).toEqual([true, false]);
});

test('requests made from each policy are decided as by the reference evaluator', () => {
  const example = (pattern) => String([pattern].flat()[0]).replace(/\$\{[^}]*\}|[*?]/g, 'x');
  const seen = { true: 0, false: 0 };
  for (const { latest } of managed) {
    const pbac = new PBAC(latest);
    const statement = [latest.Statement].flat().at(-1);
    const keys = Object.values(statement.Condition ?? {}).flatMap(Object.entries);
    const action = example(statement.Action ?? statement.NotAction);
    const resource = example(statement.Resource ?? statement.NotResource);
    for (const context of [
      {},
      Object.fromEntries(keys.map(([key, values]) => [key, example(values)])),
    ]) {
      const allowed = pbac.evaluate({ action, resource, context });
      expect(allowed).toBe(
        referenceDecision({ policies: latest }, { action, resource, context }) === 'allow',
      );
      seen[allowed]++;
    }
  }
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(300);
});
