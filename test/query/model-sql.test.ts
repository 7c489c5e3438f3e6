// A model's subqueries in the statements and under the collations that generated cases seldom meet.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { toSQL } from '../../src/query/index.js';
import { allow } from '../support/policies.js';
import { OPEN } from './databases.js';
import { accessOf } from './model-tasks.js';
import { planFor, when } from './support.js';

const model = defineModel({
  resources: {
    project: {
      attributes: { id: 'integer' },
      relations: { members: { many: { userId: 'string' } } },
    },
    task: {
      parent: 'project',
      actions: ['read'],
      attributes: { id: 'integer', owner: 'string' },
      relations: { origin: { one: 'task?' } },
    },
  },
});

describe.each(['postgres', 'mysql', 'sqlite'])('in %s', (dialect) => {
  let store;
  beforeAll(async () => void (store = await OPEN[dialect]()));
  afterAll(() => store.close());
  beforeEach(async () => {
    const text = 'varchar(9)';
    const tasks = ['ana', 'Ana', 'ana', 'bo'].map((owner, id) => ({
      id,
      owner,
      project_id: 1,
      origin_id: id === 0 ? null : id - 1,
    }));
    await store.load({ id: 'int' }, [{ id: 1 }], 'project');
    const members = [{ project_id: 1, user_id: 'ana' }];
    await store.load({ project_id: 'int', user_id: text }, members, 'project_member');
    await store.load(
      { id: 'int', owner: text, project_id: 'int', origin_id: 'int' },
      tasks,
      'task',
    );
  });

  async function run(text, values = []) {
    if (dialect === 'postgres') return (await store.db.query(text, values)).rows;
    if (dialect === 'mysql') return (await store.db.query(text, values))[0];
    const statement = store.db.prepare(text);
    return statement[statement.reader ? 'all' : 'run'](values);
  }
  const idsWhere = async (text, values) =>
    (await run(`SELECT id FROM task WHERE ${text} ORDER BY id`, values)).map(({ id }) => id);
  const filterOf = (condition) =>
    toSQL(
      accessOf([{ Effect: 'Allow', Action: '*', ...condition }], 'ana', null, model).plan(
        'task:read',
      ),
      { dialect },
    );

  test('the answer for one row is not reused for a row that differs in letter case', async () => {
    const isOwner = { StringEquals: { userId: '${task:owner}' } };
    const { text, values } = filterOf(when('NoMember', 'project:members', isOwner));
    expect(await idsWhere(text, values)).toEqual([1, 3]);
  });

  test('an UPDATE and a DELETE may read the table that they change', async () => {
    const { text, values } = filterOf(when('StringEquals', 'origin:owner', 'ana'));
    await run(`UPDATE task SET n = 9 WHERE ${text}`, values);
    expect(await idsWhere('n = 9')).toEqual([1, 3]);
    await run(`DELETE FROM task WHERE ${text}`, values);
    expect(await idsWhere('1 = 1')).toEqual([0, 2]);
  });
});

test('without a model, `table` qualifies the columns that name no table', () => {
  const columns = {
    'doc:id': { column: 'id', type: 'string' },
    'doc:owner': { table: 'owners', column: 'name', type: 'string' },
  };
  const plan = planFor([allow(when('StringEquals', 'doc:id', '${doc:owner}'))], { columns });
  const { text } = toSQL(plan, { dialect: 'postgres', table: 'd' });
  expect(new Set(text.match(/(?:"\w+"\.?)+/g))).toEqual(
    new Set(['"d"."id"', '"owners"."name"', '"C"']),
  );
  expect(() => toSQL(plan, { dialect: 'postgres', table: '' })).toThrow('"table" must be a name');
});
