import { describe, expect, test } from 'vitest';
import { allow, deny, policy, world } from './support.js';

const DEAL = policy({
  Sid: 'HiddenSid',
  ...allow('doc:delete', 'doc/HiddenPattern*', { StringEquals: { 'doc:owner': 'HiddenValue' } }),
});

/** `cy` may do everything but read the policy `deal` and the role `HiddenRole`. */
async function withSecrets(directoryOptions = {}) {
  const given = await world({}, directoryOptions);
  const { acme, holder } = given;
  await acme.putPolicy('deal', DEAL);
  await acme.putRole('dealer', { policies: ['deal'] });
  await acme.assign('di', ['dealer']);
  const hidden = ['policy/deal', 'role/HiddenRole'];
  return { ...given, cy: await holder('cy', allow('pbac:*'), deny('pbac:Read', hidden)) };
}

describe('what a policy holds', () => {
  test.each([
    ['GET history/policies/deal/{revision}', 'policy'],
    ['GET history/roles/dealer/{revision}', 'role'],
    ['GET history/users/di/{revision}', 'user'],
    ['PUT users/bo/roles/dealer?dryRun=true'],
    ['DELETE users/di?dryRun=true'],
    ['GET matrix'],
  ])('shows in %s only to those who may read it', async (route, kind) => {
    const { ana, cy, newest } = await withSecrets();
    const { revision } = await newest(kind, kind && route.split('/')[2]);
    const line = route.replace('{revision}', revision);
    expect((await ana(line)).text).toContain('Hidden');
    const { status, text } = await cy(line);
    expect([status, text.match(/Hidden\w+/g)]).toEqual([200, null]);
  });

  test('a preview still says which actions change', async () => {
    const { cy } = await withSecrets();
    const { effects } = (await cy('PUT users/bo/roles/dealer?dryRun=true')).body;
    expect(effects.newlyAllowed.examples.map(({ request }) => request)).toEqual([
      { action: 'doc:delete' },
    ]);
    expect(effects.newlyRefused.result).toBe('none');
  });

  test("without a catalog, even an action is the policy's own text", async () => {
    const { cy } = await withSecrets({ catalog: undefined });
    const { effects } = (await cy('PUT users/bo/roles/dealer?dryRun=true')).body;
    expect(effects.newlyAllowed).toMatchObject({ result: 'found', examples: [] });
  });

  test('does not show in the findings on a restored version', async () => {
    const { ana, cy, acme, newest } = await withSecrets();
    const line = `POST history/policies/deal/${(await newest('policy', 'deal')).revision}/restore`;
    expect((await cy(line)).status).toBe(200);
    await acme.setBoundary([policy(allow('pbac:*'))]);
    expect((await ana(line)).text).toContain('Hidden');
    const { body, text } = await cy(line);
    expect([body.code, text.match(/Hidden\w+/g)]).toEqual(['invalid-policy', null]);
  });
});

describe("a role's name", () => {
  test.each([
    ['cycle', 1, 'top'],
    ['limit-exceeded', 15, 'viewer'],
  ])('shows in the error %s only to those who may read it', async (code, levels, parent) => {
    const { ana, cy, acme } = await withSecrets();
    await acme.putRole('level-0', {});
    for (let level = 1; level <= levels; level++)
      await acme.putRole(`level-${level}`, { inherits: [`level-${level - 1}`] });
    await acme.putRole('HiddenRole', { inherits: [`level-${levels}`] });
    if (code === 'cycle') await acme.putRole('top', { inherits: ['HiddenRole'] });
    const put = (send) => send('PUT roles/level-0', { inherits: [parent] });
    expect((await put(ana)).body.detail).toContain('HiddenRole');
    const { body, text } = await put(cy);
    expect([body.code, text.includes('Hidden')]).toEqual([code, false]);
  });
});

describe("a shared item that a tenant's own one hides", () => {
  async function shadowed(...statements) {
    const given = await world();
    await given.acme.putUser('ana', { policies: ['manage'] });
    await given.acme.putRole('owner', {});
    const editor = await given.holder(
      'ed',
      allow(['pbac:PutRole', 'pbac:DeleteRole', 'pbac:Assign'], 'role/owner'),
      ...statements,
    );
    return { ...given, editor };
  }

  test.each([['PUT roles/owner', { inherits: ['owner'] }], ['DELETE roles/owner']])(
    'is uncovered by %s %j only with the right to give what it holds',
    async (line, body) => {
      const { editor, ana, everything } = await shadowed();
      const before = await everything();
      expect((await editor(line, body)).body.code).toBe('denied');
      expect(await everything()).toEqual(before);
      expect((await ana(line, body)).status).toBe(200);
    },
  );

  test('a role that extends it already can still be edited', async () => {
    const { editor, acme } = await shadowed();
    await acme.putRole('owner', { inherits: ['owner'] });
    expect(
      (await editor('PUT roles/owner', { inherits: ['owner'], description: 'x' })).status,
    ).toBe(200);
  });

  test("a right to the tenant's own policy is no right to the shared one of its name", async () => {
    const { editor, acme } = await shadowed(
      allow(['pbac:Attach', 'pbac:DeletePolicy'], 'policy/manage'),
    );
    await acme.deleteUser('ana');
    await acme.putPolicy('manage', policy(allow('doc:read')));
    expect((await editor('PUT roles/owner', { inherits: ['owner'] })).body.code).toBe('denied');
    expect((await editor('DELETE policies/manage')).body.code).toBe('denied');
  });
});
