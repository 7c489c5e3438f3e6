import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import Database from 'better-sqlite3';
import ts from 'typescript';
import { afterAll, describe, expect, it } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { toPrisma, toSQL } from '../../src/query/index.js';
import { accessOf, ALLOW_ALL, denyIf, engineOf } from '../model/support.js';
import { compile, FIXTURES, surprisesIn } from '../model/types/compile.js';
import { generatePrisma } from './prisma.js';

const PROGRAMS = join(import.meta.dirname, 'fixtures/model-types');
const schema = readFileSync(join(PROGRAMS, 'schema.prisma'), 'utf8');
const { PrismaClient, folder, remove } = await generatePrisma('sqlite', schema);
afterAll(remove);

it.each(['prisma', 'drizzle', 'typeorm', 'mongoose'])(
  'the records of %s fit without casts',
  (name) => {
    for (const source of [FIXTURES, PROGRAMS]) cpSync(source, folder, { recursive: true });
    const paths = { 'pbac-engine/*': [join(import.meta.dirname, '../../dist/*.d.mts')] };
    const [lines] = compile(ts, [join(folder, `${name}.ts`)], { paths, types: ['node'] }).values();
    expect(surprisesIn(lines)).toEqual([]);
  },
);

describe('a mistake that compiles gives no rows', () => {
  it('9: a column that the table does not have', () => {
    const db = new Database(':memory:');
    db.exec(
      'CREATE TABLE task (id INTEGER, confidential INTEGER); INSERT INTO task VALUES (1, 1), (2, 0)',
    );
    const idsBy = (column) => {
      const attributes = { id: 'integer', confidential: { type: 'boolean', column } };
      const model = defineModel({ resources: { task: { actions: ['read'], attributes } } });
      const pbac = engineOf([ALLOW_ALL, denyIf({ Bool: { 'task:confidential': true } })], {});
      const { text, values } = toSQL(model.for(pbac).plan('task:read'), { dialect: 'sqlite' });
      return db.prepare(`SELECT id FROM task WHERE ${text}`).pluck().all(values);
    };
    expect(idsBy('confidential')).toEqual([2]);
    expect(() => idsBy('secret')).toThrow('no such column');
  });

  it("10: another model's filter, in a query without include", async () => {
    const prisma = new PrismaClient({ adapter: new PrismaBetterSqlite3({ url: ':memory:' }) });
    const where = toPrisma(accessOf([ALLOW_ALL]).plan('task:read'), { provider: 'sqlite' });
    await expect(prisma.comment.findMany({ where })).rejects.toThrow('Unknown argument `project`');
    await prisma.$disconnect();
  });
});
