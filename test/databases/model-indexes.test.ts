// One tenant's list must cost what that tenant has, however many others there are.
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toPrisma, toSQL } from '../../src/query/index.js';
import { accessOf, ADMIN, MEMBER, PRISMA_MODELS, TABLES } from '../query/model-tasks.js';
import { startPostgres } from '../services/servers.js';
import { generatePrisma } from './prisma.js';

// Each of 200 tenants has 50 users, 5 teams, 20 projects and 1,000 tasks.
const ROWS = `
  INSERT INTO teams SELECT 'team-' || n FROM generate_series(0, 999) n;
  INSERT INTO team_members SELECT 'team-' || n / 10, 'user-' || n FROM generate_series(0, 9999) n;
  INSERT INTO projects SELECT 'project-' || n, 'org-' || n / 20, n % 7 = 0,
    CASE WHEN n % 2 = 0 THEN 'team-' || n / 4 END FROM generate_series(0, 3999) n;
  INSERT INTO project_members SELECT 'project-' || n / 10, 'user-' || n / 200 * 50 + n % 50,
    (ARRAY['viewer', 'editor', 'manager'])[n % 3 + 1] FROM generate_series(0, 39999) n;
  INSERT INTO tasks SELECT n, 'project-' || n / 50, n % 10 = 0, NULL,
    'user-' || n / 1000 * 50 + n % 50 FROM generate_series(0, 199999) n;
  CREATE INDEX ON projects (org_id);
  CREATE INDEX ON tasks (project_id);
  CREATE INDEX ON team_members (user_id);
  CREATE INDEX ON project_members (user_id);
  ANALYZE`;

let server, client, generated, prisma, lastQuery;
beforeAll(async () => {
  [server, generated] = await Promise.all([
    startPostgres(),
    generatePrisma('postgresql', PRISMA_MODELS),
  ]);
  client = new pg.Client(server.url);
  await client.connect();
  await client.query(TABLES + ROWS);
  const adapter = new PrismaPg({ connectionString: server.url });
  prisma = new generated.PrismaClient({ adapter, log: [{ level: 'query', emit: 'event' }] });
  prisma.$on('query', ({ query, params }) => (lastQuery = [query, JSON.parse(params)]));
});
afterAll(async () => {
  await prisma?.$disconnect();
  await client?.end();
  await server?.stop();
  generated?.remove();
});

const QUERIES = {
  SQL(plan) {
    const { text, values } = toSQL(plan, { dialect: 'postgres' });
    return [`SELECT id FROM tasks WHERE ${text}`, values];
  },
  async Prisma(plan) {
    const where = toPrisma(plan, { provider: 'postgresql' });
    await prisma.task.findMany({ where, select: { id: true } });
    return lastQuery;
  },
};

// Each of these reads both the task and its project, so Prisma needs a join for each.
const EXCEPTIONS = Array.from({ length: 12 }, (_, n) => ({
  Effect: 'Deny',
  Action: '*',
  Condition: { StringEquals: { 'task:assigneeId': `user-${n}`, 'project:id': `project-${n}` } },
}));

const stepsOf = (step) => [step, ...(step.Plans ?? []).flatMap(stepsOf)];

async function stepsFor(style, plan) {
  const [text, values] = await QUERIES[style](plan);
  const { rows } = await client.query(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, values);
  return stepsOf(rows[0]['QUERY PLAN'][0].Plan);
}

function rowsRead(steps, table) {
  return steps
    .filter((step) => step['Relation Name'] === table)
    .map(
      (step) =>
        (step['Actual Rows'] + (step['Rows Removed by Filter'] ?? 0)) * step['Actual Loops'],
    )
    .reduce((sum, rows) => sum + rows, 0);
}

describe.each(Object.keys(QUERIES))('through %s, PostgreSQL reads only one tenant', (style) => {
  test.each([
    ['an admin reads', ADMIN, 'task:read', 1000],
    ['a member reads', MEMBER, 'task:read', 225],
    ['a member updates', MEMBER, 'task:update', 90],
  ])('for the tasks that %s', async (_, statements, action, count) => {
    const plan = accessOf(statements, 'user-351', 'org-7').plan(action);
    const steps = await stepsFor(style, plan);
    expect(steps[0]['Actual Rows']).toBe(count);
    expect(rowsRead(steps, 'tasks')).toBeLessThanOrEqual(1000);
    for (const table of ['projects', 'project_members', 'team_members'])
      expect(rowsRead(steps, table), table).toBeLessThan(500);
  });

  test('under many statements', async () => {
    const plan = accessOf([...ADMIN, ...EXCEPTIONS], 'user-351', 'org-7').plan('task:read');
    const steps = await stepsFor(style, plan);
    expect(steps[0]['Actual Rows']).toBe(1000);
    expect(rowsRead(steps, 'tasks')).toBeLessThanOrEqual(1000);
  });
});
