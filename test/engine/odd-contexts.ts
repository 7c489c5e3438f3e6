// Contexts in every form that an application might give, over a few names so that they often collide.
import fc from 'fast-check';
import { runInNewContext } from 'node:vm';

const pick = (...values) => fc.constantFrom(...values);
const often = (arbitrary, weight) => ({ arbitrary, weight });

class Id {
  constructor(private text) {}
  toJSON() {
    return this.text;
  }
}

const scalar = fc.oneof(
  often(pick('x', 'x', 'y', 1, 2, true, false), 10),
  pick('1', 'true', '', null, undefined, NaN, 2 ** 60, 1n, 'x'.repeat(300)),
  pick(new Id('x'), new Id(1), new Date(1), () => 'x', ['x', 'y'], [1, null], new Set(['x']), {}),
);

const entriesOf = (name, value) => fc.array(fc.tuple(name, value), { maxLength: 3 });
const define = (target, entries, descriptorOf) => {
  for (const [name, value] of entries)
    Object.defineProperty(target, name, { configurable: true, ...descriptorOf(value) });
  return target;
};
const fail = () => {
  throw new Error('This getter fails.');
};

/** A test may set this, to run its own code within every getter. */
export const hooks = { onGet: () => {} };
const getterOf = (value) => () => (hooks.onGet(), value);

const objectOfOtherRealm = runInNewContext('() => ({})');

const FORMS = {
  literal: (entries) => Object.fromEntries(entries),
  getters: (entries) =>
    define({}, entries, (value) => ({ enumerable: true, get: getterOf(value) })),
  instance: (entries) => Object.assign(new (class {})(), Object.fromEntries(entries)),
  classGetters(entries) {
    const Row = class {};
    define(Row.prototype, entries, (value) => ({ get: getterOf(value) }));
    return new Row();
  },
  inherited: (entries) => Object.create(Object.fromEntries(entries)),
  withoutPrototype: (entries) => Object.assign(Object.create(null), Object.fromEntries(entries)),
  otherRealm: (entries) => Object.assign(objectOfOtherRealm(), Object.fromEntries(entries)),
  lastHidden: (entries) =>
    define(Object.fromEntries(entries.slice(0, -1)), entries.slice(-1), (value) => ({ value })),
  lastOnlyByProxy(entries) {
    const all = Object.fromEntries(entries);
    return new Proxy(Object.fromEntries(entries.slice(0, -1)), { get: (_, name) => all[name] });
  },
  lastThrows: (entries) =>
    define(Object.fromEntries(entries), entries.slice(-1), () => ({ enumerable: true, get: fail })),
  wide: (entries) =>
    Object.fromEntries([...Array.from({ length: 40 }, (_, at) => [`n${at}`, at]), ...entries]),
  id: (entries) => Object.assign(Object.create({ toJSON: () => 'x' }), Object.fromEntries(entries)),
  map: (entries) => new Map(entries),
  thenable: (entries) => ({ ...Object.fromEntries(entries), then() {} }),
};

const objectOf = (entries) =>
  fc
    .tuple(fc.oneof(often(pick('literal'), 3), often(pick(...Object.keys(FORMS)), 2)), entries)
    .map(([form, list]) => FORMS[form](list));

/** The Kelvin sign, whose lower case is the ASCII letter k. */
const KELVIN = '\u212a';

const tail = fc.oneof(
  often(pick('a', 'b', 'k'), 6),
  pick('A', 'ab', 'a.b', 'K', KELVIN, 'toString'),
);
const holder = objectOf(entriesOf(tail, scalar));
const member = fc.oneof(often(holder, 8), scalar);
const withList = objectOf(
  fc
    .tuple(fc.array(member, { maxLength: 3 }), entriesOf(tail, scalar))
    .map(([list, entries]) => [['list', list], ...entries]),
);
const nested = fc.tuple(
  fc.oneof(often(pick('u', 'd'), 8), pick('U', 'D', 'user')),
  fc.oneof(often(holder, 6), often(withList, 3), scalar, fc.array(holder, { maxLength: 2 })),
);
const flat = fc.tuple(pick('u:a', 'd:a', 'd:b', 'd.a', 'U:a', 'd:B', 'k', 'K'), scalar);

export const context = fc.oneof(
  often(objectOf(fc.array(fc.oneof(often(nested, 3), flat), { maxLength: 3 })), 20),
  pick(undefined, 'text', []),
);

export const KEYS = [
  'u:a',
  'u:b',
  'u:k',
  'd:a',
  'd:b',
  'd.a',
  'D:A',
  'd:toString',
  'd:a.b',
  'k',
  'u',
];

const key = fc.oneof(often(pick('u:a', 'u:b', 'd:a', 'd:b'), 3), pick(...KEYS));
const variable = key.map((name) => `\${${name}}`);
const MANY = ['x', ...'abcdefghi'];
const comparisonOn = (name) =>
  fc
    .tuple(
      pick('', '', '', '', 'ForAnyValue:', 'ForAllValues:'),
      fc.oneof(
        fc.tuple(
          pick('StringEquals', 'StringNotEquals'),
          fc.oneof(pick('x', '1', ['y', 'true'], MANY), variable),
        ),
        fc.tuple(
          pick('NumericLessThan', 'NumericNotEquals'),
          fc.oneof(pick(2, [0, 1], '9007199254740993'), variable),
        ),
        fc.tuple(pick('Bool'), fc.oneof(pick(true, false), variable)),
        fc.tuple(pick('StringLike'), pick('x*', '${u:a}*', "${u:b, 'x'}")),
      ),
      pick('', '', 'IfExists'),
      name,
    )
    .map(([prefix, [operator, value], suffix, key]) => ({
      [prefix + operator + suffix]: { [key]: value },
    }));

export const condition = fc
  .array(
    fc.oneof(
      often(comparisonOn(key), 6),
      fc.tuple(key, pick(true, false)).map(([name, value]) => ({ Null: { [name]: value } })),
      fc
        .tuple(pick('AnyMember', 'EveryMember', 'NoMember'), comparisonOn(pick('a', 'b', 'a.b')))
        .map(([operator, block]) => ({ [operator]: { 'd:list': block } })),
    ),
    { minLength: 1, maxLength: 2 },
  )
  .map((blocks) => Object.assign({}, ...blocks));

export const pollution = fc.record({
  entries: fc.oneof(
    fc.constant([]),
    fc.subarray([
      ['a', 'x'],
      ['b', true],
      ['u', { a: 'x' }],
      ['D', { b: 1 }],
      ['d:a', 'y'],
    ]),
  ),
  enumerable: fc.boolean(),
});

export function whilePolluted({ entries, enumerable }, work) {
  define(Object.prototype, entries, (value) => ({ value, enumerable, writable: true }));
  try {
    return work();
  } finally {
    for (const [name] of entries) delete Object.prototype[name];
  }
}
