// Habits of Prisma that would make a filter differ from the engine.
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { planQuery, QueryError, toPrisma } from '../../src/query/index.js';
import { comparisons } from '../query/holds.js';
import { bothWays, planFor, when } from '../query/support.js';
import { startPostgres } from '../services/servers.js';
import { typeErrorsOf } from '../support/doc-examples.js';
import { allow, deny, policy } from '../support/policies.js';
import { generatePrisma } from './prisma.js';

const MODELS = `
enum Status {
  DRAFT
  LIVE
}
model Doc {
  id Int @id
  name String
  email String? @db.Citext
  status Status
  key String? @db.Uuid
  size Int?
  score Float?
  day DateTime? @db.Date
  made DateTime? @db.Timestamptz(6)
  tags String[]
  folderId Int?
  folder Folder? @relation(fields: [folderId], references: [id])
}
model Folder {
  id Int @id
  owner String?
  name String
  docs Doc[]
}`;
const TABLES = String.raw`
CREATE EXTENSION citext;
CREATE TYPE "Status" AS ENUM ('DRAFT', 'LIVE');
CREATE TABLE "Folder" (id int, owner text, name text);
INSERT INTO "Folder" VALUES (1, 'ana', 'a'), (2, NULL, 'b'), (3, 'bo', 'a');
CREATE TABLE "Doc" (id int, name text, email citext, status "Status", size int, score float8,
  day date, made timestamptz, tags text[], "folderId" int, key uuid);
INSERT INTO "Doc" VALUES
  (1, '100%', 'ana', 'DRAFT', 1, 1.5, '2026-03-01', '2026-03-01 00:00:00.0004Z', '{a}', 1),
  (2, '1000', 'Ana', 'LIVE', 2, 1.25, '2026-03-02', '2026-02-28 23:59:59.9994Z', NULL, 2),
  (3, 'a_b', 'anab', 'LIVE', NULL, NULL, NULL, NULL, '{}', NULL),
  (4, 'axb', NULL, 'LIVE', -1, 'NaN', '2026-02-28', '2026-03-01 12:00:00Z', '{A,b}', 3),
  (5, 'a\b', 'bo', 'DRAFT', 0, '-Infinity', NULL, NULL, '{b}', 1),
  (6, 'A😀bb', '', 'DRAFT', 0, 2, NULL, NULL, '{b}', 3)`;
const columns = {
  'doc:id': { column: 'id', type: 'number', storedAs: 'integer', notNull: true },
  'doc:name': { column: 'name', type: 'string', notNull: true },
  'doc:email': { column: 'email', type: 'string' },
  'doc:status': { column: 'status', type: 'string', enum: ['DRAFT', 'LIVE'], notNull: true },
  // Without `storedAs`, nothing tells the filter that Prisma will cut a fraction off.
  'doc:size': { column: 'size', type: 'number', alwaysReadable: true },
  'doc:score': { column: 'score', type: 'number' },
  'doc:day': { column: 'day', type: 'date' },
  'doc:made': { column: 'made', type: 'date' },
  'doc:tags': { column: 'tags', type: 'string[]' },
  'doc:folder.owner': { column: 'folder.owner', type: 'string' },
  'doc:folder.name': { column: 'folder.name', type: 'string', notNull: true },
  'doc:folder.docs': {
    column: 'folder.docs',
    members: { size: { column: 'size', type: 'number', storedAs: 'integer' } },
  },
};
const provider = 'postgresql';

let server, generated, prisma, docs;
beforeAll(async () => {
  [server, generated] = await Promise.all([startPostgres(), generatePrisma(provider, MODELS)]);
  const client = new pg.Client(server.url);
  await client.connect();
  await client.query(TABLES).finally(() => client.end());
  prisma = new generated.PrismaClient({ adapter: new PrismaPg({ connectionString: server.url }) });
  docs = await prisma.doc.findMany({ include: { folder: { include: { docs: true } } } });
});
afterAll(async () => {
  await prisma?.$disconnect();
  await server?.stop();
  generated?.remove();
});

const whereOf = (pbac, given = columns) =>
  toPrisma(planQuery(pbac, { action: 'a', resource: '', columns: given }), { provider });
const idsOf = (rows) => rows.map(({ id }) => id).sort();
const find = async (where) => idsOf(await prisma.doc.findMany({ where }));

const TIMES = ['2026-03-01', '2026-03-01T12:00:00Z', '2026-02-28T23:59:59.999Z', '0000', 8.64e15];
test.each([
  [
    'name',
    [['StringLike', '*%', '*0%*', 'a_*', '*_*', '*\\*', 'a?b', '??b*', 'a*b', '?*b*b', '*?']],
  ],
  [
    'email',
    [
      ['StringEquals', 'ana', ['Ana', 'anab'], ['an', 'ANAB'], ''],
      ['StringLike', 'a*', '*A*'],
    ],
  ],
  [
    'status',
    [
      ['StringEquals', 'LIVE', 'live', 'junk'],
      ['StringLike', 'D*'],
      ['StringEqualsIgnoreCase', 'live'],
    ],
  ],
  ['size', comparisons('Numeric', 1, 1.5, -0.5)],
  ['score', comparisons('Numeric', 1.25, 1.5, 2)],
  ['day', comparisons('Date', ...TIMES)],
  ['made', comparisons('Date', ...TIMES)],
  [
    'tags',
    [
      ['ForAnyValue:StringEquals', 'a', ['a', 'b']],
      ['ForAllValues:StringNotEquals', 'b'],
      ['Null', true],
    ],
  ],
  [
    'folder.owner',
    [
      ['StringEquals', 'ana'],
      ['StringNotEquals', 'ana'],
      ['Null', true, false],
    ],
  ],
  [
    'folder.name',
    [
      ['StringEquals', 'a'],
      ['StringNotEquals', 'a'],
      ['Null', true, false],
    ],
  ],
  [
    'folder.docs',
    ['AnyMember', 'NoMember', 'EveryMember'].map((name) => [
      name,
      { NumericLessThan: { size: 1 } },
    ]),
  ],
])('tests on %s keep the rows that evaluate allows', async (field, tests) => {
  let dividing = 0;
  for (const [operator, ...values] of tests)
    for (const value of values)
      for (const pbac of bothWays(when(operator, `doc:${field}`, value))) {
        const allowed = docs.filter((doc) => pbac.evaluate({ action: 'a', context: { doc } }));
        expect(await find(whereOf(pbac)), `${operator} ${JSON.stringify(value)}`).toEqual(
          idsOf(allowed),
        );
        if (allowed.length > 0 && allowed.length < docs.length) dividing++;
      }
  expect(dividing).toBeGreaterThan(0);
});

test('the member operators are some, none and every', () => {
  const lists = { docs: { ...columns['doc:folder.docs'], column: 'docs' } };
  const words = ['AnyMember', 'NoMember', 'EveryMember'].map((name) => {
    const pbac = new PBAC(policy(allow(when(name, 'docs', { NumericLessThan: { size: 1 } }))));
    return Object.keys(whereOf(pbac, lists).AND[0].docs)[0];
  });
  expect(words).toEqual(['some', 'none', 'every']);
});

test('a filter that keeps no row does so wherever it stands', async () => {
  const never = whereOf(new PBAC(policy(deny())));
  for (const where of [never, { ...never, id: 1 }, { AND: [never, { id: 1 }] }, { OR: [never] }])
    expect(await find(where)).toEqual([]);
  await expect(
    prisma.doc.update({ where: { ...never, id: 1 }, data: { size: 7 } }),
  ).rejects.toThrow('No record');
});

test('Prisma does not spread a denied list over several queries', async () => {
  const range = (from, length) => Array.from({ length }, (_, n) => from + n);
  const pbac = new PBAC(policy(allow(), deny(when('NumericEquals', 'doc:id', range(2, 30_000)))));
  const where = whereOf(pbac);
  expect(await find(where)).toEqual([1]);
  await expect(find({ ...where, id: { in: range(1, 5000) } })).rejects.toThrow(/parameter/i);
});

test.each([
  ['name', { type: 'string' }, 'StringNotEquals', 'a', 'Argument `equals` is missing'],
  ['size', { type: 'number' }, 'NumericEquals', 1, 'Unable to fit value'],
  ['key', { type: 'string' }, 'StringEquals', 'a', 'Unknown argument `startsWith`'],
  ['status', { type: 'string' }, 'StringEquals', 'LIVE', 'Unknown argument `startsWith`'],
])(
  '%s without its setting fails as the docs say',
  async (column, settings, operator, value, message) => {
    const pbac = new PBAC(policy(allow(when(operator, 'x', value))));
    await expect(find(whereOf(pbac, { x: { column, ...settings } }))).rejects.toThrow(message);
  },
);

test('the filter fits the types of the generated client', () => {
  const program = `import { PrismaClient } from './client/index.js';
    import { toPrisma } from 'pbac-engine/query';
    declare const prisma: PrismaClient;
    const where = toPrisma({ kind: 'always' }, { provider: 'postgresql' });
    prisma.doc.findMany({ where });
    prisma.doc.update({ where: { ...where, id: 1 }, data: {} });
    prisma.folder.findMany({ include: { docs: { where: { AND: [where, { size: 1 }] } } } });`;
  expect(typeErrorsOf([{ line: 1, program }], generated.folder)).toEqual([]);
});

describe('refusals', () => {
  const owns = allow(when('StringEquals', 'doc:owner', 'ana'));

  test.each([
    ['mysql', owns, 'its collation may ignore case'],
    ['mysql', allow(when('StringLike', 'doc:owner', 'a*')), 'its collation may ignore case'],
    ['mysql', allow({ Resource: 'doc/a*' }), 'its collation may ignore case'],
    ['sqlite', allow(when('StringLike', 'doc:owner', '*a')), 'no pattern but a prefix'],
    [provider, allow(when('StringEquals', 'doc:owner', '${doc:id}')), 'one column with another'],
    [provider, allow(when('NumericEquals', 'doc:size', 0.1 + 0.2)), 'would round'],
  ])('on %s (%#) name the statement', (provider, statement, message) => {
    const convert = () => toPrisma(planFor([allow({ Action: 'other' }), statement]), { provider });
    expect(convert).toThrow(new RegExp(`statement 1 of policy 0: .*${message}`));
  });

  test.each(['mysql', 'sqlite'])('of a pattern on %s follow "exactCollation"', (provider) => {
    const convert = (exactCollation) => {
      const columns = { name: { column: 'name', type: 'string', exactCollation } };
      const statements = [allow(when('StringLike', 'name', 'a*'))];
      return toPrisma(planFor(statements, { resource: '', columns }), { provider });
    };
    expect(() => convert(false)).toThrow('its collation may ignore case');
    expect(convert(true).AND).toHaveLength(1);
  });

  test('of more parameters than Prisma takes', () => {
    const ids = Array.from({ length: 1000 }, (_, n) => `doc/${n}`);
    expect(() => toPrisma(planFor([allow({ Resource: ids })]), { provider: 'sqlite' })).toThrow(
      QueryError,
    );
  });

  test('of wrong arguments', () => {
    expect(() => toPrisma(planFor([owns]), { provider: 'postgres' })).toThrow('"provider" must be');
    expect(() => toPrisma(Promise.resolve(planFor([owns])), { provider })).toThrow(
      'Expected a plan',
    );
    const pbac = new PBAC(policy(allow(when('Null', 'x', true))));
    for (const column of ['NOT', 'a..b', '__proto__'])
      expect(() => whereOf(pbac, { x: { column, type: 'string' } })).toThrow("Prisma's fields");
  });
});
