// Every nested write of Prisma, applied for real, against the field filter's answer.
import { join } from 'node:path';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { deniedFields } from '../../src/fields/index.js';
import { except, request } from '../fields/support.js';
import { generatePrisma } from './prisma.js';

const MODELS = `
model Person {
  id Int @id
  role Int @default(0)
  owns Doc[] @relation("owner")
  reviews Doc[] @relation("reviewer")
}
model Doc {
  id Int @id
  title String?
  meta Json?
  ownerId Int?
  owner Person? @relation("owner", fields: [ownerId], references: [id])
  reviewerId Int?
  reviewer Person? @relation("reviewer", fields: [reviewerId], references: [id])
  notes Note[]
}
model Note {
  id Int @id
  text String?
  role Int @default(0)
  docId Int?
  doc Doc? @relation(fields: [docId], references: [id])
}`;
const TABLES = `
CREATE TABLE Person (id INTEGER PRIMARY KEY, role INT DEFAULT 0);
CREATE TABLE Doc (id INTEGER PRIMARY KEY, title TEXT, meta JSONB,
  ownerId INT REFERENCES Person ON UPDATE CASCADE ON DELETE SET NULL,
  reviewerId INT REFERENCES Person ON UPDATE CASCADE ON DELETE SET NULL);
CREATE TABLE Note (id INTEGER PRIMARY KEY, text TEXT, role INT DEFAULT 0, docId INT);
INSERT INTO Person VALUES (1, 1), (2, 2);
INSERT INTO Doc VALUES (1, 'Plan', NULL, 1, 1);
INSERT INTO Note VALUES (1, 'a', 1, 1), (2, 'b', 2, NULL)`;
const relations = { owner: 'ownerId', reviewer: 'reviewerId', notes: 'notes.docId' };
const MODES = [{ mode: 'prisma', relations }, { mode: 'prisma' }, { mode: 'replace' }];

let generated, prisma, before;
beforeAll(async () => {
  generated = await generatePrisma('sqlite', MODELS);
  const file = join(generated.folder, 'docs.db');
  new Database(file).exec(TABLES).close();
  const adapter = new PrismaBetterSqlite3({ url: `file:${file}` });
  prisma = new generated.PrismaClient({ adapter, errorFormat: 'minimal' });
  before = await fieldsAfter({});
});
afterAll(async () => {
  await prisma?.$disconnect();
  generated?.remove();
});

/** The fields as the write leaves them, or `undefined` if Prisma refuses it. Nothing is committed. */
async function fieldsAfter(data) {
  let fields;
  const rolesIn = async (table) =>
    (await table.findMany())
      .map(({ role }) => role)
      .filter((role) => role > 0)
      .sort();
  const write = async (db) => {
    const doc = await db.doc.update({ where: { id: 1 }, data, include: { notes: true } });
    fields = {
      title: doc.title,
      meta: doc.meta,
      ownerId: doc.ownerId,
      'owner.role': await rolesIn(db.person),
      'notes.docId': doc.notes.map(({ id }) => id),
      'notes.text': doc.notes.map(({ text }) => text),
      'notes.role': await rolesIn(db.note),
    };
    throw new Error('Roll back.');
  };
  await prisma.$transaction(write).catch(() => {});
  return fields;
}

const [first, second, fresh, promoted] = [{ id: 1 }, { id: 2 }, { id: 3, role: 9 }, { role: 9 }];
const OPERANDS = {
  connect: [second],
  disconnect: [first],
  set: [second],
  delete: [first],
  deleteMany: [first],
  create: [fresh],
  createMany: [{ data: fresh }, { data: [fresh] }, { data: [] }],
  connectOrCreate: [{ where: { id: 3 }, create: fresh }],
  update: [promoted, { id: 7 }, { data: promoted }, { where: first, data: promoted }],
  updateMany: [{ where: {}, data: promoted }],
  upsert: [
    { create: fresh, update: promoted },
    { where: first, create: fresh, update: promoted },
  ],
};
const EMPTY = [[], {}, true, false, null];
const singles = Object.entries(OPERANDS).flatMap(([name, operands]) =>
  [...operands, ...operands.map((one) => [one]), ...EMPTY].map((one) => ({ [name]: one })),
);

/** Ways to write an object so that Prisma may read other entries than it shows. JSON can hold most. */
const DISGUISES = [
  (values) => ({ __prismaRawParameters__: true, values }),
  (value) => ({ $type: 'Raw', value }),
  (value) => ({ ['__proto__']: value }),
  (value) => ({ ['__proto__']: 1, ...value }),
  (value) => Object.assign(new (class Dto {})(), value),
  (value) => Object.create(value),
  (value) => ({ toJSON: () => value }),
];

/** The value with each of its objects in turn in each disguise. */
function disguisesOf(value) {
  if (typeof value !== 'object' || value === null) return [];
  const inside = Object.entries(value).flatMap(([key, part]) =>
    disguisesOf(part).map((one) => Object.assign(structuredClone(value), { [key]: one })),
  );
  return [...DISGUISES.map((disguise) => disguise(value)), ...inside];
}

/** Applies each write, and gives those that change a field. A Deny on any such field must refuse it. */
async function expectRefusals(writes, fields) {
  const [effective, missed] = [[], []];
  for (const data of writes) {
    const after = await fieldsAfter(data);
    const changed = fields.filter((field) => after && `${after[field]}` !== `${before[field]}`);
    if (changed.length > 0) effective.push(data);
    for (const field of changed)
      for (const options of MODES)
        if (!isRefused(field, data, options)) missed.push(JSON.stringify([field, options, data]));
  }
  expect(missed).toEqual([]);
  return effective;
}

function isRefused(field, data, options) {
  try {
    return deniedFields(except(field), request, data, options).length > 0;
  } catch (error) {
    if (!/^A patch must/.test(error.message)) throw error;
    return true;
  }
}

test.each([
  ['owner', (write) => ({ owner: write }), ['ownerId', 'owner.role']],
  ['notes', (write) => ({ notes: write }), ['notes.docId', 'notes.role']],
  ['reviewer.owns', (write) => ({ reviewer: { update: { owns: write } } }), ['ownerId']],
])('no write to %s changes a denied field', async (_, place, fields) => {
  const accepted = [];
  for (const write of singles) if (await fieldsAfter(place(write))) accepted.push(write);
  const effective = await expectRefusals(accepted.map(place), fields);
  expect(effective.length).toBeGreaterThan(3);

  const isEmpty = (write) => EMPTY.includes(Object.values(write)[0]);
  const pairs = accepted.flatMap((one) =>
    (isEmpty(one) ? singles : accepted).filter(isEmpty).map((other) => ({ ...other, ...one })),
  );
  expect((await expectRefusals(pairs.map(place), fields)).length).toBeGreaterThan(20);
  expect((await expectRefusals(effective.flatMap(disguisesOf), fields)).length).toBeGreaterThan(20);
});

test.each([
  [{ title: { set: null } }, MODES],
  [{ meta: { create: true, update: false, delete: false } }, [{ mode: 'replace' }]],
  [{ meta: { set: ['a'] } }, MODES],
  [{ meta: { set: [] } }, MODES.map((options) => ({ ...options, scalars: ['meta'] }))],
  ...[
    { set: [] },
    { set: [second], connect: [], disconnect: [] },
    { create: [{ id: 3, text: 'c' }] },
    { createMany: { data: [{ id: 3, text: 'c' }] } },
    { connectOrCreate: { where: second, create: second } },
    { update: [{ where: first, data: { text: { set: 'c' } } }] },
    { updateMany: { where: {}, data: { text: 'c' } } },
    { upsert: { where: first, create: first, update: { text: 'c' } } },
    { deleteMany: {} },
  ].map((notes) => [{ notes }, [MODES[0]]]),
])('the ordinary write %j passes', async (data, modes) => {
  for (const options of modes)
    expect(deniedFields(except('ownerId', 'owner'), request, data, options)).toEqual([]);
  const after = await fieldsAfter(data);
  expect(after).toMatchObject({ ownerId: 1 });
  expect(after).not.toEqual(before);
});
