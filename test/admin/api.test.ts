import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Access } from '../../src/admin/access.js';
import { WhatIf } from '../../src/admin/api/what-if.js';
import { admin, adminActions } from '../../src/admin/index.js';
import { toSegment } from '../../src/admin/items.js';
import { readFetchCall } from '../../src/guards/fetch-call.js';
import { defineCatalog } from '../../src/index.js';
import { boundEngineOf } from '../../src/pbac.js';
import { reviewPolicy } from '../../src/review/index.js';
import { Directory, memoryStore } from '../../src/roles/index.js';
import { allow, deny, EDIT_OWN, policy, world } from './support.js';

const READ = policy(allow('doc:read', 'doc/*'));
const actionsOf = ({ examples }) => examples.map(({ request }) => request.action);

describe('uploads', () => {
  test('one beyond the plan is refused, with its place and an example', async () => {
    const { ana, acme } = await world();
    const { status, headers, body } = await ana(
      'PUT policies/all',
      JSON.stringify(policy(allow('doc:*', 'doc/*')), null, 2),
    );
    expect([status, headers.get('content-type')]).toEqual([422, 'application/problem+json']);
    expect(body.diagnostics).toMatchObject([
      { code: 'exceeds-ceiling', line: 4, example: { action: 'doc:export' } },
    ]);
    expect(await acme.getPolicy('all')).toBeUndefined();
  });

  test('each boundary counts, as it stands for this tenant, and its Denies need no repeating', async () => {
    const { ana, as, directory } = await world(
      {},
      { boundaries: [policy(allow(['pbac:*', 'doc:read', 'doc:edit']))] },
    );
    await directory.setBoundary([
      policy(
        allow(['pbac:*', 'doc:read', 'doc:delete']),
        allow('doc:edit', '*', { StringEquals: { 'user:tenant': 'other' } }),
        deny('doc:read', 'doc/hr-*'),
      ),
    ]);
    expect((await ana('PUT policies/p', READ)).status).toBe(201);
    expect((await ana('PUT policies/p', policy(allow('doc:delete')))).status).toBe(422);
    expect((await ana('PUT policies/p', policy(allow('doc:edit')))).status).toBe(422);
    expect((await as('ana', 'other')('PUT policies/p', policy(allow('doc:edit')))).status).toBe(
      201,
    );
  });

  test('a restored policy is reviewed against the plan of today', async () => {
    const { ana, acme, newest } = await world();
    const { revision } = await newest('policy', 'edit-own');
    await ana('PUT policies/edit-own?description=Reads', READ);
    const restore = () => ana(`POST history/policies/edit-own/${revision}/restore`);
    await acme.setBoundary([policy(allow(['pbac:*', 'doc:read']))]);
    expect((await restore()).body.diagnostics).toMatchObject([{ code: 'exceeds-ceiling' }]);
    await acme.deleteBoundary();
    expect((await restore()).status).toBe(200);
    expect(await acme.getPolicy('edit-own')).toEqual({
      name: 'edit-own',
      shared: false,
      document: EDIT_OWN,
      revision: expect.any(String),
    });
  });

  test('the raw file is read: UTF-16 and comments pass, and a key twice does not', async () => {
    const { ana, acme } = await world();
    const utf16 = new Uint8Array(
      Buffer.from(`\ufeff// mine\r\n${JSON.stringify(READ)}`, 'utf16le'),
    );
    expect((await ana('PUT policies/p?description=Mine', utf16)).body.diagnostics).toMatchObject([
      { code: 'comment' },
    ]);
    await ana('PUT policies/p', EDIT_OWN);
    expect(await acme.getPolicy('p')).toMatchObject({ document: EDIT_OWN, description: 'Mine' });
    const twice =
      '{"Statement":{"Effect":"Deny","Effect":"Allow","Action":"doc:read","Resource":"*"}}';
    expect((await ana('PUT policies/p', twice)).body.diagnostics).toMatchObject([
      { code: 'duplicate-key' },
    ]);
    expect((await ana('PUT policies/p', '')).status).toBe(422);
  });

  test("a list's columns take their types from the directory's catalog", async () => {
    const columns = { 'doc:owner': { column: 'owner' } };
    const list = { action: 'doc:read', resource: 'doc/${doc:owner}', columns, backEnd: 'postgres' };
    const { ana } = await world({ review: { lists: [list] } });
    expect((await ana('PUT policies/own', EDIT_OWN)).status).toBe(201);

    const faulty = await world({ review: { lists: [{ ...list, action: 'doc:raed' }] } });
    expect((await faulty.ana('GET session')).status).toBe(500);
    expect(String(faulty.errors[0])).toContain('unknown action "doc:raed"');
  });

  test("a dry run is judged by the directory's review, as the write is", async () => {
    const places = [];
    const review = (upload, place) => {
      places.push(place);
      const ceiling = policy(allow(place.name === 'strict' ? 'doc:edit' : '*'));
      return reviewPolicy(upload, { ceiling });
    };
    const { ana, acme } = await world({}, { review });
    for (const query of ['?dryRun=true', '']) {
      const { status, body } = await ana(`PUT policies/strict${query}`, READ);
      expect([status, body.diagnostics[0]?.code]).toEqual([422, 'exceeds-ceiling']);
    }
    places.length = 0;
    expect((await ana('PUT policies/lax?dryRun=true', READ)).status).toBe(200);
    expect(places).toEqual([{ tenant: 'acme', name: 'lax' }]);
    expect(await acme.getPolicy('lax')).toBeUndefined();
  });

  test('the review takes the options that the application gives', async () => {
    const { ana } = await world({ review: { warnings: { comment: 'error' } } });
    expect((await ana('PUT policies/p', `// mine\n${JSON.stringify(READ)}`)).status).toBe(422);
  });
});

describe('bodies', () => {
  function endless() {
    const source = { pulled: 0 };
    const pull = (controller) => {
      source.pulled++;
      controller.enqueue(new Uint8Array(1024).fill(32));
    };
    return Object.assign(source, { stream: new ReadableStream({ pull }, { highWaterMark: 0 }) });
  }

  test('64 KB pass, and reading stops just past that', async () => {
    const { ana } = await world();
    expect((await ana('PUT policies/p', JSON.stringify(READ).padEnd(65_536))).status).toBe(201);
    const body = endless();
    expect((await ana('PUT policies/p', body.stream, { 'content-length': '5' })).status).toBe(413);
    expect(body.pulled).toBe(65);
  });

  test('nothing is read of one that says it is too large, or from a refused caller', async () => {
    const { ana, as } = await world({ maxBodyBytes: 100 });
    const body = endless();
    expect((await ana('PUT roles/r', body.stream, { 'content-length': '101' })).status).toBe(413);
    expect((await as('bo')('PUT policies/p', body.stream)).status).toBe(403);
    expect(body.pulled).toBe(0);
  });

  test.each([
    ['PUT roles/r', '{', 400],
    ['PUT roles/r', '[]', 400],
    ['PUT roles/editor', '', 400],
    ['PUT users/bo', undefined, 400],
    ['PUT roles/r', '{"policies":[],"policies":["read"]}', 400],
    ['PUT roles/r', '{"__proto__":{"policies":["read"]}}', 400],
    ['PUT roles/r', { policies: 'read' }, 400],
    ['PUT roles/r', { polices: ['read'] }, 400],
    ['PUT roles/r', { policies: ['none'] }, 422],
    ['PUT roles/r?dryRun=true', { policies: ['none'] }, 422],
    ['PUT roles/editor', { inherits: ['editor'] }, 422],
    ['PUT roles/r?dryrun=true', {}, 400],
    ['PUT roles/r?dryRun=1', {}, 400],
    ['PUT roles/r?dryRun=true&dryRun=false', {}, 400],
    ['PUT roles/%00', {}, 400],
    ['PUT roles/%E0', {}, 400],
    [`PUT roles/${'x'.repeat(257)}`, {}, 400],
    ['PUT users/bo/roles/viewer', { until: '2001-01-01T00:00Z' }, 400],
    ['PUT users/bo/roles/viewer', { until: 'tomorrow' }, 400],
    ['PUT users/bo/roles/viewer', { untill: '2099-01-01T00:00Z' }, 400],
    ['DELETE users/bo/roles/editr', undefined, 404],
    ['DELETE users/bo/', undefined, 404],
    ['DELETE roles/editor', undefined, 409],
    ['PATCH roles/editor', {}, 405],
    ['GET users?limit=0', undefined, 400],
    ['GET users?after=', undefined, 400],
    ['GET history?after=x', undefined, 400],
    ['POST who-can', { action: 7 }, 400],
  ])('%s with %j gives %i', async (line, body, status) => {
    const { ana, everything, errors } = await world();
    const before = await everything();
    expect((await ana(line, body)).status).toBe(status);
    expect([await everything(), errors]).toEqual([before, []]);
  });
});

describe('revisions', () => {
  test('a lost race gives 412 with the other version', async () => {
    const { ana } = await world();
    const tag = (await ana('GET policies/edit-own')).headers.get('etag');
    const uploads = [READ, policy(allow('doc:delete', 'doc/*'))];
    const answers = await Promise.all(
      uploads.map((upload) => ana('PUT policies/edit-own', upload, { 'if-match': tag })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412]);
    const won = answers.findIndex(({ status }) => status === 200);
    expect(answers[1 - won].body.current).toMatchObject({
      document: uploads[won],
      revision: answers[won].body.revision,
    });
    const weak = `"x", W/${answers[won].headers.get('etag')}`;
    expect((await ana('PUT policies/edit-own', READ, { 'if-match': weak })).status).toBe(200);
  });

  test('If-None-Match only creates, and If-Match only replaces', async () => {
    const { ana } = await world();
    expect((await ana('PUT roles/r', {}, { 'if-match': '*' })).body.current).toBeNull();
    expect((await ana('PUT roles/r', {}, { 'if-none-match': '*' })).status).toBe(201);
    expect((await ana('PUT roles/r', {}, { 'if-none-match': '*' })).status).toBe(412);
    expect((await ana('DELETE roles/r', undefined, { 'if-match': '' })).status).toBe(412);
  });

  test('two roles given at once both arrive', async () => {
    const { ana, acme } = await world();
    await Promise.all([ana('PUT users/cy/roles/viewer'), ana('PUT users/cy/roles/editor')]);
    expect((await acme.getUser('cy')).roles.toSorted()).toEqual(['editor', 'viewer']);
  });
});

describe('what a change does', () => {
  test('a preview and the history give the same examples', async () => {
    const { ana } = await world();
    const { effects } = (await ana('PUT policies/edit-own?dryRun=true', READ)).body;
    expect([actionsOf(effects.newlyAllowed), actionsOf(effects.newlyRefused)]).toEqual([
      ['doc:read'],
      ['doc:edit'],
    ]);
    const { revision } = (await ana('PUT policies/edit-own', READ)).body;
    expect((await ana(`GET history/policies/edit-own/${revision}`)).body).toMatchObject({
      effects,
      by: 'ana',
      before: { document: EDIT_OWN },
    });
  });

  test('a wildcard shows each action that it opens', async () => {
    const { ana } = await world();
    const { effects } = (await ana('PUT users/bo/roles/owner?dryRun=true')).body;
    expect(actionsOf(effects.newlyAllowed).sort()).toEqual(Object.keys(adminActions).sort());
  });

  test('a Deny that is dropped shows, though the policy allows nothing', async () => {
    const { ana, acme } = await world();
    await acme.putPolicy('guard', policy(deny(['doc:delete', 'doc:edit'])));
    const { effects } = (await ana('PUT policies/guard?dryRun=true', policy(deny('doc:edit'))))
      .body;
    expect([actionsOf(effects.noLongerDenied), effects.newlyDenied.result]).toEqual([
      ['doc:delete'],
      'none',
    ]);
  });

  test('a role that adds nothing to a user changes nothing', async () => {
    const { ana } = await world();
    const allowed = async (user) =>
      (await ana(`PUT users/${user}/roles/viewer?dryRun=true`)).body.effects.newlyAllowed.result;
    expect([await allowed('bo'), await allowed('cy')]).toEqual(['none', 'found']);
  });

  test('an old change is still shown when what it names is gone', async () => {
    const { ana, acme, newest } = await world();
    const { revision } = await newest('user', 'bo');
    await acme.deleteUser('bo');
    await acme.deleteRole('editor');
    expect((await ana(`GET history/users/bo/${revision}`)).body.after.roles).toEqual(['editor']);
  });

  test('a change that is not stored gives the policies and roles that the directory then gives', async () => {
    const [POLICIES, ROLES] = [
      ['p', 'q'],
      ['a', 'b', 'authenticated'],
    ];
    const role = fc.record({
      policies: fc.subarray(POLICIES),
      inherits: fc.subarray(ROLES, { maxLength: 2 }),
    });
    const roles = fc.array(fc.tuple(fc.constantFrom(...ROLES), role), { maxLength: 4 });
    const summary = ({ engine, binding }) => [
      binding.principal,
      engine.policies.policies.map(({ document }) => document.Id).sort(),
    ];
    const property = fc.asyncProperty(
      roles,
      roles,
      fc.subarray(POLICIES),
      fc.subarray(ROLES),
      fc.constantFrom(...ROLES),
      role,
      async (shared, own, ownPolicies, held, name, after) => {
        const directory = new Directory({ store: memoryStore() });
        const acme = directory.tenant('acme');
        const succeeds = (write) =>
          write.then(
            () => true,
            () => false,
          );
        for (const one of POLICIES)
          await directory.putPolicy(one, { Id: `shared ${one}`, ...READ });
        for (const one of ownPolicies) await acme.putPolicy(one, { Id: one, ...READ });
        for (const one of ROLES) await directory.putRole(one, {});
        for (const one of shared) await succeeds(directory.putRole(...one));
        for (const one of own) await succeeds(acme.putRole(...one));
        await acme.assign('ana', held);
        const settings = { directory };
        const http = readFetchCall([], new Request('http://app.test/'), undefined, true);
        const access = await Access.of({ tenantName: 'acme', user: 'ana' }, settings, http);
        const whatIf = new WhatIf(
          { access, settings },
          { kind: 'role', name, before: null, after },
        );
        const foreseen = await whatIf.ofUser('after', 'ana', { roles: held, policies: [] });
        fc.pre(await succeeds(acme.putRole(name, after)));
        expect(summary(foreseen)).toEqual(summary(boundEngineOf(await acme.for('ana'))));
      },
    );
    await fc.assert(property, { seed: 18, numRuns: 60 });
  });
});

describe('questions', () => {
  test('the matrix counts inherited roles, the plan, and conditions on the user', async () => {
    const { ana, acme } = await world();
    await acme.grant('editor', ['doc:export']);
    const { grants } = (await ana('GET matrix?limit=1')).body.items[0];
    expect(grants.slice(0, 4).map(({ access }) => access)).toEqual([
      'always',
      'sometimes',
      'never',
      'never',
    ]);
  });

  test("onDecision hears the console's own guard, and no request that was only tried", async () => {
    const heard = [];
    const { ana } = await world(
      {},
      { onDecision: ({ action, resource }) => heard.push([action, resource]) },
    );
    const { body } = await ana('POST users/bo/explain', {
      action: 'doc:edit',
      resource: 'doc/1',
      context: { 'doc:owner': 'cy' },
    });
    expect(body.others).toMatchObject([
      {
        policy: 'edit-own',
        text: "May edit doc/* if the document's owner is the user's id.",
        failures: [{ key: 'doc:owner' }],
      },
    ]);
    expect(heard).toEqual([['pbac:Explain', 'user/bo']]);
  });

  test('pages lead through all users once', async () => {
    const { ana, acme } = await world();
    await acme.import({
      format: 1,
      users: Array.from({ length: 250 }, (_, n) => ({ id: `u ${n}`, roles: ['viewer'] })),
    });
    const ids = [];
    for (let after = ''; after !== undefined;) {
      const { body } = await ana(`GET users${after && `?after=${encodeURIComponent(after)}`}`);
      ids.push(...body.items.map(({ id }) => id));
      after = body.next;
    }
    expect([ids.length, new Set(ids).size]).toEqual([252, 252]);
  });
});

test.each([
  '.',
  '..',
  '@.',
  'a/b',
  'a?b#c',
  'a/../b',
  'a;b',
  '%2e',
  '*',
  ' ',
  '__proto__',
  'constructor',
  '<b>"é"\u202e😀',
])('the name %j stays a name', async (name) => {
  const { ana, acme } = await world();
  const segment = toSegment(name);
  expect((await ana(`PUT roles/${segment}`, {})).status).toBe(201);
  expect(
    (await ana(`PUT users/${segment}/roles/${segment}`, { until: '2099-01-01T00:00Z' })).status,
  ).toBe(201);
  expect(Object.keys((await acme.getUser(name)).until.roles)).toEqual([name]);
  expect((await ana(`DELETE users/${segment}/roles/${segment}`)).status).toBe(200);
  expect([(await acme.getUser(name)).roles, (await acme.getRole(name)).name]).toEqual([[], name]);
});

test.each([
  [{ 'sec-fetch-site': 'same-origin', origin: 'https://public.test' }, 201],
  [{ 'sec-fetch-site': 'same-site', origin: 'http://evil.app.test' }, 403],
  [{ 'sec-fetch-site': 'cross-site', origin: 'http://app.test' }, 403],
  [{ 'sec-fetch-site': 'cross-site', origin: 'https://trusted.test' }, 201],
  [{ origin: 'http://app.test' }, 201],
  [{ origin: 'http://app.test:81' }, 403],
  [{ origin: 'null' }, 403],
])('a write with %j gives %i', async (headers, status) => {
  const { ana } = await world({ origins: ['https://trusted.test'] });
  expect((await ana('PUT roles/r', {}, headers)).status).toBe(status);
});

describe('the handler', () => {
  const get = (access, path, headers = {}) =>
    access.fetch(new Request(`http://app.test${path}`, { headers }));
  const ANA = { 'x-caller': '{"tenant":"acme","user":"ana"}' };

  test('serves the page under a strict policy, to those who are signed in', async () => {
    const { access } = await world({ css: ':root { --pbac-accent: teal }' });
    for (const path of ['/access/', '/access/console.js', '/access/api/roles', '/access/none']) {
      const { headers } = await get(access, path, ANA);
      expect(headers.get('content-security-policy')).toMatch(
        /^default-src 'none';(?!.*unsafe).*frame-ancestors 'none'/,
      );
      expect(headers.get('cache-control')).toMatch(/no-store|private/);
      expect((await get(access, path)).status).toBe(401);
    }
    expect(await (await get(access, '/access', ANA)).text()).toContain('"./access/console.js"');
    expect(await (await get(access, '/access/', ANA)).text()).toContain('"console.js"');
    expect((await get(access, '/accessible/', ANA)).status).toBe(404);
    expect(await (await get(access, '/access/console.css', ANA)).text()).toMatch(/teal }$/);
    expect(await (await get(access, '/access/licences.txt', ANA)).text()).toMatch(/^lit-html /m);
    const tag = (await get(access, '/access/console.js', ANA)).headers.get('etag');
    expect((await get(access, '/access/console.js', { ...ANA, 'if-none-match': tag })).status).toBe(
      304,
    );
  });

  test('tells onError of a failure, and the caller nothing of it', async () => {
    const { ana, errors } = await world({
      caller: () => Promise.reject(new TypeError('db password')),
    });
    const { status, text } = await ana('GET roles');
    expect([status, text.includes('password'), errors.length]).toEqual([500, false, 1]);
  });

  test('works without a catalog, and not with one that lacks adminActions', async () => {
    const { ana } = await world({}, { catalog: undefined });
    expect((await ana('GET matrix')).status).toBe(200);
    expect((await ana('DELETE users/ana')).body.code).toBe('lock-out');
    expect((await ana('PUT policies/p?dryRun=true', READ)).body.effects.newlyAllowed.result).toBe(
      'found',
    );
    const errors = [];
    const directory = new Directory({
      store: memoryStore(),
      catalog: defineCatalog({ actions: { a: {} } }),
    });
    const access = admin({
      directory,
      caller: () => ({ tenant: 1, user: 2 }),
      onError: (error) => errors.push(error),
    });
    expect((await get(access, '/api/roles')).status).toBe(500);
    expect(errors[0].message).toContain('adminActions');
  });

  test.each([
    { basePath: 'access' },
    { basePath: '/a/../b' },
    { maxBodyBytes: '64kb' },
    { origins: ['https://app.test/'] },
    { caller: undefined },
    { review: { ceiling: [] } },
    { review: { warnings: { none: 'off' } } },
    { basepath: '/access' },
  ])('refuses the options %j', (options) => expect(world(options)).rejects.toThrow(TypeError));
});
