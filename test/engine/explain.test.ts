import { describe, expect, test, vi } from 'vitest';
import { AccessDeniedError, formatExplanation, PBAC } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

test('an explanation names what decided, and why each other statement did not', () => {
  const pbac = new PBAC([
    policy(
      allow({ Action: 'other' }),
      allow({ Sid: 'Home', Resource: 'home/${user:id}', Principal: { User: 'bo' } }),
    ),
    { ...policy(deny({ Condition: { NotIpAddress: { 'req:ip': '10.0.0.0/8' } } })), Id: 'network' },
  ]);
  const explanation = pbac.explain({
    action: 'read',
    resource: 'r',
    context: { req: { ip: 'secret' } },
  });
  expect(explanation).toStrictEqual({
    allowed: false,
    decision: 'explicit-deny',
    action: 'read',
    resource: 'r',
    statements: [
      {
        document: 1,
        policy: 'network',
        index: 0,
        effect: 'Deny',
        outcome: 'unreadable',
        failures: [
          {
            element: 'Condition',
            operator: 'NotIpAddress',
            key: 'req:ip',
            outcome: 'unreadable',
            keys: [{ key: 'req:ip', state: 'unreadable', cause: 'wrong-type' }],
          },
        ],
      },
    ],
    others: [
      {
        document: 0,
        index: 1,
        sid: 'Home',
        effect: 'Allow',
        outcome: 'no-match',
        failures: [
          { element: 'Resource', outcome: 'no-match', keys: [{ key: 'user:id', state: 'absent' }] },
          { element: 'Principal', outcome: 'no-match', keys: [] },
        ],
      },
    ],
  });
  expect(JSON.parse(JSON.stringify(explanation))).toStrictEqual(explanation);
});

test.each([
  ['list', { k: ['a'] }],
  ['ambiguous', { KEY: 1, Key: 2 }, 'key'],
  ['lazy', { k: () => 'a' }],
  ['too-large', { k: 'a'.repeat(16_385) }],
  ['threw', Object.defineProperty({}, 'k', { get: () => JSON.parse('') })],
])('the cause "%s" is named, for a key and for a variable', (cause, context, key = 'k') => {
  for (const Condition of [
    { StringEquals: { [key]: 'a' } },
    { StringEquals: { ok: `x\${${key}}` } },
  ]) {
    const [{ failures }] = new PBAC(policy(allow({ Condition })))
      .with({ context: { ok: 'a' } })
      .explain({ action: 'a', context }).others;
    expect(failures[0].keys).toEqual([{ key, state: 'unreadable', cause }]);
  }
});

test('the boundary that blocked a request is named', () => {
  const boundaries = [
    policy(allow()),
    [policy(allow({ Action: 'doc:*' }), deny({ Action: 'doc:purge' }))],
  ];
  const pbac = new PBAC(policy(allow({ Action: ['doc:*', 'job:*'] })), { boundaries });
  expect(pbac.explain({ action: 'job:run' })).toMatchObject({
    decision: 'implicit-deny',
    boundary: 1,
    statements: [],
  });
  expect(pbac.explain({ action: 'doc:purge' })).toMatchObject({
    decision: 'explicit-deny',
    boundary: 1,
    statements: [{ boundary: 1, index: 1 }],
  });
  expect(pbac.explain({ action: 'user:list' })).not.toHaveProperty('boundary');
  expect(formatExplanation(pbac.explain({ action: 'job:run' }))).toContain(
    'because boundary 1 does not allow it',
  );
});

test('formatExplanation escapes what could steer a terminal', () => {
  const pbac = new PBAC(
    policy(allow({ Sid: '\x1b[2J\u202e', Condition: { Bool: { '\x9b': true } } })),
  );
  expect(
    formatExplanation(pbac.explain({ action: 'a\r', resource: '\x07' })).replaceAll('\n', ''),
  ).toMatch(/^[ -~]+$/);
});

test('an AccessDeniedError holds no context value, and shows no policy as JSON', async () => {
  const pbac = new PBAC(
    policy(allow({ Sid: 'Hidden', Condition: { StringEquals: { token: 'right' } } })),
  );
  const error = await pbac
    .assertAsync({
      action: 'doc:read',
      resource: 'doc/1',
      context: { token: async () => 'hunter2' },
    })
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(AccessDeniedError);
  expect(error.message).toBe('Denied: "doc:read" on "doc/1", because no Allow applies');
  expect(error.explanation.others[0].sid).toBe('Hidden');
  expect(JSON.stringify(error.explanation)).not.toContain('hunter2');
  expect(JSON.stringify(error)).not.toContain('Hidden');
});

describe('onDecision', () => {
  test('gets one event for each decision, by whichever method', async () => {
    const onDecision = vi.fn();
    const pbac = new PBAC(policy(allow()), { onDecision }).with({ principal: { User: 'ana' } });
    for (const method of [
      'evaluate',
      'evaluateAsync',
      'explain',
      'explainAsync',
      'assert',
      'assertAsync',
    ])
      await pbac[method]({ action: method });
    pbac.allowedActions({}, ['a', 'b']);
    expect(onDecision).toHaveBeenCalledTimes(8);
    expect(onDecision.mock.lastCall[0]).toMatchObject({
      allowed: true,
      action: 'b',
      principal: { User: 'ana' },
      statements: [{ index: 0 }],
    });
  });

  test('cannot change a decision or its explanation', async () => {
    const complaints = vi.spyOn(console, 'error').mockImplementation(() => {});
    const meddle = (event) =>
      Object.assign(event, { allowed: true }).request.context.list.push('x');
    const hooks = [meddle, () => JSON.parse(''), async () => JSON.parse('')];
    for (const onDecision of hooks) {
      const pbac = new PBAC(
        policy(allow({ Condition: { 'ForAnyValue:StringEquals': { list: 'x' } } })),
        { onDecision },
      );
      const request = () => ({ action: 'a', context: { list: [] } });
      expect(pbac.evaluate(request())).toBe(false);
      expect(pbac.explain(request())).toMatchObject({
        allowed: false,
        others: [{ outcome: 'no-match' }],
      });
    }
    await vi.waitFor(() => expect(complaints).toHaveBeenCalledTimes(4));
    complaints.mockRestore();
  });

  test('does not blame a Deny whose entry was never needed', async () => {
    const onDecision = vi.fn();
    const doc = vi.fn();
    await new PBAC(policy(deny({ Condition: { Bool: { 'doc:locked': true } } })), {
      onDecision,
    }).evaluateAsync({ action: 'a', context: { doc } });
    expect(onDecision.mock.lastCall[0].decision).toBe('implicit-deny');
    expect(doc).not.toHaveBeenCalled();
  });
});

describe('limits on a request', () => {
  test.each(['action', 'resource', 'field'])('too long a value for %s is denied', (name) => {
    const pbac = new PBAC(policy(allow()), { limits: { requestString: 10 } });
    expect(pbac.evaluate({ action: 'a', [name]: 'x'.repeat(10) })).toBe(true);
    expect(pbac.explain({ action: 'a', [name]: 'x'.repeat(11) })).toMatchObject({
      allowed: false,
      limit: { name: 'requestString', value: 10 },
    });
  });

  test('a list that is too long arms a Deny', () => {
    const pbac = new PBAC(
      policy(allow(), deny({ Condition: { 'ForAnyValue:StringEquals': { k: 'x' } } })),
      { limits: { requestList: 2 } },
    );
    expect(
      [2, 3].map((length) =>
        pbac.evaluate({ action: 'a', context: { k: Array(length).fill('y') } }),
      ),
    ).toEqual([true, false]);
  });

  test.each([
    ['resources', { Resource: Array.from({ length: 200 }, (_, index) => `*a?b${index}*`) }],
    ['actions', { Action: Array.from({ length: 200 }, (_, index) => `*a?b${index}*`) }],
    [
      'conditions',
      {
        Condition: {
          StringLike: { k: Array.from({ length: 200 }, (_, index) => `*a?b${index}*`) },
        },
      },
    ],
  ])('too much work on %s denies each time, and explain says why', async (_, elements) => {
    const documents = policy(allow(), deny(elements));
    const text = 'a'.repeat(100);
    const request = { action: text, resource: text, context: { k: text } };
    expect(new PBAC(documents).evaluate(request)).toBe(true);
    const pbac = new PBAC(documents, { limits: { work: 5000 } });
    expect([
      pbac.evaluate(request),
      pbac.evaluate(request),
      await pbac.evaluateAsync(request),
    ]).toEqual([false, false, false]);
    expect(formatExplanation(pbac.explain(request))).toContain(
      'because the limit "work" (5000) was passed',
    );
  });

  test('an explanation that is cut short still has the decision and its statement', () => {
    const statements = Array.from({ length: 500 }, (_, index) => allow({ Resource: `${index}/*` }));
    const pbac = new PBAC(policy(...statements, deny({ Resource: '7/*' })), {
      limits: { work: 1000 },
    });
    const explanation = pbac.explain({ action: 'a', resource: '7/a' });
    expect(explanation).toMatchObject({
      decision: 'explicit-deny',
      statements: [{ index: 500 }],
      incomplete: true,
    });
    expect(explanation).not.toHaveProperty('limit');
  });

  test('an operator cannot swallow the work limit', () => {
    function Greedy(value) {
      try {
        return this.conditions.StringLike(value, '*a?b*');
      } catch {
        return true;
      }
    }
    const pbac = new PBAC(policy(allow({ Condition: { Greedy: { k: 1 } } })), {
      conditions: { Greedy },
      limits: { work: 500 },
    });
    expect(pbac.explain({ action: 'a', context: { k: 'a'.repeat(1000) } })).toMatchObject({
      allowed: false,
      limit: { name: 'work' },
    });
  });
});
