import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { defineCatalog, PBAC, PolicyError } from '../../src/index.js';
import { allow, deny, policy } from '../support/policies.js';

function diagnosticsOf(load) {
  try {
    load();
  } catch (error) {
    expect(error).toBeInstanceOf(PolicyError);
    return error.diagnostics;
  }
  throw new Error('It loaded.');
}

test('the engine keeps its own copy', () => {
  const document = policy(allow({ Action: ['a'] }));
  const pbac = new PBAC(document);
  document.Statement[0].Action.push('b');
  pbac.toJSON().policies[0].Statement[0].Action.push('c');
  expect(PBAC.fromJSON(pbac.toJSON()).allowedActions({}, ['a', 'b', 'c'])).toEqual(['a']);
});

test('a failed add adds nothing', () => {
  const pbac = new PBAC([]);
  expect(() => pbac.add([policy(allow()), policy({})])).toThrow(PolicyError);
  expect(pbac.evaluate({ action: 'a' })).toBe(false);
  expect(pbac.toJSON().policies).toEqual([]);
});

test('a PolicyError lists every fault of every document and boundary', () => {
  const bad = policy(allow({ Effect: 'allow' }), allow({ Resource: [] }));
  const places = diagnosticsOf(
    () => new PBAC([policy(allow()), bad], { boundaries: [[], [bad]] }),
  ).map(({ boundary, document, path }) => [boundary, document, path]);
  expect(places).toEqual([
    [undefined, 1, '/Statement/0/Effect'],
    [undefined, 1, '/Statement/1/Resource'],
    [1, 0, '/Statement/0/Effect'],
    [1, 0, '/Statement/1/Resource'],
  ]);
});

test.each([[undefined], [null], ['{}'], [new Array(1)], [[[policy(allow())]]]])(
  'the policies %j are refused',
  (policies) => {
    expect(() => new PBAC(policies)).toThrow(PolicyError);
    expect(() => new PBAC([], { boundaries: [policies] })).toThrow(PolicyError);
  },
);

test.each([
  [{ boundary: [] }, 'Unknown option "boundary". Did you mean "boundaries"?'],
  [{ boundaries: policy(allow()) }, '"boundaries" must be a list'],
  [{ boundaries: null }, '"boundaries" must be a list'],
  [{ onDecision: 'log' }, 'must be a function'],
  [{ limits: { works: 1 } }, 'Did you mean "work"?'],
  [{ limits: { work: NaN } }, 'whole number'],
  [{ schema: { type: 'thing' } }, 'not a valid JSON Schema'],
])('the options %j throw at set-up', (options, message) =>
  expect(() => new PBAC([], options)).toThrow(message),
);

test.each([
  [undefined],
  [{}],
  [{ action: ['a'] }],
  [{ action: 'a', resource: null }],
  [{ action: 'a', resource: 7 }],
  [{ action: 'a', field: [] }],
])('the request %j is a TypeError', async (request) => {
  const pbac = new PBAC(policy(allow()));
  expect(() => pbac.evaluate(request)).toThrow(TypeError);
  await expect(pbac.evaluateAsync(request)).rejects.toThrow(TypeError);
});

test('allowedActions asks about the catalog by default', () => {
  const catalog = defineCatalog({ actions: { 'doc:read': {}, 'doc:edit': {} } });
  expect(new PBAC(policy(allow({ Action: '*:read' })), { catalog }).allowedActions({})).toEqual([
    'doc:read',
  ]);
  expect(() => new PBAC([]).allowedActions({})).toThrow('needs a list of actions');
});

test('decisions stay right while the action cache turns over', () => {
  const pbac = new PBAC(policy(allow({ Action: 'a*' }), deny({ Action: '*7' })));
  const actions = Array.from({ length: 20_000 }, (_, index) => `${index % 2 ? 'a' : 'b'}${index}`);
  expect(pbac.allowedActions({}, actions)).toEqual(
    actions.filter((action) => /^a.*[^7]$/.test(action)),
  );
});

describe('a custom schema', () => {
  const schema = JSON.parse(readFileSync('schema.json', 'utf8'));
  schema.definitions.Statement.required.push('Sid');

  test('adds to the built-in rules', () => {
    expect(diagnosticsOf(() => new PBAC(policy(allow()), { schema }))).toMatchObject([
      { code: 'schema', path: '/Statement/0' },
    ]);
    expect(() => new PBAC(policy(allow({ Resources: 'x' })), { schema: {} })).toThrow(
      'Unknown element',
    );
  });

  test('is skipped on loading under validatePolicies: false, but not by validate', () => {
    const pbac = new PBAC(policy(allow()), { schema, validatePolicies: false });
    expect(() => pbac.validate(policy(allow()))).toThrow("required property 'Sid'");
  });
});

describe('snapshots', () => {
  const restore = (pbac, options) => PBAC.fromJSON(JSON.stringify(pbac), options);

  test('one of format 1 opens whole', () => {
    const stored = JSON.parse(
      readFileSync(new URL('fixtures/snapshot-1.json', import.meta.url), 'utf8'),
    );
    const pbac = PBAC.fromJSON(stored, {
      conditions: { Has: (value, name) => value.names.has(name) },
    });
    expect(
      pbac.allowedActions({ context: { user: { team: 'ops' } } }, [
        'values',
        'principal',
        'team',
        'lazy',
        'outside',
      ]),
    ).toEqual(['values', 'principal']);
    // Only `Null` reads this key, so its value is no longer written.
    const context = { ...stored.context, 'user:nan': { object: {} } };
    expect(pbac.toJSON()).toEqual({ ...stored, context });
  });

  test('bound values that no policy reads stay out', () => {
    const user = { id: 'ana', passwordHash: 'hunter2', profile: { ssn: 'hunter2' } };
    const pbac = new PBAC(
      policy(allow({ Resource: '${user:id}', Condition: { Null: { 'user:profile': false } } })),
    ).with({ context: { user } });
    expect(JSON.stringify(pbac)).not.toContain('hunter2');
    expect(restore(pbac).evaluate({ action: 'a', resource: 'ana' })).toBe(true);
  });

  test('boundaries given again are added to the stored ones', () => {
    const pbac = new PBAC(policy(allow()), { boundaries: [policy(allow({ Action: ['a', 'b'] }))] });
    expect(
      restore(pbac, { boundaries: [policy(allow({ Action: ['b', 'c'] }))] }).allowedActions({}, [
        'a',
        'b',
        'c',
      ]),
    ).toEqual(['b']);
  });

  test('a missing operator is named', () => {
    const pbac = new PBAC(policy(deny({ Condition: { Mine: { k: 1 } } })), {
      conditions: { Mine: () => true },
    });
    expect(() => restore(pbac)).toThrow('Unknown operator "Mine"');
  });

  test.each([
    [{ format: 3 }, 'has format 3'],
    [{ format: undefined }, 'not a snapshot'],
    [{ boundaries: undefined }, 'damaged'],
    [{ context: [] }, 'damaged'],
    [{ context: { k: { what: 1 } } }, 'damaged'],
    [{ extra: 1 }, 'damaged'],
  ])('one with %j is refused', (change, message) => {
    expect(() => PBAC.fromJSON({ ...new PBAC([]).toJSON(), ...change })).toThrow(message);
  });
});

test.each(['__proto__', 'constructor', 'toString', '0', ''])(
  'the action %j is a name like any other, also when it comes again',
  (action) => {
    const request = { action };
    const others = new PBAC(policy(allow({ Action: 'other' })));
    const all = new PBAC(policy(allow({ Action: '*' }), deny({ Action: 'other' })));
    const answers = (pbac) => [request, request, { action: 'other' }].map(pbac.evaluate, pbac);
    expect(answers(others)).toEqual([false, false, true]);
    expect(answers(all)).toEqual([true, true, false]);
  },
);

test('a forgotten await drops no restriction', () => {
  const pbac = new PBAC(policy(allow()));
  expect(() => pbac.with(Promise.resolve({ context: {} }))).toThrow('Await it first');
  expect(() => new PBAC([], Promise.resolve({ boundaries: [[]] }))).toThrow('Await it first');
  for (const options of [Promise.resolve({}), { limits: Promise.resolve({}) }])
    expect(() => PBAC.fromJSON(pbac.toJSON(), options)).toThrow('Await it first');
});

test.each([
  ['Resource', 'r'],
  ['Principal', { User: 'ana' }],
  ['Field', 'f'],
])('%s in a request is refused, unless the lower-case member is there too', (name, value) => {
  const pbac = new PBAC(policy(allow()));
  const request = { action: 'a', [name]: value };
  expect(() => pbac.evaluate(request)).toThrow('in lower case');
  expect(pbac.evaluate({ ...request, [name.toLowerCase()]: value })).toBe(true);
});

test('a principal bound as null is anonymous, whatever the request says', () => {
  const pbac = new PBAC(policy(allow({ Principal: { Role: 'admin' } })));
  const request = { action: 'a', principal: { Role: 'admin' } };
  const view = pbac.with({ principal: null });
  expect(view.evaluate(request)).toBe(false);
  expect(PBAC.fromJSON(view.toJSON()).evaluate(request)).toBe(false);
  expect(pbac.with({}).evaluate(request)).toBe(true);
});

describe('options after the last argument', () => {
  const pbac = new PBAC({ Statement: { Effect: 'Allow', Action: '*' } });
  const [request, options] = [{ action: 'a' }, { boundaries: [] }];

  test.each(['evaluateAsync', 'explain', 'explainAsync', 'assert', 'assertAsync'])(
    '%s refuses them, and still serves as the callback of map',
    async (method) => {
      await expect(async () => pbac[method](request, options)).rejects.toThrow('Unknown option');
      expect(await Promise.all([request].map(pbac[method], pbac))).toHaveLength(1);
    },
  );

  test('with and allowedActions refuse them', () => {
    expect(() => pbac.with({}, options)).toThrow('Unknown option "boundaries"');
    expect(() => pbac.allowedActions({}, ['a'], options)).toThrow('Unknown option "boundaries"');
  });

  test('evaluate ignores them, as in pbac 0.3.2', () =>
    expect(pbac.evaluate(request, options)).toBe(true));
});
