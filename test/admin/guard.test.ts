import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { allow, deny, EDIT_OWN, policy, world } from './support.js';

const FAR = '2099-01-01T00:00:00.000Z';
const names = ({ body }) => body.items.map((item) => item.name ?? item.id ?? item.role ?? item);

describe('a help desk that may assign one role', () => {
  async function helpDesk() {
    const given = await world();
    const desk = await given.holder(
      'desk',
      allow('pbac:Assign', 'role/editor'),
      // Even with all of these, it can hand out nothing else.
      allow([
        'pbac:Read',
        'pbac:ReadHistory',
        'pbac:PutUser',
        'pbac:DeleteUser',
        'pbac:PutRole',
        'pbac:DeleteRole',
      ]),
    );
    return { ...given, desk };
  }

  test('gives it, moves its end and takes it, and leaves the rest alone', async () => {
    const { holder, acme } = await world();
    const desk = await holder('desk', allow('pbac:Assign', 'role/editor'));
    await acme.assign('cy', ['owner'], { until: FAR });
    expect((await desk('PUT users/cy/roles/editor', { until: FAR })).status).toBe(200);
    expect((await acme.getUser('cy')).until.roles).toEqual({ owner: FAR, editor: FAR });
    await desk('PUT users/cy/roles/editor');
    expect((await acme.getUser('cy')).until.roles).toEqual({ owner: FAR });
    await desk('DELETE users/cy/roles/editor');
    expect(await acme.getUser('cy')).toMatchObject({
      roles: ['owner'],
      until: { roles: { owner: FAR } },
    });
    expect((await desk('PUT users/new/roles/editor')).status).toBe(201);
  });

  test('writes a whole user if only that role differs', async () => {
    const { desk, acme } = await helpDesk();
    await acme.assign('cy', ['owner'], { until: FAR });
    expect((await desk('PUT users/cy', { roles: ['owner', 'editor'] })).status).toBe(200);
    expect((await acme.getUser('cy')).until.roles).toEqual({ owner: FAR });
    const { body } = await desk('GET users/cy');
    expect((await desk('PUT users/cy', { ...body, roles: ['owner'] })).status).toBe(200);
  });

  test.each([
    ['PUT users/desk/roles/owner'],
    ['PUT users/desk/roles/Editor'],
    ['PUT users/desk/roles/editor%2F..%2Fowner'],
    ['PUT users/desk/policies/manage'],
    ['DELETE users/ana/roles/owner'],
    ['PUT users/temp/roles/owner', {}],
    ['PUT users/temp', { roles: ['owner'], until: {} }],
    ['PUT users/temp', { roles: ['owner'], until: { roles: { owner: '2100-01-01T00:00Z' } } }],
    ['PUT users/ana', { roles: ['owner'], until: { roles: { owner: '2001-01-01T00:00Z' } } }],
    ['PUT users/bo', { roles: ['editor', 'owner'] }],
    ['PUT users/bo', { roles: ['editor'], policies: ['manage'] }],
    ['PUT users/ana', {}],
    ['DELETE users/ana'],
    ['PUT roles/editor', { policies: ['edit-own', 'manage'], inherits: ['viewer'] }],
    ['PUT roles/editor', { policies: ['edit-own'], inherits: ['viewer', 'owner'] }],
    ['PUT roles/editor', { inherits: ['viewer'] }],
    ['PUT roles/everyone', { inherits: ['editor'] }],
    ['DELETE roles/authenticated'],
    ['PUT policies/edit-own', policy(allow('pbac:*'))],
  ])('is refused %s %j', async (line, body) => {
    const { desk, acme, everything } = await helpDesk();
    await acme.assign('temp', ['owner'], { until: FAR });
    await acme.putPolicy('no-delete', policy(deny('doc:delete')));
    await acme.putRole('authenticated', { policies: ['no-delete'] });
    const before = await everything();
    expect((await desk(line, body)).body.code).toBe('denied');
    expect(await everything()).toEqual(before);
  });

  test('cannot bring back more by restoring a user, a role or a policy', async () => {
    const { desk, acme, newest, everything } = await helpDesk();
    await acme.assign('bo', ['owner']);
    const user = await newest();
    await acme.unassign('bo', ['owner']);
    const plain = await newest();
    await acme.putRole('editor', { policies: ['manage'] });
    const role = await newest();
    await acme.putRole('editor', { policies: ['edit-own'] });
    const old = await newest('policy', 'edit-own');
    const before = await everything();
    for (const path of [
      `users/bo/${user.revision}`,
      `roles/editor/${role.revision}`,
      `policies/edit-own/${old.revision}`,
    ])
      expect((await desk(`POST history/${path}/restore`)).status).toBe(403);
    expect(await everything()).toEqual(before);

    await acme.unassign('bo', ['editor']);
    expect((await desk(`POST history/users/bo/${plain.revision}/restore`)).status).toBe(200);
    expect(await acme.hasRole('bo', 'editor')).toBe(true);
  });

  test('cannot undo a revocation that lands between its check and its write', async () => {
    const { desk, acme, directory } = await helpDesk();
    await acme.assign('cy', ['owner']);
    const tenant = directory.tenant('acme');
    const { putUser } = tenant;
    tenant.putUser = async (...given) => {
      await acme.unassign('cy', ['owner']);
      return putUser.apply(tenant, given);
    };
    directory.tenant = () => tenant;
    expect((await desk('PUT users/cy', { roles: ['owner', 'editor'] })).status).toBe(403);
    expect(await acme.hasRole('cy', 'owner')).toBe(false);
  });
});

test('a right that is taken away while the body is on its way no longer counts', async () => {
  const { ana, acme } = await world();
  async function pull(controller) {
    await acme.unassign('ana', ['owner']);
    controller.enqueue(new TextEncoder().encode('{}'));
    controller.close();
  }
  const body = new ReadableStream({ pull }, { highWaterMark: 0 });
  expect((await ana('PUT users/ana/roles/owner', body)).status).toBe(403);
  expect(await acme.hasRole('ana', 'owner')).toBe(false);
});

test('a policy can tell to whom a role is given, and reads the context of `caller`', async () => {
  const { holder, as } = await world();
  await holder(
    'desk',
    allow(['pbac:Assign', 'pbac:PutUser'], '*', { Bool: { 'user:mfa': true } }),
    deny('pbac:Assign', '*', { StringEquals: { 'pbac:user': '${user:id}' } }),
  );
  const desk = as('desk', 'acme', { user: { mfa: true, id: 'someone else' } });
  expect((await as('desk')('PUT users/bo/roles/owner')).status).toBe(403);
  expect((await desk('PUT users/bo/roles/owner')).status).toBe(200);
  expect((await desk('PUT users/desk/roles/owner')).status).toBe(403);
  expect((await desk('PUT users/desk', { roles: ['owner'], policies: ['for-desk'] })).status).toBe(
    403,
  );
});

test('lists, cursors, history and questions show only what the caller may see', async () => {
  const { holder, acme } = await world();
  for (const id of ['a-hidden', 'team-1', 'team-1x-hidden', 'team-2'])
    await acme.assign(id, ['editor']);
  const lead = await holder(
    'lead',
    allow(['pbac:Read', 'pbac:ReadHistory', 'pbac:Explain'], ['user/team-?', 'role/editor']),
  );
  const request = { action: 'doc:read', resource: 'doc/1' };
  expect((await lead('GET users?limit=1')).body.next).toBe('team-1');
  expect((await lead('GET users?limit=1&after=team-1')).body).toEqual({
    items: [expect.objectContaining({ id: 'team-2' })],
  });
  expect(names(await lead('GET users?role=editor'))).toEqual(['team-1', 'team-2']);
  expect(names(await lead('GET roles'))).toEqual(['editor']);
  expect(names(await lead('GET policies'))).toEqual([]);
  expect(names(await lead('GET matrix'))).toEqual(['editor']);
  expect(names(await lead('GET history'))).toEqual(['team-2', 'team-1', 'editor']);
  expect(names(await lead('GET history?limit=1'))).toEqual(['team-2']);
  expect(names(await lead('POST who-can', request))).toEqual(['team-1', 'team-2']);
  expect((await lead('POST users/bo/explain', request)).status).toBe(403);
  expect(
    (await lead('POST users/team-1/explain', { action: 'doc:edit', resource: 'doc/1' })).text,
  ).not.toMatch(/owner/);
  expect([(await lead('GET users/bo')).status, (await lead('GET users/nobody')).status]).toEqual([
    403, 403,
  ]);
});

test('a writer who may not read learns nothing from a preview, a race or a refusal', async () => {
  const { holder } = await world();
  const blind = await holder('blind', allow(['pbac:PutPolicy', 'pbac:PutUser']));
  const upload = policy(allow('doc:read', 'doc/*'));
  expect((await blind('PUT policies/edit-own?dryRun=true', upload)).body).toEqual({
    diagnostics: [],
    locksOut: false,
  });
  expect(
    (await blind('PUT policies/edit-own', upload, { 'if-match': '"old"' })).body,
  ).not.toHaveProperty('current');
  expect((await blind('PUT users/bo', {})).text).not.toContain('editor');
});

describe('the shared scope and boundaries', () => {
  test('a shared policy or role can be read, and not replaced, deleted or restored over', async () => {
    const { ana, acme, directory, newest, everything } = await world();
    await acme.putPolicy('later', EDIT_OWN);
    const { revision } = await newest();
    await acme.deletePolicy('later');
    await directory.putPolicy('later', EDIT_OWN);
    await directory.putRole('authenticated', {});
    const before = await everything();
    expect((await ana('GET roles/viewer')).body).toMatchObject({
      shared: true,
      can: ['pbac:Assign', 'pbac:Explain'],
    });
    for (const [line, body] of [
      ['PUT policies/read', EDIT_OWN],
      ['PUT roles/viewer', { inherits: ['viewer'] }],
      ['PUT roles/authenticated', {}],
      ['DELETE policies/read'],
      ['DELETE roles/viewer'],
      [`POST history/policies/later/${revision}/restore`],
    ])
      expect((await ana(line, body)).body.code).toBe('shared');
    expect(await everything()).toEqual(before);
  });

  test('no route leads to a boundary or names another tenant', async () => {
    const { ana, newest } = await world();
    const { revision } = await newest('boundary');
    expect((await ana('GET history')).text).not.toContain('boundary');
    expect((await ana('GET history?kind=boundary')).status).toBe(400);
    expect((await ana('GET users?tenant=other')).status).toBe(400);
    expect((await ana('PUT users/bo', { tenant: 'other' })).status).toBe(400);
    for (const line of [
      'GET boundary',
      `GET history/boundary//${revision}`,
      `POST history/boundaries/x/${revision}/restore`,
    ])
      expect((await ana(line)).status).toBe(404);
  });

  test('an explanation says that a boundary blocked it, and nothing of its text', async () => {
    const { ana, holder } = await world();
    await holder('cy', allow('doc:export'));
    const { body, text } = await ana('POST users/cy/explain', {
      action: 'doc:export',
      resource: 'doc/1',
    });
    expect(body).toMatchObject({ allowed: false, blockedByBoundary: true });
    expect(text).not.toMatch(/secret/i);
  });

  test('a boundary can shut the console', async () => {
    const { ana, acme } = await world();
    await acme.setBoundary([]);
    for (const line of ['GET session', 'GET users', 'PUT users/bo/roles/owner'])
      expect((await ana(line)).status).toBe(403);
  });
});

describe('locking oneself out', () => {
  async function ownAdmin() {
    const given = await world();
    await given.acme.putPolicy('admin', policy(allow('pbac:*')));
    await given.acme.putRole('admin', { policies: ['admin'] });
    await given.acme.putPolicy('no-console', policy(deny('pbac:*')));
    await given.acme.putUser('ana', { roles: ['admin'] });
    return given;
  }

  test.each([
    ['DELETE users/ana'],
    ['DELETE users/ana/roles/admin'],
    ['PUT users/ana/roles/admin', { until: FAR }],
    ['PUT users/ana/policies/no-console'],
    ['PUT users/ana', { roles: ['viewer'] }],
    ['PUT roles/admin', {}],
    ['PUT roles/authenticated', { policies: ['no-console'] }],
    ['PUT policies/admin', policy(allow('pbac:Read'))],
    ['PUT policies/admin', policy(allow('pbac:*', '*', { Bool: { 'user:mfa': true } }))],
  ])('%s %j needs a confirmation', async (line, body) => {
    const { ana, everything } = await ownAdmin();
    const before = await everything();
    expect((await ana(`${line}?dryRun=true`, body)).body.locksOut).toBe(true);
    expect((await ana(line, body)).body).toMatchObject({ status: 409, code: 'lock-out' });
    expect(await everything()).toEqual(before);
    expect((await ana(`${line}?confirm=lock-out`, body)).status).toBeLessThan(300);
    expect(await everything()).not.toEqual(before);
  });

  test('so does restoring a version without that access', async () => {
    const { ana, acme, newest } = await ownAdmin();
    await acme.putUser('ana', { roles: ['viewer'] });
    const { revision } = await newest();
    await acme.assign('ana', ['admin']);
    expect((await ana(`POST history/users/ana/${revision}/restore`)).body.code).toBe('lock-out');
  });

  test('a write that leaves the author their access needs none', async () => {
    const { ana } = await ownAdmin();
    for (const [line, body] of [
      ['PUT policies/admin', policy(allow('pbac:*'), allow('doc:read', 'doc/*'))],
      ['PUT users/ana/roles/viewer', { until: FAR }],
      ['DELETE users/ana/roles/viewer'],
      ['PUT users/bo/policies/no-console'],
      ['PUT users/ana/roles/owner'],
      ['DELETE users/ana/roles/admin'],
    ])
      expect([line, (await ana(line, body)).status]).toEqual([line, 200]);
  });
});

describe('an assignment that has ended', () => {
  async function ended() {
    const given = await world();
    await given.acme.putUser('cy', {
      roles: ['owner', 'viewer'],
      until: { roles: { owner: FAR } },
    });
    vi.setSystemTime('2100-01-01T00:00:00Z');
    onTestFinished(() => void vi.useRealTimers());
    return given;
  }

  test('is not made permanent by writing an old list back', async () => {
    const { ana, acme } = await ended();
    expect((await ana('PUT users/cy/roles/editor')).status).toBe(200);
    expect((await ana('DELETE users/cy/roles/editor')).status).toBe(200);
    const { body } = await ana('PUT users/cy', { roles: ['owner', 'viewer'] });
    expect(body).toMatchObject({ code: 'conflict', detail: expect.stringContaining('"owner"') });
    expect(body.detail).toContain('give it again with PUT users/<id>/roles/<name> or');
    expect(await acme.hasRole('cy', 'owner')).toBe(false);
  });

  test('needs no right to leave out, and the usual one to give again', async () => {
    const { holder, ana } = await ended();
    const desk = await holder('desk', allow('pbac:PutUser'), allow('pbac:Assign', 'role/editor'));
    expect((await desk('PUT users/cy', { roles: ['owner', 'viewer'], until: {} })).status).toBe(
      403,
    );
    const { effects } = (await ana('PUT users/cy/roles/owner?dryRun=true')).body;
    expect(effects.newlyAllowed.result).toBe('found');
    expect((await desk('PUT users/cy', { roles: ['viewer', 'editor'] })).status).toBe(200);
  });
});
