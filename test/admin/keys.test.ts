import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { keysContract } from './keys-contract.js';
import { allow, deny, policy, world } from './support.js';

const BEFORE_2020 = { DateLessThan: { 'req:CurrentTime': '2020-01-01T00:00:00Z' } };
const AFTER_2020 = { DateGreaterThan: { 'req:CurrentTime': '2020-01-01T00:00:00Z' } };
const AFTER_2099 = { DateGreaterThan: { 'req:CurrentTime': '2099-01-01T00:00:00Z' } };
const NOT_SELF = { StringEquals: { 'pbac:user': '${user:id}' } };
const READ = { action: 'doc:read', resource: 'doc/1' };

describe('under fetch', () => {
  const bindings = { incoming: { socket: { remoteAddress: '127.0.0.1' } } };
  keysContract(
    (access) => (path, init) => access.fetch(new Request(`http://app.test${path}`, init), bindings),
  );
});

describe('the facts of a request', () => {
  test('an address that nobody gave arms a Deny, and the application can give it', async () => {
    const { holder, as } = await world();
    const blocked = { IpAddress: { 'req:IpAddress': '192.0.2.0/24' } };
    await holder('cy', allow('pbac:*'), deny('*', '*', blocked));
    const from = (IpAddress) => as('cy', 'acme', { req: { IpAddress } });
    for (const line of ['GET session', 'GET roles/editor']) {
      for (const unknown of [undefined, null])
        expect((await from(unknown)(line)).body.detail).toContain('your address');
      expect((await from('192.0.2.1')(line)).status).toBe(403);
      expect((await from('198.51.100.1')(line)).status).toBe(200);
    }
  });

  test('a Deny on a path holds for its other spellings, and a Deny on HEAD holds', async () => {
    const { holder, access } = await world();
    const cy = await holder(
      'cy',
      allow('pbac:*'),
      deny('*', '*', { StringLike: { 'req:Path': '/access/api/users/ana*' } }),
      deny('*', '*', { StringEquals: { 'req:Method': 'HEAD' } }),
    );
    expect((await cy('GET users/bo')).status).toBe(200);
    expect((await cy('GET users/%61na')).status).toBe(403);
    expect((await cy('DELETE users/ana/roles/a%2F..%2Fb')).status).toBe(400);
    const headers = { 'x-caller': '{"tenant":"acme","user":"cy"}' };
    for (const path of ['users/bo', 'session']) {
      const head = new Request(`http://app.test/access/api/${path}`, { method: 'HEAD', headers });
      expect((await access.fetch(head)).status).toBe(403);
    }
  });

  test('a grant that runs out while the body is on its way no longer counts', async () => {
    const { holder } = await world();
    const cy = await holder('cy', allow('pbac:*'), deny('*', '*', AFTER_2099));
    onTestFinished(() => void vi.useRealTimers());
    function pull(controller) {
      vi.setSystemTime('2100-01-01T00:00:00Z');
      controller.close();
    }
    const body = new ReadableStream({ pull }, { highWaterMark: 0 });
    expect((await cy('PUT users/bo/roles/owner', body)).status).toBe(403);
  });

  test('a lazy entry of the context is loaded, once for the request', async () => {
    const user = vi.fn(async () => ({ mfa: true }));
    const unused = () => Promise.reject(new Error('not here'));
    const { holder } = await world({
      caller: () => ({ tenant: 'acme', user: 'cy', context: { user, unused } }),
    });
    const cy = await holder(
      'cy',
      allow('pbac:Assign', 'role/viewer', { Bool: { 'user:mfa': true } }),
    );
    expect((await cy('PUT users/bo/roles/viewer')).status).toBe(200);
    expect(user).toHaveBeenCalledOnce();
    expect((await cy('GET session')).body.actions).toEqual(['pbac:Assign']);
  });

  test('the page is offered what the method of each action will allow', async () => {
    const { holder } = await world();
    const cy = await holder(
      'cy',
      allow('pbac:*', '*', { StringEquals: { 'req:Method': ['GET', 'DELETE'] } }),
    );
    expect((await cy('GET roles/editor')).body.can).toEqual([
      'pbac:DeleteRole',
      'pbac:ReadHistory',
    ]);
  });
});

describe('opening the console', () => {
  const Never = () => false;
  test.each([
    ['an Allow that has ended', [allow('pbac:*', '*', BEFORE_2020)]],
    [
      'an Allow on a key that is not supplied',
      [allow('pbac:*', '*', { Bool: { 'user:mfa': true } })],
    ],
    ['an Allow on other resources', [allow('*', 'doc/*')]],
    ['a proof that ends in doubt', [allow('pbac:*', 'user/x*', { Never: { 'pbac:user': 'x' } })]],
  ])('is refused for %s', async (_name, statements) => {
    const { holder } = await world({}, { catalog: undefined, conditions: { Never } });
    const cy = await holder('cy', ...statements);
    for (const line of ['GET session', 'GET openapi.json', 'GET users', 'GET matrix'])
      expect([line, (await cy(line)).status]).toEqual([line, 403]);
  });

  test('is allowed for one action on one item for some users', async () => {
    const { holder } = await world();
    const cy = await holder(
      'cy',
      allow('pbac:Assign', 'role/editor', { StringLike: { 'pbac:user': 'eu-*' }, ...AFTER_2020 }),
      deny('*', '*', { StringLike: { 'req:Path': '/internal/*' } }),
    );
    expect((await cy('GET session')).body.actions).toEqual(['pbac:Assign']);
  });
});

describe('pbac:user', () => {
  async function lead() {
    const given = await world();
    await given.acme.putRole('team', { inherits: ['owner'] });
    const { revision } = await given.newest();
    await given.acme.putRole('team', {});
    await given.acme.assign('lead', ['team']);
    const send = await given.holder(
      'lead',
      allow('pbac:*'),
      deny('pbac:Assign', 'role/owner', NOT_SELF),
    );
    return { ...given, send, revision };
  }

  test.each([
    ['PUT users/lead/roles/owner'],
    ['PUT users/lead', { roles: ['team', 'owner'], policies: ['for-lead'] }],
    ['PUT roles/team', { inherits: ['owner'] }],
    ['PUT roles/to-take-later', { inherits: ['owner'] }],
    ['PUT roles/everyone', { inherits: ['owner'] }],
    ['POST history/roles/team/{revision}/restore'],
  ])('one who may not make themselves owner is refused %s', async (line, body) => {
    const { send, revision, everything } = await lead();
    const before = await everything();
    expect((await send(line.replace('{revision}', revision), body)).body.code).toBe('denied');
    expect(await everything()).toEqual(before);
  });

  test('the team lead of the manual cannot become owner through another role', async () => {
    const manual = readFileSync(new URL('../../docs/admin.md', import.meta.url), 'utf8');
    const { Statement } = JSON.parse(/a team lead.*?```json(.*?)```/s.exec(manual)[1]);
    const { acme, holder } = await world();
    await acme.putRole('cto', { inherits: ['owner'] });
    const send = await holder('lead', ...Statement);
    for (const [line, body] of [
      ['PUT users/lead/roles/owner'],
      ['PUT users/lead/roles/cto'],
      ['PUT roles/team-a', { inherits: ['owner'] }],
      ['PUT roles/team-a', { inherits: ['cto'] }],
    ])
      expect((await send(line, body)).body.code, line).toBe('denied');
    expect((await send('PUT users/bo/roles/owner')).status).toBe(200);
    expect((await send('PUT roles/team-a', { inherits: ['editor'] })).status).toBe(201);
  });

  test('they can still make others owner, and put other roles into their own', async () => {
    const { send } = await lead();
    expect((await send('PUT users/bo/roles/owner')).status).toBe(200);
    expect((await send('PUT roles/team', { inherits: ['viewer'] })).status).toBe(200);
    expect((await send('PUT roles/team', { inherits: ['owner'] })).body.detail).toContain(
      'every user',
    );
  });

  test('a Deny for one user leaves new policies and roles alone, but not the implicit roles', async () => {
    const { holder } = await world();
    const cy = await holder(
      'cy',
      allow('pbac:*'),
      deny('pbac:*', '*', { StringEquals: { 'pbac:user': 'ana' } }),
    );
    expect((await cy('PUT policies/new', policy(allow('doc:read')))).status).toBe(201);
    expect((await cy('PUT roles/new', {})).status).toBe(201);
    expect((await cy('PUT roles/authenticated', {})).status).toBe(403);
    expect((await cy('GET roles/editor')).body.can).not.toContain('pbac:PutRole');
  });

  test("the application's context cannot set it", async () => {
    const { holder, as } = await world();
    await holder('cy', allow('pbac:Assign'), deny('pbac:Assign', '*', NOT_SELF));
    const cy = as('cy', 'acme', { pbac: { user: 'bo' } });
    expect((await cy('PUT users/cy/roles/owner')).status).toBe(403);
  });

  test('a role is offered if it can be given to some user', async () => {
    const { holder } = await world();
    const desk = await holder(
      'desk',
      allow('pbac:Read'),
      allow('pbac:Assign', ['role/editor', 'role/owner'], { StringLike: { 'pbac:user': 'eu-*' } }),
      deny('pbac:Assign', 'role/owner'),
    );
    const { items } = (await desk('GET roles')).body;
    expect(items.map(({ name, can }) => [name, can])).toEqual([
      ['editor', ['pbac:Assign']],
      ['owner', []],
      ['viewer', []],
    ]);
  });
});

describe('questions about other users', () => {
  test('are asked for the present time, unless they give one', async () => {
    const { holder, ana } = await world();
    await holder('former', allow('doc:read'), deny('*', '*', AFTER_2020));
    await holder('current', allow('doc:read', '*', AFTER_2020));
    const answers = async (request) => [
      (await ana('POST users/former/explain', request)).body.allowed,
      (await ana('POST who-can', request)).body.items,
    ];
    expect(await answers(READ)).toEqual([false, ['bo', 'current']]);
    const then = '2019-01-01T00:00:00Z';
    for (const context of [{ req: { CurrentTime: then } }, { 'req:currenttime': then }])
      expect(await answers({ ...READ, context })).toEqual([true, ['bo', 'former']]);
  });

  test('get pbac:user as the console would give it', async () => {
    const { holder, ana } = await world();
    await holder('cy', allow('pbac:*'), deny('pbac:*', '*', NOT_SELF));
    const whoCan = async (resource) =>
      (await ana('POST who-can', { action: 'pbac:PutUser', resource })).body.items;
    expect([await whoCan('user/cy'), await whoCan('user/bo')]).toEqual([['ana'], ['ana', 'cy']]);
  });

  test('a preview shows a grant that begins later', async () => {
    const { ana } = await world();
    const { body } = await ana(
      'PUT policies/p?dryRun=true',
      policy(allow('doc:read', 'doc/*', AFTER_2099)),
    );
    expect(body.effects.newlyAllowed.result).toBe('found');
  });
});
