// A model's lists and records in each SQL library, used as its own manual shows.
import { PrismaPg } from '@prisma/adapter-pg';
import { and, eq, relations, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { boolean, integer, pgTable, text } from 'drizzle-orm/pg-core';
import knexFor from 'knex';
import * as kysely from 'kysely';
import pg from 'pg';
import { DataSource, EntitySchema } from 'typeorm';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { toPrisma, toSQL } from '../../src/query/index.js';
import {
  accessOf,
  ADMIN,
  allBut,
  MEMBER,
  model,
  PRISMA_MODELS,
  resources,
  TABLES,
} from '../query/model-tasks.js';
import { startPostgres } from '../services/servers.js';
import { generatePrisma } from './prisma.js';

const ROWS = `
  TRUNCATE teams, team_members, projects, project_members, tasks;
  INSERT INTO teams VALUES ('dev');
  INSERT INTO team_members VALUES ('dev', 'ana');
  INSERT INTO projects VALUES ('site', 'acme', false, NULL), ('app', 'acme', false, 'dev'),
    ('old', 'acme', true, NULL), ('pay', 'acme', false, NULL), ('rival', 'other', false, NULL);
  INSERT INTO project_members VALUES ('site', 'ana', 'editor'), ('old', 'ana', 'editor'),
    ('pay', 'bo', 'manager'), ('rival', 'ana', 'manager');
  INSERT INTO tasks VALUES (1, 'site', false, NULL, 'bo'), (2, 'site', true, NULL, 'bo'),
    (3, 'site', true, 'ana', 'bo'), (4, 'app', false, NULL, 'bo'), (5, 'old', false, NULL, 'bo'),
    (6, 'pay', false, NULL, 'bo'), (7, 'rival', false, NULL, 'ana')`;
const [READABLE, WRITABLE] = [
  [1, 3, 4, 5],
  [1, 3],
];

const me = accessOf(MEMBER, 'ana', 'acme');
const filterFor = (action, options) => toSQL(me.plan(action), { dialect: 'postgres', ...options });
const idsOf = (tasks) => tasks.map(({ id }) => id).sort();
const readableAmong = (tasks) => idsOf(tasks.filter((task) => me.can('task:read', task)));

let server, pool, generated, prisma;
beforeAll(async () => {
  [server, generated] = await Promise.all([
    startPostgres(),
    generatePrisma('postgresql', PRISMA_MODELS),
  ]);
  pool = new pg.Pool({ connectionString: server.url });
  await pool.query(TABLES);
  prisma = new generated.PrismaClient({ adapter: new PrismaPg({ connectionString: server.url }) });
});
beforeEach(() => pool.query(ROWS));
afterAll(async () => {
  await prisma?.$disconnect();
  // `end` resolves before the sockets have closed, so one of them may still hear the server stop.
  await pool?.on('error', () => {}).end();
  await server?.stop();
  generated?.remove();
});

const idsWhere = async (condition, values) =>
  idsOf((await pool.query(`SELECT id FROM tasks WHERE ${condition}`, values)).rows);

/** `update` must set the title to "new", and `remove` must delete, in the writable tasks alone. */
async function expectWrites(update, remove) {
  await update();
  expect(await idsWhere("title = 'new'")).toEqual(WRITABLE);
  await remove();
  expect(await idsWhere('true')).toEqual([2, 4, 5, 6, 7]);
}

describe('Drizzle', () => {
  // No key of the schema is the name of its table, and `db.query` uses the key as an alias.
  const crews = pgTable('teams', { id: text('id') });
  const crewMembers = pgTable('team_members', { teamId: text('team_id'), userId: text('user_id') });
  const boards = pgTable('projects', {
    id: text('id'),
    orgId: text('org_id'),
    archived: boolean('archived'),
    teamId: text('team_id'),
  });
  const boardMembers = pgTable('project_members', {
    projectId: text('project_id'),
    userId: text('user_id'),
    role: text('role'),
  });
  const workItems = pgTable('tasks', {
    id: integer('id'),
    projectId: text('project_id'),
    confidential: boolean('confidential'),
    assigneeId: text('assignee_id'),
    createdById: text('created_by_id'),
    title: text('title'),
  });
  const by = (key, target) => ({ fields: [key], references: [target.id] });
  const schema = {
    ...{ crews, crewMembers, boards, boardMembers, workItems },
    ofCrews: relations(crews, ({ many }) => ({ members: many(crewMembers) })),
    ofCrewMembers: relations(crewMembers, ({ one }) => ({
      team: one(crews, by(crewMembers.teamId, crews)),
    })),
    ofBoards: relations(boards, ({ one, many }) => ({
      team: one(crews, by(boards.teamId, crews)),
      members: many(boardMembers),
    })),
    ofBoardMembers: relations(boardMembers, ({ one }) => ({
      project: one(boards, by(boardMembers.projectId, boards)),
    })),
    ofWorkItems: relations(workItems, ({ one }) => ({
      project: one(boards, by(workItems.projectId, boards)),
    })),
  };
  const open = () => drizzle(pool, { schema });
  function whereFor(action, options) {
    const { strings, values } = filterFor(action, options);
    return sql(strings, ...values);
  }

  test('select', async () =>
    expect(idsOf(await open().select().from(workItems).where(whereFor('task:read')))).toEqual(
      READABLE,
    ));

  test('findMany, whose records can decides on', async () => {
    const { query } = open();
    const loading = { with: model.include('task', 'drizzle') };
    const listed = await query.workItems.findMany({ where: whereFor('task:read'), ...loading });
    expect(idsOf(listed)).toEqual(READABLE);
    expect(readableAmong(await query.workItems.findMany(loading))).toEqual(READABLE);
  });

  test("a select with the application's own joins needs `table`", async () => {
    const select = (options) =>
      open()
        .select({ id: workItems.id })
        .from(workItems)
        .innerJoin(boards, eq(boards.id, workItems.projectId))
        .innerJoin(boardMembers, eq(boardMembers.projectId, boards.id))
        .where(and(eq(boards.archived, false), whereFor('task:read', options)));
    expect(idsOf(await select({ table: 'tasks' }))).toEqual([1, 3]);
    await expect(select()).rejects.toMatchObject({
      cause: { message: expect.stringContaining('is ambiguous') },
    });
  });

  test('update and delete', () =>
    expectWrites(
      () => open().update(workItems).set({ title: 'new' }).where(whereFor('task:update')),
      () => open().delete(workItems).where(whereFor('task:update')),
    ));
});

test('Kysely', async () => {
  const db = new kysely.Kysely({ dialect: new kysely.PostgresDialect({ pool }) });
  function whereFor(action) {
    const { strings, values } = filterFor(action);
    return kysely.sql(strings, ...values);
  }
  const listed = db.selectFrom('tasks as t').selectAll().where(whereFor('task:read'));
  expect(idsOf(await listed.execute())).toEqual(READABLE);
  await expectWrites(
    () => db.updateTable('tasks').set({ title: 'new' }).where(whereFor('task:update')).execute(),
    () => db.deleteFrom('tasks').where(whereFor('task:update')).execute(),
  );
});

test('Knex', async () => {
  const knex = knexFor({ client: 'pg', connection: server.url });
  onTestFinished(() => knex.destroy());
  function tasksFor(action) {
    const { text, values } = filterFor(action, { placeholders: '?' });
    return knex('tasks').whereRaw(text, values);
  }
  expect(idsOf(await tasksFor('task:read'))).toEqual(READABLE);
  await expectWrites(
    () => tasksFor('task:update').update({ title: 'new' }),
    () => tasksFor('task:update').del(),
  );
});

describe('TypeORM', () => {
  class Task {}
  const key = (name, more) => ({ type: 'text', name, ...more });
  const primary = { primary: true };
  const one = (target, name) => ({ type: 'many-to-one', target, joinColumn: { name } });
  const many = (target, inverseSide) => ({ type: 'one-to-many', target, inverseSide });
  const entity = (name, tableName, columns, relations, target) =>
    new EntitySchema({ name, tableName, columns, relations, target });
  const userId = key('user_id', primary);
  const entities = [
    entity('Team', 'teams', { id: key('id', primary) }, { members: many('TeamMember', 'team') }),
    entity(
      'TeamMember',
      'team_members',
      { teamId: key('team_id', primary), userId },
      { team: one('Team', 'team_id') },
    ),
    entity(
      'Project',
      'projects',
      {
        id: key('id', primary),
        orgId: key('org_id'),
        archived: { type: 'boolean' },
        teamId: key('team_id'),
      },
      { team: one('Team', 'team_id'), members: many('ProjectMember', 'project') },
    ),
    entity(
      'ProjectMember',
      'project_members',
      { projectId: key('project_id', primary), userId, role: key('role') },
      { project: one('Project', 'project_id') },
    ),
    entity(
      'Task',
      'tasks',
      {
        id: { type: 'integer', ...primary },
        projectId: key('project_id'),
        confidential: { type: 'boolean' },
        assigneeId: key('assignee_id'),
        createdById: key('created_by_id'),
        title: key('title'),
      },
      { project: one('Project', 'project_id') },
      Task,
    ),
  ];
  const relations = model.include('task', 'typeorm');
  let source, tasks;
  beforeAll(async () => {
    source = await new DataSource({ type: 'postgres', url: server.url, entities }).initialize();
    tasks = source.getRepository(Task);
  });
  afterAll(() => source.destroy());

  test('can decides on entities, and refuses those without their relations', async () => {
    const loaded = await tasks.find({ relations });
    expect(loaded[0]).toBeInstanceOf(Task);
    expect(readableAmong(loaded)).toEqual(READABLE);
    const bare = await tasks.find();
    expect(() => readableAmong(bare)).toThrow('"project" is not loaded');
  });

  test('a page of a list, with its relations', async () => {
    const { text, values } = filterFor('task:read', { placeholders: 'named', table: 'task' });
    const query = tasks.createQueryBuilder('task').setFindOptions({ relations });
    const page = query.andWhere(text, values).orderBy('task.id').take(3);
    const [listed, count] = await page.getManyAndCount();
    expect([readableAmong(listed), count]).toEqual([READABLE.slice(0, 3), READABLE.length]);
  });

  test('update and delete', () => {
    const { text, values } = filterFor('task:update', { placeholders: 'named' });
    return expectWrites(
      () => tasks.createQueryBuilder().update().set({ title: 'new' }).where(text, values).execute(),
      () => tasks.createQueryBuilder().delete().where(text, values).execute(),
    );
  });
});

const prismaFilterOf = (plan) => toPrisma(plan, { provider: 'postgresql' });

test('Prisma', async () => {
  const where = prismaFilterOf(me.plan('task:update'));
  const listed = await prisma.task.findMany({ where: prismaFilterOf(me.plan('task:read')) });
  expect(idsOf(listed)).toEqual(READABLE);
  const loaded = await prisma.task.findMany({ include: model.include('task') });
  expect(readableAmong(loaded)).toEqual(READABLE);
  await expectWrites(
    () => prisma.task.updateMany({ where, data: { title: 'new' } }),
    () => prisma.task.deleteMany({ where }),
  );
});

describe('a foreign key that dangles', () => {
  // With tenants, the test of the project's tenant would keep the task out by itself.
  const project = { ...resources.project };
  delete project.tenant;
  const open = defineModel({ resources: { ...resources, project }, naming: 'snake_case_plural' });

  async function listsOf(statements) {
    const plan = accessOf(statements, 'ana', 'acme', open).plan('task:read');
    const { text, values } = toSQL(plan, { dialect: 'postgres' });
    const throughPrisma = await prisma.task.findMany({ where: prismaFilterOf(plan) });
    return [await idsWhere(text, values), idsOf(throughPrisma)];
  }

  test.each([
    ['projects', 'old', 5, { Bool: { 'project:archived': true } }],
    ['projects', 'app', 4, { StringEquals: { 'project:teamId': 'dev' } }],
    ['projects', 'app', 4, { Null: { 'team:id': false } }],
    [
      'projects',
      'pay',
      6,
      { AnyMember: { 'project:members': { StringEquals: { userId: 'bo' } } } },
    ],
    ['teams', 'dev', 4, { StringEquals: { 'team:id': 'dev' } }],
    ['teams', 'dev', 4, { 'ForAnyValue:StringEquals': { 'team:members.userId': 'ana' } }],
  ])('to %s %s keeps task %i out under a Deny on %j', async (table, id, task, condition) => {
    await pool.query(`DELETE FROM ${table} WHERE id = $1`, [id]);
    const expected = [1, 2, 3, 4, 5, 6, 7].filter((one) => one !== task);
    expect(await listsOf(allBut(condition))).toEqual([expected, expected]);
  });

  test('leaves the task in a list that does not read the parent, where can throws', async () => {
    await pool.query("DELETE FROM teams WHERE id = 'dev'");
    for (const ids of await listsOf(ADMIN)) expect(ids).toContain(4);
    const task = await prisma.task.findUnique({ where: { id: 4 }, include: model.include('task') });
    expect(() => me.can('task:read', task)).toThrow('is not the team that "project.teamId" names');
  });
});
