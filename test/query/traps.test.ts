// Places where a database's own meaning differs from the engine's.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { planQuery, QueryError } from '../../src/query/index.js';
import { allow } from '../support/policies.js';
import { allowedRows, OPEN } from './databases.js';
import { bothWays, planFor, when } from './support.js';

const ALL = Object.keys(OPEN);
const stores = {};
beforeAll(async () => {
  for (const name of ALL) stores[name] = await OPEN[name]();
});
afterAll(() => Promise.all(Object.values(stores).map((store) => store.close())));

/**
 * Stores `cells` in a column, and holds the law for each test. `read` is what the application gets
 * for each cell. With `atMost`, the filter may leave out rows, but must add none.
 */
async function holds(
  dialect,
  { sqlType, cells, read = cells, tests, limits, atMost, ...definition },
) {
  const toRows = (values) => values.map((x) => ({ x }));
  await stores[dialect].load({ x: sqlType }, toRows(cells));
  const query = { action: 'a:b', columns: { 'doc:x': { column: 'x', ...definition } } };
  let dividing = 0;
  for (const [operator, ...values] of tests) {
    for (const value of values) {
      for (const pbac of bothWays(when(operator, 'doc:x', value), { limits })) {
        const selected = await stores[dialect].select(planQuery(pbac, query));
        const allowed = allowedRows(pbac, query, toRows(read));
        const expected = atMost ? selected.filter((n) => allowed.includes(n)) : allowed;
        expect(selected, `${operator} ${JSON.stringify(value)}`).toEqual(expected);
        if (selected.length > 0 && selected.length < cells.length) dividing++;
      }
    }
  }
  expect(dividing).toBeGreaterThan(0);
}

const comparisons = (family, ...values) =>
  ['Equals', 'LessThan', 'LessThanEquals', 'GreaterThan', 'GreaterThanEquals'].map((order) => [
    family + order,
    ...values,
  ]);

describe.each(ALL)('%s', (dialect) => {
  const text = { type: 'string', sqlType: 'text' };

  test('takes the pattern syntax of databases as plain text', () => {
    const cells = [
      '%',
      '_',
      'a',
      'A',
      '[a]',
      '\\',
      '\\a',
      'a\\',
      '.',
      'a\n',
      '\na',
      '😀',
      '😀😀',
      '$x',
      '',
      null,
    ];
    const patterns = ['%*', '_*', '[a]*', '\\*', '*\\', '.*', '?', '??', '*a', 'a*', '*?'];
    return holds(dialect, {
      ...text,
      cells,
      tests: [
        ['StringLike', ...patterns],
        ['StringNotLike', ...patterns],
      ],
    });
  });

  test('folds case as JavaScript does', () => {
    const cells = [
      'İ',
      'i̇',
      'İ',
      'i',
      'I',
      'ı',
      'ß',
      'ẞ',
      'SS',
      'ſ',
      's',
      '\u212a',
      'K',
      'ΑΣ',
      'ας',
      'É',
      'e',
      '𐐀',
      '𐐨',
    ];
    return holds(dialect, { ...text, cells, tests: [['StringEqualsIgnoreCase', ...cells, cells]] });
  });

  test('keeps the wildcards of an ARN within their parts', () => {
    const cells = [
      'arn:a:b:c:d:e',
      'arn:a:x:b:c:d:e',
      'arn:a:b:c:d:e:f',
      'arn:a:b:c::d:e',
      'arn:a:b:c:d',
      'arn:::::',
    ];
    const patterns = [
      'arn:*:b:c:d:e',
      'arn:*:*:*:*:e',
      'arn:a?b:*:*:*:*',
      'arn:*:*:*:d:*',
      '*:*:*:*:*:*',
    ];
    return holds(dialect, { ...text, type: 'arn', cells, tests: [['ArnLike', ...patterns]] });
  });

  test('ends on a pattern that would make a backtracking matcher run for ever', () =>
    holds(dialect, {
      ...text,
      cells: ['a'.repeat(2000), `${'a'.repeat(2000)}b`],
      tests: [['StringLike', `${'*a'.repeat(90)}*b`]],
    }));

  test('finds a string past the limit unreadable, counting as JavaScript does', () => {
    const cells = ['a', 'é', '€', '😀', '\u{10ffff}'].flatMap((char) =>
      [4, 5, 8, 9, 30].map((times) => char.repeat(times)),
    );
    const tests = [
      ['StringLike', '*', '?*'],
      ['StringEquals', 'a'.repeat(9), 'a'.repeat(8)],
      ['Null', false],
    ];
    return holds(dialect, { ...text, cells, tests, limits: { requestString: 8 } });
  });

  test('takes thousands of statements, and lists of thousands', async () => {
    const ids = Array.from({ length: 5000 }, (_, n) => `id-${n}`);
    await stores[dialect].load({ id: 'text' }, [{ id: 'id-1499' }, { id: 'other' }]);
    const plans = [
      planFor(ids.map((id) => allow({ Resource: `doc/${id}` }))),
      planFor(ids.slice(0, 1500).map((id) => allow({ Resource: `doc/${id}*` }))),
      planFor([allow(when('StringEquals', 'doc:id', '${user:ids}'))], {
        context: { user: { ids } },
      }),
    ];
    for (const plan of plans) expect(await stores[dialect].select(plan)).toEqual([0]);
  });

  test('never runs a policy’s text', () => {
    const cells = ["'; DROP TABLE t; --", '$x', '$$member1', '$1', '?', 'x'];
    const tests = [
      ['ForAllValues:StringEquals', ...cells],
      ['ForAnyValue:StringLike', ...cells.map((cell) => `${cell}*`)],
    ];
    return holds(dialect, {
      type: 'string[]',
      sqlType: dialect === 'sqlite' ? 'text' : 'text[]',
      cells: cells.map((cell) => [cell]),
      tests,
    });
  });
});

describe.each(['sqlite', 'mongo'])('%s, whose columns hold any type,', (dialect) => {
  const junk = [
    '5',
    'true',
    '',
    5,
    1.5,
    Buffer.from('a'),
    ['a'],
    [5],
    [null],
    [['a']],
    'a',
    '{',
    '"a"',
    null,
  ];
  const cases = [
    [
      'string',
      [
        ['StringEquals', 'a', '5'],
        ['StringNotLike', 'a*', '1*'],
      ],
    ],
    ['number', [...comparisons('Numeric', 5), ['NumericNotEquals', 5]]],
    [
      'boolean',
      [
        ['Bool', true, false],
        ['BoolIfExists', true],
      ],
    ],
    ['date', comparisons('Date', '1970-01-01T00:00:05Z')],
    [
      'string[]',
      [
        ['ForAnyValue:StringEquals', 'a'],
        ['ForAllValues:StringNotEquals', 'a'],
        ['Null', true],
      ],
    ],
  ];
  test.each(cases)('lets no mistyped %s open a door', (type, tests) => {
    // In SQLite a list is JSON, and so a string wherever no list is declared.
    const isText = dialect === 'sqlite' && type !== 'string[]';
    const read = junk.map((cell) => (isText && Array.isArray(cell) ? JSON.stringify(cell) : cell));
    return holds(dialect, { type, sqlType: '', cells: junk, read, tests, atMost: true });
  });
});

describe('PostgreSQL', () => {
  test.each(['citext', 'text COLLATE blind', 'varchar(9) COLLATE "und-x-icu"'])(
    'compares %s exactly',
    (sqlType) =>
      holds('postgres', {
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
      await holds('postgres', { type: 'string', sqlType, cells: [cell, null], tests });
  });

  const BIG = [
    '9007199254740992',
    '9007199254740993',
    '9223372036854775807',
    '9223372036854775808',
  ];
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
    holds('postgres', {
      type: 'number',
      sqlType,
      cells,
      tests: comparisons('Numeric', 0.1, 1.5, 2, 123456790, 1e22, ...BIG),
    }),
  );

  test('compares an integer with a fraction', () =>
    holds('postgres', {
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
    holds('postgres', {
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
    holds('postgres', {
      type: 'ip',
      sqlType,
      cells,
      tests: [['IpAddress', '10.0.0.5/8', '0.0.0.0/0', '::/0', '::ffff:0:0/96', '::/80', '1::/16']],
    }),
  );

  test('finds an array of two dimensions unreadable', () =>
    holds('postgres', {
      type: 'string[]',
      sqlType: 'text[]',
      cells: ['{{a}}', '{a}'],
      read: [[['a']], ['a']],
      tests: [['ForAnyValue:StringEquals', 'a']],
    }));
});

describe('SQLite', () => {
  test.each(['', 'TEXT', 'NUMERIC', 'INTEGER'])(
    'compares strings under the affinity "%s"',
    (sqlType) =>
      holds('sqlite', {
        type: 'string',
        sqlType,
        cells: [7, 1000, 'a'],
        tests: [
          ['StringEquals', '7', '07', '7.0', '1e3', ' 7'],
          ['StringLike', '1*'],
        ],
      }),
  );

  test('sees past a NUL', () =>
    holds('sqlite', {
      type: 'string',
      sqlType: 'TEXT',
      cells: ['a', 'a\0b', '\\u0000\0', 'ab'],
      tests: [
        ['StringLike', '*b', '?', 'a?b', '\\u0000?'],
        ['StringEqualsIgnoreCase', 'A'],
      ],
    }));

  test.each(['a\0*', '\ufffd*'])('refuses the pattern %j', (pattern) => {
    const plan = planFor([allow(when('StringLike', 'doc:id', pattern))]);
    expect(() => stores.sqlite.select(plan)).toThrow(QueryError);
  });

  test('compares integers past 2^53 with doubles', () =>
    holds('sqlite', {
      type: 'number',
      sqlType: '',
      cells: [2n ** 53n + 1n, 2 ** 53, 2n ** 63n - 1n, 2 ** 63, 1e22, Infinity],
      tests: comparisons(
        'Numeric',
        ...[2n ** 53n + 1n, 2n ** 63n, 2n ** 63n + 1n, 10n ** 22n - 1n, 10n ** 350n].map(String),
      ),
    }));

  test('reads dates as text and as epoch numbers', () => {
    const times = [
      '2026-03-01',
      '2026-03-01 00:00:00',
      '2026-03-01T01:00:00+01:00',
      '2026-02-28T23:59:59.9999Z',
      '2026-03-01T00:00:00.5-00:30',
      1772323200,
      1772323200001,
    ];
    const junk = [
      'now',
      '2026-02-30',
      '2026-02-28T24:00:00Z',
      '2026-03-01T00:00:00Zjunk',
      '2026-03-01T00:00:00.Z',
      '2026-03-01\0',
      '2026-03-01 00:00:00 ',
      9e15,
    ];
    return holds('sqlite', {
      type: 'date',
      sqlType: '',
      cells: [...times, ...junk],
      tests: comparisons(
        'Date',
        '2026-03-01',
        '2026-02-28T23:59:59.999Z',
        '2026-03-01T00:30:00.5Z',
      ),
    });
  });

  test('fails on a misspelt column', () => {
    stores.sqlite.load({ other: 'TEXT' }, []);
    expect(() => stores.sqlite.select(planFor([allow({ Resource: 'doc/1' })]))).toThrow(
      'no such column',
    );
  });
});

test('MongoDB does not follow a path through a list', () => {
  stores.mongo.load({}, [{ a: { b: 'x' } }, { a: [{ b: 'x' }] }, { a: { b: 'y' } }]);
  const columns = { 'doc:x': { column: 'a.b', type: 'string' } };
  const plan = planFor([allow(when('StringEquals', 'doc:x', 'x'))], { resource: '', columns });
  expect(stores.mongo.select(plan)).toEqual([0]);
});
