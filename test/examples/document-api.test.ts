import { spawnSync } from 'node:child_process';
import { afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/doc-examples.js';
import { README, useDocumentApi } from './document-api.js';

const api = useDocumentApi();
let ana, bo, cy, dee, otherBo;
beforeAll(async () => {
  [ana, bo, cy] = await Promise.all(['ana', 'bo', 'cy'].map((id) => api.as('acme', id)));
  [dee, otherBo] = await Promise.all(['dee', 'bo'].map((id) => api.as('globex', id)));
});
afterEach(() => expect(api.errors).toBe(''));

const statusOf = async (user, ...request) => (await user.call(...request)).status;
const policy = (...Statement) => ({ Version: '2012-10-17', Statement });
const allow = (Action, more = {}) => ({ Effect: 'Allow', Action, ...more });
const deny = (Action, more = {}) => ({ Effect: 'Deny', Action, ...more });

async function draftBy(user, content = { title: 'Draft' }) {
  const { status, body } = await user.call('POST', '/documents', content);
  expect(status).toBe(201);
  const path = `/documents/${body.id}`;
  onTestFinished(() => ana.call('DELETE', path));
  return path;
}

const EVERY_USE = [
  ['GET', ''],
  ['PATCH', '', { title: 'Mine' }],
  ['POST', '/publish'],
  ['DELETE', ''],
];

describe('signing in', () => {
  test('a missing, altered or unsigned token is a 401', async () => {
    const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
    const [header, , signature] = cy.token.split('.');
    const claims = ana.token.split('.')[1];
    for (const token of [
      '',
      `${header}.${claims}.${signature}`,
      `${encode({ alg: 'none' })}.${claims}.`,
    ])
      for (const path of [
        '/api/documents',
        '/API/Documents/',
        '/api/permissions',
        '/api/overview',
      ]) {
        const { status, headers } = await api.send('GET', path, undefined, {
          authorization: `Bearer ${token}`,
        });
        expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
      }
  });

  test.each([{ tenant: 'globex', id: 'ana' }, { id: 'ana' }, [], undefined])(
    '%j gets no token',
    async (body) => {
      expect((await api.send('POST', '/demo/sign-in', body)).status).toBe(400);
    },
  );
});

describe('reading', () => {
  test('each user lists their own rows, with their own fields', async () => {
    const shown = async (user) =>
      (await user.list()).map((doc) => doc.title + ('notes' in doc ? '+notes' : ''));
    expect(await shown(ana)).toEqual([
      'Launch plan+notes',
      'Release notes+notes',
      'Budget+notes',
      'Handbook+notes',
    ]);
    expect(await shown(bo)).toEqual(['Launch plan+notes', 'Release notes+notes', 'Handbook']);
    expect(await shown(cy)).toEqual(['Release notes', 'Handbook']);
    expect(await shown(dee)).toEqual(['Survey+notes', 'Price list+notes']);
    expect(await shown(otherBo)).toEqual(['Survey+notes']);
    expect((await cy.call('GET', '/documents?offset=1')).body).toEqual([(await cy.list())[1]]);
  });

  test('a draft that is shared with a user is in their lists, without its notes', async () => {
    const path = await draftBy(bo, { title: 'For Cy', notes: 'Private' });
    const sharedWith = async (user) => (await user.call('GET', '/documents/shared')).body;
    expect([await statusOf(cy, 'GET', path), await sharedWith(cy)]).toEqual([404, []]);
    expect(await statusOf(bo, 'PUT', `${path}/shares/dee`)).toBe(400);
    expect(await statusOf(bo, 'PUT', `${path}/shares/cy`)).toBe(204);

    const { body } = await cy.call('GET', path);
    expect([body.title, body.notes]).toEqual(['For Cy', undefined]);
    expect(await sharedWith(cy)).toEqual([body]);
    expect((await cy.list())[0]).toEqual(body);
    expect(await sharedWith(ana)).toEqual([]);
    expect(await statusOf(cy, 'PUT', `${path}/shares/ana`)).toBe(403);
  });

  test('a single read agrees with the list, for every user and document', async () => {
    const all = [...(await ana.list()), ...(await dee.list())];
    for (const user of [ana, bo, cy, dee, otherBo]) {
      const answers = await Promise.all(all.map(({ id }) => user.call('GET', `/documents/${id}`)));
      expect(answers.filter(({ status }) => status !== 404).map(({ body }) => body)).toEqual(
        await user.list(),
      );
    }
  });

  test("the page's overview holds no more of a document than the list does", async () => {
    for (const user of [ana, bo, cy, dee]) {
      const { documents } = (await user.call('GET', '/overview')).body;
      expect(documents.map((doc) => ({ ...doc, refusals: undefined }))).toEqual(await user.list());
    }
  });

  test("a hidden document and another tenant's look like a missing one", async () => {
    const before = await ana.list();
    const path = await ana.pathOf('Launch plan');
    const missing = (await ana.call('GET', '/documents/none')).body;
    expect(missing.status).toBe(404);
    for (const user of [cy, dee, otherBo])
      for (const [method, suffix, body] of EVERY_USE)
        expect((await user.call(method, path + suffix, body)).body).toEqual(missing);
    expect(await ana.list()).toEqual(before);
  });
});

describe('writing', () => {
  test('an editor changes a draft, and once it is published only its notes', async () => {
    const path = await draftBy(bo);
    const changed = await bo.call('PATCH', path, { body: 'Text' });
    expect(changed.body).toMatchObject({
      title: 'Draft',
      body: 'Text',
      owner: 'bo',
      status: 'draft',
    });
    expect(await statusOf(bo, 'POST', `${path}/publish`)).toBe(204);
    const refused = await bo.call('PATCH', path, { title: 'New', notes: 'Lost' });
    expect(refused.body).toMatchObject({ status: 403, field: 'title' });
    expect((await bo.call('GET', path)).body).toMatchObject({ title: 'Draft', notes: '' });
    expect(await statusOf(bo, 'PATCH', path, { notes: 'Kept' })).toBe(200);
    expect(await statusOf(bo, 'PUT', `${path}/shares/cy`)).toBe(403);
    expect(await statusOf(bo, 'DELETE', path)).toBe(403);
    expect(await statusOf(ana, 'DELETE', path)).toBe(204);
    expect(await statusOf(ana, 'GET', path)).toBe(404);
  });

  test('a viewer changes nothing', async () => {
    const path = await cy.pathOf('Handbook');
    for (const [method, suffix, body] of EVERY_USE.slice(1))
      expect(await statusOf(cy, method, path + suffix, body)).toBe(403);
    expect(await statusOf(cy, 'POST', '/documents', { title: 'Mine' })).toBe(403);
  });

  test('the old record stops a takeover, and the new one a handover', async () => {
    await ana.give('bo', policy(allow('doc:read')));
    expect(await statusOf(bo, 'PATCH', await ana.pathOf('Budget'), { owner: 'bo' })).toBe(403);
    const path = await draftBy(bo);
    expect(await statusOf(bo, 'PATCH', path, { owner: 'ana' })).toBe(403);
    expect((await ana.call('PATCH', path, { owner: 'cy' })).body.owner).toBe('cy');
  });

  test('the plan binds an admin too', async () => {
    expect(await statusOf(dee, 'POST', `${await dee.pathOf('Survey')}/publish`)).toBe(403);
  });

  test('the answer to a write is redacted by the new record', async () => {
    const hidden = { Condition: { StringEquals: { 'doc:owner': 'cy' } } };
    await ana.give('bo', policy(allow('doc:edit'), deny('doc:read', hidden)));
    const { body } = await bo.call('PATCH', await draftBy(bo), { owner: 'cy' });
    expect(Object.keys(body)).toEqual(['id']);
  });

  test('writes that race lose nothing that was acknowledged', async () => {
    const path = await draftBy(bo);
    const fields = ['title', 'body', 'notes'];
    const statuses = await Promise.all(
      fields.map((field) => statusOf(bo, 'PATCH', path, { [field]: 'New' })),
    );
    const { body } = await bo.call('GET', path);
    expect(statuses).toEqual(fields.map((field) => (body[field] === 'New' ? 200 : 409)));
  });

  test('text comes back as it was sent', async () => {
    const content = { title: `'); DROP TABLE documents; -- $1`, body: '${user:id} <b>\\%_ 🙂\n' };
    expect((await bo.call('GET', await draftBy(bo, content))).body).toMatchObject(content);
  });
});

describe('bad input', () => {
  test.each([
    [{ status: 'published' }, '"status" is not one of'],
    [{ tenant: 'globex' }, '"tenant" is not one of'],
    [{ TITLE: 'x' }, '"TITLE" is not one of'],
    ['{"__proto__":{"owner":"cy"}}', '"__proto__" is not one of'],
    [{ title: { set: 'x' } }, '"title" must be text'],
    [{ notes: null }, '"notes" must be text'],
    [{ title: 'x'.repeat(201) }, 'at most 200'],
    [{ title: ' ' }, 'blank'],
    [{ body: 'a\0' }, 'NUL'],
    [{ body: '\ud800' }, 'surrogate'],
    [{ owner: 'dee' }, '"owner"'],
    [{ owner: '' }, '"owner"'],
    [{ owner: 'bo\n' }, '"owner"'],
    [{}, 'Send an object'],
    [['title'], 'Send an object'],
    [undefined, 'Send an object'],
    ['{"title":', 'JSON'],
    [Buffer.from('{"title":"\xff"}', 'latin1'), 'UTF-8'],
  ])('case %# is a 400 with its cause', async (body, cause) => {
    const before = await ana.list();
    for (const [method, path] of [
      ['POST', '/documents'],
      ['PATCH', await ana.pathOf('Budget')],
    ]) {
      const answer = await ana.call(method, path, body);
      expect(answer.body).toMatchObject({ status: 400, detail: expect.stringContaining(cause) });
      expect(answer.headers.get('content-type')).toContain('application/problem+json');
    }
    expect(await ana.list()).toEqual(before);
  });

  test.each([
    [400, 'title', 'POST', '/documents', { body: 'x' }],
    [400, 'application/json', 'POST', '/documents', 'title=x', { 'content-type': 'text/plain' }],
    [413, 'limit', 'POST', '/documents', { body: 'x'.repeat(200_000) }],
    [415, 'encoding', 'POST', '/documents', '{}', { 'content-encoding': 'other' }],
    [400, 'header', 'POST', '/documents', '{}', { 'content-encoding': 'gzip' }],
    [400, 'offset', 'GET', '/documents?offset=-1'],
    [400, 'offset', 'GET', '/documents?offset=1&offset=2'],
    [400, 'path', 'GET', '/documents/%00'],
    [400, 'path', 'GET', '/documents/%ff'],
    [404, 'route', 'PUT', '/documents'],
  ])('%i names the %s, for %s %s', async (status, cause, ...request) => {
    expect((await ana.call(...request)).body).toMatchObject({
      status,
      detail: expect.stringContaining(cause),
    });
  });

  test('a bad PORT ends the start with its cause', () => {
    const options = { cwd: ROOT, env: { ...process.env, PORT: 'web' }, encoding: 'utf8' };
    const { status, stderr } = spawnSync(
      process.execPath,
      ['examples/document-api/server.js'],
      options,
    );
    expect([status, stderr]).toEqual([1, 'PORT must be a number from 0 to 65535, not "web".\n']);
  });
});

describe('the console', () => {
  test("the README's commands give the README's answer", () => {
    const script = README[1].code.replaceAll('127.0.0.1:3000', api.origin);
    const env = { ...process.env, no_proxy: '127.0.0.1' };
    const { stdout } = spawnSync('sh', ['-c', script], { encoding: 'utf8', env });
    expect(JSON.parse(stdout)).toEqual(JSON.parse(README[2].code));
  });

  test('only admins get in, and its cookie does not open the API', async () => {
    expect((await api.send('GET', '/access/api/policies')).status).toBe(401);
    expect((await bo.give('bo', policy(allow('doc:read')))).status).toBe(403);

    const signIn = `${api.origin}/demo/console?tenant=acme&id=ana`;
    const { headers } = await fetch(signIn, { redirect: 'manual' });
    const cookie = headers.get('set-cookie').split(';')[0];
    expect((await api.send('GET', '/access/api/policies', undefined, { cookie })).status).toBe(200);
    expect((await api.send('GET', '/api/documents', undefined, { cookie })).status).toBe(401);
    expect((await api.send('GET', '/demo/console?tenant=globex&id=ana')).status).toBe(400);
  });

  test("each tenant's own policies can be saved as they are", async () => {
    for (const admin of [ana, dee])
      for (const path of ['/policies/viewer', '/policies/editor']) {
        const { document } = (await admin.manage('GET', path)).body;
        expect(await admin.manage('PUT', path, document)).toMatchObject({
          status: 200,
          body: { diagnostics: [] },
        });
      }
  });

  test('a change holds at once, in its tenant alone', async () => {
    await dee.give('bo', policy(allow('doc:read')));
    expect(await otherBo.titles()).toEqual(['Survey', 'Price list']);
    expect(await statusOf(otherBo, 'GET', await ana.pathOf('Budget'))).toBe(404);
    expect(await bo.titles()).not.toContain('Budget');
  });

  test('a Deny narrows rows and fields', async () => {
    const Resource = (await cy.pathOf('Handbook')).replace('/documents', 'doc');
    await ana.give(
      'cy',
      policy(deny('doc:read', { Resource }), deny('doc:read', { Field: 'body' })),
    );
    expect(await cy.list()).toEqual([
      { id: expect.any(String), owner: 'bo', status: 'published', title: 'Release notes' },
    ]);
  });

  test('what the pro plan takes, the free plan refuses', async () => {
    const publish = policy(allow('doc:publish', { Resource: 'doc/*' }));
    expect((await ana.give('bo', publish)).status).toBe(201);
    expect((await dee.give('bo', publish)).body).toMatchObject({
      status: 422,
      diagnostics: [{ code: 'exceeds-ceiling', example: { action: 'doc:publish' } }],
    });
  });

  test('a policy that SQL cannot express is refused, so the list still works', async () => {
    const { body } = await ana.give(
      'cy',
      policy(deny('doc:read', { Resource: 'doc/?${doc:owner}?' })),
    );
    expect(body.diagnostics).toContainEqual(
      expect.objectContaining({ severity: 'error', code: 'not-filterable' }),
    );
    expect(await cy.titles()).toEqual(['Release notes', 'Handbook']);
  });
});
