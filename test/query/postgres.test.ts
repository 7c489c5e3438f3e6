// Column types of PostgreSQL whose own comparisons differ from the engine's.
import { afterAll, beforeAll, test } from 'vitest';
import { openPostgres } from './databases.js';
import { comparisons, holds } from './holds.js';

let store;
beforeAll(async () => void (store = await openPostgres()));
afterAll(() => store.close());

test.each(['citext', 'text COLLATE blind', 'varchar(9) COLLATE "und-x-icu"'])(
  'compares %s exactly',
  (sqlType) =>
    holds(store, {
      type: 'string',
      sqlType,
      cells: ['e', 'E', 'é', 'e '],
      tests: [
        ['StringEquals', 'e', 'e\0', 'e\ud800'],
        ['StringLike', 'e*'],
      ],
    }),
);

test('takes an enum, a uuid and an integer as strings', async () => {
  const id = '0a0a0a0a-0000-4000-8000-00000000000a';
  const tests = [
    ['StringEquals', 'ok', 'junk', id, id.toUpperCase(), '7', '07'],
    ['StringLike', '*a', 'o?'],
  ];
  for (const [sqlType, cell] of [
    ['mood', 'ok'],
    ['uuid', id],
    ['int', '7'],
  ])
    await holds(store, { type: 'string', sqlType, cells: [cell, null], tests });
});

const BIG = ['9007199254740992', '9007199254740993', '9223372036854775807', '9223372036854775808'];
test.each([
  ['smallint', [-32768, 1, 2]],
  ['bigint', [1, 2, ...BIG.slice(0, 3).map(BigInt), -(2n ** 63n)]],
  ['real', [0.1, 1.5, 123456790, 1e22, NaN, Infinity]],
  ['float8', [0.1, 2 ** 53, 2 ** 63, 1e22, 1e308, 5e-324, NaN, -Infinity]],
  [
    'numeric',
    ['0.1', '1.50', '2.00000000000000000001', ...BIG, '9007199254740993.5', 'NaN', 'Infinity'],
  ],
])('compares a %s as the engine reads it', (sqlType, cells) =>
  holds(store, {
    type: 'number',
    sqlType,
    cells,
    tests: comparisons('Numeric', 0.1, 1.5, 2, 123456790, 1e22, ...BIG),
  }),
);

test('compares an integer with a fraction', () =>
  holds(store, {
    type: 'number',
    storedAs: 'integer',
    sqlType: 'int',
    cells: [1, 2],
    tests: comparisons('Numeric', 1.5, 2, BIG[3]),
  }));

test.each([
  [
    'timestamptz',
    [
      '2026-03-01T00:00:00.0009Z',
      '2026-02-28T23:59:59.9999Z',
      '1969-12-31T23:59:59.9995Z',
      '2026-03-01T01:00:00+01:00',
    ],
  ],
  ['timestamp', ['2026-03-01 00:00:00.0009', '2026-02-28 23:59:59.9999', '2026-03-01 09:00:00']],
  ['date', ['2026-03-01', '2026-02-28']],
])('reads a %s to the millisecond, in UTC', (sqlType, times) =>
  holds(store, {
    type: 'date',
    sqlType,
    cells: [...times, 'infinity', '-infinity'],
    tests: comparisons(
      'Date',
      '2026-03-01',
      '2026-02-28T23:59:59.999Z',
      '1969-12-31T23:59:59.999Z',
    ),
  }),
);

const addresses = [
  '10.0.0.1',
  '::ffff:10.0.0.1',
  '::ffff:a00:1',
  '::10.0.0.1',
  '1:2:3:4:5:6:7::',
  '::2:3:4:5:6:7:8',
  '::',
  '10.0.0.1/8',
];
const junk = [
  '010.0.0.1',
  '10.1',
  '10.0.0.1\n',
  '10.0.0.256',
  'fe80::1%eth0',
  '1::2::3',
  '1:2:3:4:5:6:7:8::',
  '::ffff:10.0.0.01',
  '',
];
test.each([
  ['inet', addresses],
  ['text', [...addresses, ...junk]],
])('reads addresses in %s', (sqlType, cells) =>
  holds(store, {
    type: 'ip',
    sqlType,
    cells,
    tests: [['IpAddress', '10.0.0.5/8', '0.0.0.0/0', '::/0', '::ffff:0:0/96', '::/80', '1::/16']],
  }),
);

test('finds an array of two dimensions unreadable', () =>
  holds(store, {
    type: 'string[]',
    sqlType: 'text[]',
    cells: ['{{a}}', '{a}'],
    read: [[['a']], ['a']],
    tests: [['ForAnyValue:StringEquals', 'a']],
  }));
