import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { adminActions } from '../../src/admin/index.js';
import { ROUTES } from '../../src/admin/api/router.js';
import { CASES, prepare } from './route-cases.js';
import { allow, deny, world } from './support.js';

const { body: openApi } = await (await world()).ana('GET openapi.json');
const ajv = addFormats(new Ajv({ strict: false }));

function expectDocumented(route, { status, headers, body }) {
  const [method, path] = route.split(' ');
  const { responses } = openApi.paths[`/${path}`][method.toLowerCase()];
  const response = responses[status < 400 ? status : 'default'];
  const { schema } = response.content[headers.get('content-type')];
  ajv.validate({ ...schema, components: openApi.components }, body);
  expect(ajv.errors).toBeNull();
  if (headers.has('etag')) expect(response.headers).toHaveProperty('ETag');
}

test('the router, the OpenAPI document and these cases have the same routes', () => {
  const documented = Object.entries(openApi.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.slice(1)}`),
  );
  expect(documented.sort()).toEqual(Object.keys(CASES).sort());
  expect(ROUTES.map(({ method, path }) => `${method} ${path}`).sort()).toEqual(documented);
  expect(new Set(ROUTES.map(({ id }) => id)).size).toBe(ROUTES.length);
});

test('each of adminActions guards a route', () => {
  const used = new Set(Object.values(CASES).map(([action]) => action));
  expect(Object.keys(adminActions).filter((action) => !used.has(action))).toEqual([]);
});

describe.each(Object.entries(CASES))('%s', (route, [action, body]) => {
  const isWrite = /^(PUT|DELETE)|restore/.test(route);

  test('serves its own admin as documented', async () => {
    const { ana, line, everything, newest } = await prepare(route);
    const before = await everything();
    if (isWrite) {
      const preview = await ana(`${line}?dryRun=true`, body);
      expect(preview.body).toMatchObject({ locksOut: false, effects: {} });
      expectDocumented(route, preview);
      expect(await everything()).toEqual(before);
    }
    const answer = await ana(isWrite ? `${line}?reason=ticket%207` : line, body);
    expect(answer.status).toBe(200);
    expectDocumented(route, answer);
    expect(answer.text).not.toMatch(/secret/i);
    const [shared, acme, other] = await everything();
    expect([shared, other, acme.boundary]).toEqual([before[0], before[2], before[1].boundary]);
    if (isWrite) expect(await newest()).toMatchObject({ by: 'ana', reason: 'ticket 7' });
    else expect(acme).toEqual(before[1]);
  });

  test('refuses an anonymous caller, one without the action, and one without a tenant', async () => {
    const { as, holder, line, everything, directory } = await prepare(route);
    const lacking = await holder('cy', allow('*'), deny(action));
    await directory.assign('ana', ['owner']);
    const before = await everything();
    const callers = [
      [as(undefined), 401],
      [lacking, 403],
      [as('bo'), 403],
      [as('ana', ''), 403],
      [as('ana', null), 403],
    ];
    for (const [send, status] of callers) {
      const answer = await send(line, body);
      expect(answer.status).toBe(status);
      expect(answer.text).not.toContain('acme-only');
      expectDocumented(route, answer);
    }
    expect(await everything()).toEqual(before);
  });

  test("shows and changes nothing of this tenant for another's admin", async () => {
    const { as, line, everything } = await prepare(route);
    const [shared, acme] = await everything();
    const answer = await as('ana', 'other')(line, body, { 'x-tenant': 'acme' });
    expectDocumented(route, answer);
    // A refusal repeats the name that it was asked for.
    expect(answer.text).not.toMatch(
      answer.status < 400 ? /acme|edit-own|"editor"|"bo"/ : /acme-only/,
    );
    if (/^(GET|DELETE|POST history).*\{name\}/.test(route)) expect(answer.status).toBe(404);
    expect((await everything()).slice(0, 2)).toEqual([shared, acme]);
  });

  if (!route.startsWith('GET'))
    test('refuses a request from another site', async () => {
      const { ana, line } = await prepare(route);
      const answer = await ana(line, body, { 'sec-fetch-site': 'cross-site' });
      expect([answer.status, answer.body.code]).toEqual([403, 'cross-site']);
    });
});
