import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { defineCatalog, formatDiagnostics, PBAC, validatePolicy } from '../../src/index.js';
import * as any from '../support/arbitraries.js';
import { allow, policy } from '../support/policies.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1500);
const catalog = defineCatalog({
  actions: { 'doc:read': { resource: 'a*' }, 'job:run': {} },
  keys: { 'u:*': 'string', k: 'number[]' },
});
const prototypes = () =>
  [Object, Array, String, Function].map(({ prototype }) =>
    Reflect.ownKeys(prototype).map((key) => [key, Object.getOwnPropertyDescriptor(prototype, key)]),
  );
const before = prototypes();
afterAll(() => expect(prototypes()).toEqual(before));

/** Never throws, says why it refuses, and calls valid only what the constructor loads. */
function check(input) {
  return [{ catalog }, {}].map((options) => {
    const { valid, policy: document, diagnostics } = validatePolicy(input, options);
    expect(valid).toBe(!diagnostics.some(({ severity }) => severity === 'error'));
    if (valid) new PBAC(document, options).explain({ action: 'doc:read' });
    const source = typeof input === 'string' || ArrayBuffer.isView(input) ? input : undefined;
    expect(formatDiagnostics(diagnostics, source).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    if (source !== undefined)
      for (const { line, column } of diagnostics) expect(Math.min(line, column)).toBeGreaterThan(0);
    return valid;
  })[1];
}

function fuzz(arbitrary) {
  let valid = 0;
  fc.assert(
    fc.property(arbitrary, (input) => void (valid += Number(check(input)))),
    { seed: any.SEED, numRuns: RUNS },
  );
  expect(valid).toBeGreaterThan(RUNS / 100);
  expect(valid).toBeLessThan(RUNS * 0.9);
}

const small = fc
  .array(any.statement(), { minLength: 1, maxLength: 2 })
  .map((statements) => policy(...statements));
const edits = (insert) =>
  fc.array(fc.tuple(fc.nat(), fc.nat(3), insert), { minLength: 1, maxLength: 3 });
function edited(members, list) {
  for (const [at, length, insert] of list)
    members.splice(at % (members.length + 1), length, insert);
  return members;
}

test('mutated text', () => {
  const token = fc.constantFrom(
    ...'{}[]",:\\/*$%\n\0\x1b\u201c\u00a0\ufeff\ud800 a1',
    '${',
    '//',
    '/*',
    'null',
    '1e999',
    '"__proto__":{"a":1},',
    '"Policy":"{",',
  );
  fuzz(
    fc
      .tuple(small, edits(token))
      .map(([document, list]) => edited([...JSON.stringify(document)], list).join('')),
  );
});

test('mutated bytes', () => {
  const bytes = fc
    .tuple(small, fc.constantFrom('utf8', 'utf8', 'utf16le'))
    .map(([document, encoding]) => [...Buffer.from(JSON.stringify(document), encoding)]);
  fuzz(
    fc
      .tuple(bytes, edits(fc.nat(255)))
      .map(([list, changes]) => Uint8Array.from(edited([...list], changes))),
  );
});

test('mutated objects', () => {
  const name = fc.constantFrom(
    '__proto__',
    'constructor',
    'toJSON',
    'Statement',
    'Condition',
    'Action',
    'NotResource',
    'Principal',
    'Policy',
    'Sid',
    'Version',
    '0',
    '',
  );
  const junk = fc.oneof(
    fc.anything({
      key: name,
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withSparseArray: true,
      withTypedArray: true,
      withBoxedValues: true,
      maxDepth: 2,
    }),
    fc.constantFrom('CYCLE', 'GETTER', Symbol('s'), () => 1),
  );
  const holders = (value) =>
    typeof value === 'object' && value ? [value, ...Object.values(value).flatMap(holders)] : [];
  fuzz(
    fc
      .tuple(small, fc.nat(), fc.oneof(name, fc.nat()), junk)
      .map(([original, which, key, value]) => {
        const document = JSON.parse(JSON.stringify(original));
        const holder = holders(document)[which % holders(document).length];
        const chosen =
          typeof key === 'string' ? key : Object.keys(holder)[key % Object.keys(holder).length];
        const descriptor =
          value === 'GETTER'
            ? { get: () => JSON.parse('') }
            : { value: value === 'CYCLE' ? document : value };
        Object.defineProperty(holder, chosen, { ...descriptor, enumerable: true });
        return document;
      }),
  );
});

const nested = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, []);
const revoked = Proxy.revocable({}, {});
revoked.revoke();

test.each([
  ['100,000 brackets', () => '['.repeat(100_000), 'limit-exceeded'],
  ['100,000 braces', () => '{"a":'.repeat(100_000), 'limit-exceeded'],
  [
    '100,000 brackets within a wrapper',
    () => ({ Policy: `{"a":${'['.repeat(100_000)}` }),
    'limit-exceeded',
  ],
  ['100,000 nested lists', () => nested(100_000, (inner) => [inner]), 'limit-exceeded'],
  [
    'lists that double at each level',
    () => nested(30, (inner) => [inner, inner]),
    'limit-exceeded',
  ],
  ['a huge sparse list', () => policy(allow({ Action: new Array(2 ** 31) })), 'limit-exceeded'],
  ['a revoked proxy', () => revoked.proxy, 'not-json'],
  [
    '__proto__ as an element',
    () => '{"__proto__":{"Statement":{"Effect":"Allow","Action":"*"}}}',
    'unknown-element',
  ],
])('%s', (_, make, code) => {
  expect(check(make())).toBe(false);
  expect(validatePolicy(make()).diagnostics.map((diagnostic) => diagnostic.code)).toContain(code);
});

test('a getter cannot show one policy to the check and another to the engine', () => {
  let reads = 0;
  const statement = Object.defineProperty(allow(), 'Action', { get: () => (reads++ ? '*' : 'a') });
  expect(new PBAC(policy(statement)).allowedActions({}, ['a', 'b'])).toEqual(['a']);
});

test.each(['*', -1, {}])('a list that gives %j as its length is refused', (length) => {
  const Action = new Proxy([], { get: () => length });
  const { diagnostics } = validatePolicy(policy(allow({ Action })));
  expect(diagnostics).toMatchObject([{ code: 'not-json', path: '/Statement/0/Action' }]);
});
