// What every HTTP guard must do on one route. It needs no public globs, so Nest meets it too.
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';
import { callContract } from './call-contract.js';

const engine = (...statements) => new PBAC(policy(...statements));

const ODD_IDS = [
  ...['https://example.com/a', 'CORP\\ana', '/3q2+7w==', 'ab//cd=='].map(encodeURIComponent),
  '1;2;3',
];

export function routeContract(serve, framework) {
  callContract(async (options, id) => {
    let pbac;
    const { status } = await serve(options, { inside: (given) => (pbac = given) && 'ok' });
    const code = await status(`/docs/${id}`);
    return { 200: pbac, 403: 'denied', 599: 'failed' }[code];
  });

  test('the query cannot excuse a missing value', async () => {
    const { status } = await serve({ policies: engine(allow()), resource: () => 'doc/undefined' });
    expect(await status('/docs/secret?a=undefined')).toBe(599);
  });

  test("a route's guardContext wins over an earlier guard's context", async () => {
    const outer = { policies: engine(allow()), context: { doc: { locked: false } } };
    const policies = engine(allow(), deny({ Condition: { Bool: { 'doc:locked': true } } }));
    const docGuard = { policies, guardContext: { doc: { locked: true } } };
    expect(await (await serve(outer, { docGuard })).status('/docs/1')).toBe(403);
  });

  test("a route's guard keeps the values that an earlier one's boundaries read", async () => {
    const Condition = { Bool: { 'key:readOnly': true } };
    const boundaries = [policy(allow(), deny({ Action: 'doc:delete', Condition }))];
    const docGuard = {
      policies: engine(allow()),
      action: 'doc:delete',
      guardContext: { key: { readOnly: false } },
    };
    const statusFor = async (readOnly) => {
      const policies = engine(allow()).with({ context: { key: { readOnly } }, boundaries });
      return (await serve({ policies }, { docGuard })).status('/docs/1');
    };
    expect([await statusFor(false), await statusFor(true)]).toEqual([200, 403]);
  });

  test.each([
    ['nothing reads the path', { policies: engine(allow()) }],
    [
      'the resource is its own',
      {
        policies: engine(allow({ Resource: 'doc/a//b' }), deny({ Resource: 'doc/secret' })),
        resource: () => 'doc/a//b',
      },
    ],
    [
      'every reading is allowed',
      { policies: engine(allow({ Resource: '/docs/*' }), deny({ Resource: '/admin/*' })) },
    ],
  ])('odd ids pass if %s', async (_name, options) => {
    const { send } = await serve(options);
    for (const id of ODD_IDS)
      expect(await send(`/docs/${id}`), id).toMatchObject({ status: 200, body: 'doc' });
  });

  test.each([
    ['/docs/secret', 'secret;a'],
    ['/docs/secret', '%2Fsecret'],
    ['/docs/secret', '%5Csecret'],
    ['/docs/a/b', 'a%5C%2Fb'],
    ['/docs/a/b', 'a;c%2Fb'],
    ['/docs/CORP\\ana', 'corp%5cana'],
    ['/docs/https://example.com/*', 'https%3A%2F%2Fexample.com%2Fa'],
  ])('a Deny on %s refuses the id %s', async (Resource, id) => {
    const byPath = await serve({ policies: engine(allow(), deny({ Resource })) });
    const Condition = { StringLike: { 'req:Path': Resource } };
    const byKey = await serve({ policies: engine(allow(), deny({ Condition })), resource: 'doc' });
    expect(await byPath.status(`/docs/${id}`)).toBe(400);
    expect(await byKey.status(`/docs/${id}`)).toBe(403);
  });

  test.each([
    ['a Deny', [allow(), deny({ Resource: 'file/secret' })]],
    [
      'NotResource',
      [{ Effect: 'Allow', Action: '*', NotResource: 'file/secret' }, allow({ Resource: 'a' })],
    ],
  ])('a resource that is built from an odd id does not get past %s', async (_name, statements) => {
    for (const id of ['/secret', '\\secret']) {
      const options = { policies: engine(...statements), resource: () => `file/${id}` };
      expect(await (await serve(options)).status(`/docs/${encodeURIComponent(id)}`)).toBe(403);
    }
  });

  test('the handler cannot read a path that has several readings', async () => {
    const Condition = { StringEquals: { 'req:Path': '/docs/1' } };
    const policies = engine(allow(), deny({ Action: 'a:b', Condition }));
    const { send } = await serve(
      { policies },
      { inside: (pbac) => pbac.evaluate({ action: 'a:b' }) },
    );
    expect([(await send('/docs/1;a')).body, (await send('/docs/2')).body]).toEqual([
      'false',
      'true',
    ]);
  });

  test("an answer from onDenied has the refusal's status, unless it sets one", async () => {
    const { send } = await serve({ policies: engine(deny()), onDenied: framework.answerPlainly });
    expect(await send('/docs/1')).toMatchObject({ status: 403, body: 'own' });
  });

  test('onDenied may redirect', async () => {
    const { send, reached } = await serve({ policies: () => null, onDenied: framework.redirect });
    const { status, header } = await send('/docs/1');
    expect([status, header('location'), reached]).toEqual([302, '/login', []]);
  });
}
