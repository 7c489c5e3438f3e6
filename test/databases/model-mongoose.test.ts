// A model's lists and records in Mongoose. Its collections are answered by mingo.
import { Query } from 'mingo';
import { Mongoose, Types } from 'mongoose';
import { describe, expect, test } from 'vitest';
import { defineModel } from '../../src/model/index.js';
import { PBAC } from '../../src/pbac.js';
import { planQuery, toMongo } from '../../src/query/index.js';
import { accessOf, ADMIN, allBut } from '../query/model-tasks.js';
import { aggregate } from './model-mongo.js';

const model = defineModel({
  naming: 'snake_case_plural',
  optionalMayBeMissing: true,
  resources: {
    team: { id: '_id', attributes: { _id: 'objectId', secret: 'boolean?' } },
    project: {
      id: '_id',
      attributes: { _id: 'objectId', archived: 'boolean' },
      relations: {
        team: { one: 'team?', by: 'team' },
        members: { many: { userId: 'objectId' } },
        bans: { many: { userId: 'objectId' }, table: 'bans', on: 'project' },
      },
    },
    task: {
      id: '_id',
      tenant: 'org',
      parent: 'project',
      actions: ['read'],
      attributes: { _id: 'objectId', org: 'objectId', label: 'string?', tags: 'string[]' },
      relations: { project: { one: 'project', by: 'project' } },
    },
  },
});

const objectId = (hex) => new Types.ObjectId(hex);
const idOf = (number) => objectId(String(number).padStart(24, 'a'));
const [ana, acme] = [idOf(90), idOf(91)];
const projectOf = (number, more) => ({ _id: idOf(number), archived: false, members: [], ...more });
const taskOf = (number, project, more) => ({
  _id: idOf(number),
  org: acme,
  project: idOf(project),
  tags: [],
  ...more,
});
const COLLECTIONS = {
  teams: [{ _id: idOf(20), secret: true }, { _id: idOf(21) }],
  bans: [{ _id: idOf(30), project: idOf(13), userId: ana }],
  projects: [
    projectOf(10, { members: [{ userId: ana }] }),
    projectOf(11, { team: idOf(20) }),
    projectOf(12, { team: idOf(21), archived: true }),
    projectOf(13, { team: null }),
  ],
  tasks: [
    taskOf(1, 10),
    taskOf(2, 11, { label: 'hr' }),
    taskOf(3, 12, { tags: ['hr'] }),
    taskOf(4, 13, { label: null }),
    taskOf(5, 10, { org: idOf(92) }),
  ],
};

/** mingo does not know the type `objectId`, so it gets each id as a string that no text equals. */
function forMingo(value) {
  if (value instanceof Types.ObjectId) return `ObjectId(${value})`;
  if (value === 'objectId') return 'string';
  return mapWithin(value, forMingo);
}

function fromMingo(value) {
  const hex = typeof value === 'string' && /^ObjectId\((.*)\)$/.exec(value)?.[1];
  return hex ? objectId(hex) : mapWithin(value, fromMingo);
}

function mapWithin(value, change) {
  if (Array.isArray(value)) return Array.from(value, change);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, one]) => [name, change(one)]));
}

function taskModelOver(collections) {
  const mongoose = new Mongoose({ autoCreate: false, autoIndex: false, bufferCommands: false });
  const { Schema } = mongoose;
  const ref = (name) => ({ type: Schema.Types.ObjectId, ref: name });
  const userId = Schema.Types.ObjectId;
  const project = new Schema({ archived: Boolean, team: ref('Team'), members: [{ userId }] });
  project.virtual('bans', { ref: 'Ban', localField: '_id', foreignField: 'project' });
  const schemas = {
    Team: new Schema({ secret: Boolean }),
    Ban: new Schema({ project: ref('Project'), userId }),
    Project: project,
    Task: new Schema({ org: userId, project: ref('Project'), label: String, tags: [String] }),
  };
  const stored = forMingo(collections);
  const cursorOf = (documents) => ({ toArray: async () => fromMingo(documents) });
  for (const [name, schema] of Object.entries(schemas)) {
    const { collection } = mongoose.model(name, schema);
    Object.assign(collection, {
      find: async (filter, { projection } = {}) =>
        cursorOf(new Query(forMingo(filter)).find(stored[collection.name], projection).all()),
      aggregate: async (stages) => cursorOf(aggregate(stored, collection.name, forMingo(stages))),
    });
  }
  return mongoose.model('Task');
}

const Task = taskModelOver(COLLECTIONS);
const callerWith = (statements) => accessOf(statements, ana, acme, model);
const filterOf = (me) => toMongo(me.plan('task:read'), { objectId });
const numbersOf = (tasks) => tasks.map(({ _id }) => Number(String(_id).at(-1)));
const population = model.include('task', 'mongoose');
const stages = model.include('task', 'mongodb');

const isMe = { StringEquals: { userId: '${user:id}' } };
const DENIES = [
  [{ Bool: { 'project:archived': true } }, [1, 2, 4]],
  [{ Bool: { 'team:secret': true } }, [1, 3, 4]],
  [{ Null: { 'team:_id': false } }, [1, 4]],
  [{ AnyMember: { 'project:bans': isMe } }, [1, 2, 3]],
  [{ NoMember: { 'project:members': isMe } }, [1]],
  [{ StringEquals: { 'project:_id': String(idOf(10)) } }, [2, 3, 4]],
];
const OWN_DENIES = [
  [{ StringEquals: { 'task:label': 'hr' } }, [1, 3, 4]],
  [{ 'ForAnyValue:StringEquals': { 'task:tags': 'hr' } }, [1, 2, 4]],
];

describe.each([...DENIES, ...OWN_DENIES])('under a Deny on %j', (condition, expected) => {
  const me = callerWith(allBut(condition));

  test.each([
    ['documents', () => Task.find().populate(population)],
    ['lean documents', () => Task.find().populate(population).lean()],
    ['what the stages give', () => Task.aggregate(stages)],
  ])('can decides on %s', async (_, load) => {
    const allowed = (await load()).filter((task) => me.can('task:read', task));
    expect(numbersOf(allowed)).toEqual(expected);
  });

  test('the filter follows the stages', async () => {
    const listed = await Task.aggregate([...stages, { $match: filterOf(me) }]);
    expect(numbersOf(listed)).toEqual(expected);
  });
});

test.each(OWN_DENIES)('find needs no stages for a Deny on %j', async (condition, expected) =>
  expect(numbersOf(await Task.find(filterOf(callerWith(allBut(condition)))))).toEqual(expected),
);

test.each(DENIES)('without the stages, a Deny on %j keeps every task out', async (condition) =>
  expect(await Task.find(filterOf(callerWith(allBut(condition))))).toEqual([]),
);

test('a resource is named by the text of its id', async () => {
  const me = callerWith([...ADMIN, { Effect: 'Deny', Action: '*', Resource: `task/${idOf(2)}` }]);
  const tasks = await Task.find().populate(population);
  expect(numbersOf(tasks.filter((task) => me.can('task:read', task)))).toEqual([1, 3, 4]);
  expect(numbersOf(await Task.find(filterOf(me)))).toEqual([1, 3, 4]);
});

describe('what was not loaded', () => {
  const me = callerWith(ADMIN);
  const withProject = (more) => Task.find().populate({ ...population[0], ...more });

  test.each([
    ['"project" is not loaded', () => Task.find()],
    ['"project" is not loaded', () => Task.find().lean()],
    ['"project.bans" is not loaded', () => Task.find().populate('project')],
    ['"project.team" is not loaded', () => withProject({ populate: 'bans' })],
    ['"project.team" is not loaded', () => withProject({ select: '-team', populate: 'bans' })],
    ['"project.members" is not loaded', () => withProject({ select: '-members' })],
    ['"label" is undefined', () => Task.find().select('-label').populate(population)],
    ['"label" is undefined', () => Task.find().select('org project tags').populate(population)],
    ['"tags" is undefined', () => Task.find().select('-tags').populate(population)],
  ])('throws: %s', async (message, load) => {
    const [, task] = await load();
    expect(() => me.can('task:read', task)).toThrow(message);
  });
});

describe('a reference to a deleted document', () => {
  const Orphan = taskModelOver({ ...COLLECTIONS, teams: COLLECTIONS.teams.slice(1) });
  const me = callerWith(allBut({ Bool: { 'team:secret': true } }));

  test('keeps the task out of the list', async () => {
    const listed = await Orphan.aggregate([...stages, { $match: filterOf(me) }]);
    expect(numbersOf(listed)).toEqual([1, 3, 4]);
  });

  test.each([
    ['a document', () => Orphan.find().populate(population)],
    ['a lean document', () => Orphan.find().populate(population).lean()],
    ['what the stages give', () => Orphan.aggregate(stages)],
  ])('is not taken for null in %s', async (_, load) => {
    const [, task] = await load();
    expect(() => me.can('task:read', task)).toThrow('"project.team"');
  });
});

test('a key that is null gives null, and finds no document that lacks an id', () => {
  const plain = defineModel({
    resources: {
      team: { attributes: { id: 'string' } },
      task: { attributes: { id: 'string' }, relations: { team: { one: 'team?' } } },
    },
  });
  const collections = { team: [{ _id: 1 }], task: [{ id: 'a', teamId: null }] };
  expect(aggregate(collections, 'task', plain.include('task', 'mongodb'))).toEqual([
    { id: 'a', teamId: null, team: null },
  ]);
});

test.each(['task:read', 'tasks:read'])(
  "a hand-written plan for %s lists no document that lacks the caller's tenant",
  (action) => {
    const plan = planQuery(new PBAC({ Statement: ADMIN }, { catalog: model.catalog }), {
      action,
      resource: '',
      context: { user: { tenant: 'acme' } },
      columns: { 'task:org': { column: 'org' } },
    });
    const tasks = [{ org: 'acme' }, { org: 'globex' }, { org: null }, {}];
    expect(new Query(toMongo(plan)).find(tasks).all()).toEqual([{ org: 'acme' }]);
  },
);
