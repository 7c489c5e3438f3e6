// Each back end for generated models. `open` stores the rows, and gives `load` for the records that
// `can` is asked about, `lose` to delete one row, and `list` for the ids that a plan keeps.
import { join } from 'node:path';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { toMongo, toPrisma, toSQL } from '../../src/query/index.js';
import { openMysql, openSqlite } from '../query/databases.js';
import { recordOf } from '../query/model-worlds.js';
import { startPostgres } from '../services/servers.js';
import { aggregate } from './model-mongo.js';
import { generatePrisma } from './prisma.js';

const COLUMN_TYPES = {
  postgres: { text: 'text', uuid: 'uuid', date: 'timestamptz', list: 'text[]' },
  mysql: { text: 'varchar(99)', uuid: 'char(36)', date: 'datetime(3)', list: 'json' },
  sqlite: { text: 'text', uuid: 'text', date: 'text', list: 'text' },
};
const SHARED_TYPES = { integer: 'integer', number: 'double precision', boolean: 'boolean' };

function toSqliteValue(value) {
  if (value instanceof Date) return value.toISOString().replace('Z', '+00:00');
  return typeof value === 'boolean' ? Number(value) : value;
}

const SERVERS = {
  async postgres() {
    const server = await startPostgres();
    const client = new pg.Client(server.url);
    await client.connect();
    // The planner takes these small tables for large ones, and would spend its time compiling.
    await client.query('ALTER DATABASE postgres SET jit = off; SET jit = off');
    return {
      run: async (text, values) => (await client.query(text, values)).rows,
      adapter: () => new PrismaPg({ connectionString: server.url }),
      close: () => client.end().then(server.stop),
    };
  },
  async mysql() {
    const { db, connection, close } = await openMysql();
    const run = async (text, values) => (await db.query(text, values))[0];
    return { run, adapter: () => new PrismaMariaDb(connection), close };
  },
  sqlite(folder) {
    const file = folder && join(folder, 'rows.db');
    const { db, close } = openSqlite(file);
    db.pragma('synchronous = off');
    function run(text, values = []) {
      const statement = db.prepare(text);
      return statement[statement.reader ? 'all' : 'run'](values.map(toSqliteValue));
    }
    return { run, adapter: () => new PrismaBetterSqlite3({ url: `file:${file}` }), close };
  },
};

async function openTables(dialect, worlds, { folder, collation = '' } = {}) {
  const server = await SERVERS[dialect](folder);
  const { run } = server;
  const isPostgres = dialect === 'postgres';
  const name = (text) => (isPostgres ? `"${text}"` : `\`${text}\``);
  const types = { ...SHARED_TYPES, ...COLUMN_TYPES[dialect] };
  for (const { table, fields, rows, id } of worlds.flatMap(({ tables }) => tables)) {
    const columns = fields.map(
      ({ column, type, isList }) =>
        `${name(column)} ${types[isList ? 'list' : type] ?? types.text}`,
    );
    await run(
      `CREATE TABLE ${name(table)} (${columns}, PRIMARY KEY (${name(id.column)})) ${collation}`,
    );
    const values = [];
    const parameter = (value) => {
      values.push(Array.isArray(value) && !isPostgres ? JSON.stringify(value) : value);
      return isPostgres ? `$${values.length}` : '?';
    };
    const tuples = rows.map((row) => `(${fields.map((field) => parameter(row[field.name]))})`);
    await run(`INSERT INTO ${name(table)} VALUES ${tuples}`, values);
  }
  const lose = ({ table, id, lostId }) =>
    run(`DELETE FROM ${name(table)} WHERE ${name(id.column)} = '${lostId}'`);
  return { ...server, name, lose };
}

export async function openSql(dialect, worlds) {
  const { run, name, lose, close } = await openTables(dialect, worlds);
  const loaded = new Map();
  for (const table of worlds.flatMap(({ tables }) => tables)) {
    const valueIn = (row, { column, isList }) =>
      isList && typeof row[column] === 'string' ? JSON.parse(row[column]) : row[column];
    const rows = (await run(`SELECT * FROM ${name(table.table)}`)).map((row) =>
      Object.fromEntries(table.fields.map((field) => [field.name, valueIn(row, field)])),
    );
    loaded.set(table, rows);
  }
  const rowsOf = (table) => loaded.get(table);
  let turn = 0;
  async function list(_, { table, id }, plan) {
    const alias = turn++ % 2 === 0 ? undefined : 'mine';
    const { text, values } = toSQL(plan, { dialect, table: alias });
    const from = `${name(table)} ${alias ?? ''}`;
    const ids = async (where) =>
      (await run(`SELECT ${name(id.column)} AS id FROM ${from} WHERE ${where}`, values)).map(
        (row) => row.id,
      );
    if (turn % 3 !== 0) return ids(text);
    // The filter is never NULL, so its negation keeps exactly the other rows.
    const others = await ids(`NOT ${text}`);
    const all = await run(`SELECT ${name(id.column)} AS id FROM ${from}`);
    return all.map((row) => row.id).filter((one) => !others.includes(one));
  }
  const load = (_, resource) => rowsOf(resource).map((row) => recordOf(resource, row, rowsOf));
  return { load, lose, list, close };
}

const FIELD_TYPES = { integer: 'Int', number: 'Float', boolean: 'Boolean', date: 'DateTime' };

function prismaModelOf(table, { tables }, provider) {
  const { name, id, fields, lists = [], links = [], owner, on } = table;
  const scalars = fields.map((field) => {
    const { type, isList, isOptional, column } = field;
    const native = provider === 'postgresql' && type === 'uuid' ? '@db.Uuid' : '';
    const written = (FIELD_TYPES[type] ?? 'String') + (isList ? '[]' : isOptional ? '?' : '');
    return `${field.name} ${written} ${field === id ? '@id' : ''} ${native} @map("${column}")`;
  });
  const keys = (key, target) => `fields: [${key.name}], references: [${target.id.name}]`;
  const backLinks = tables.flatMap((other) =>
    (other.links ?? [])
      .filter(({ target }) => target === table)
      .map((link) => `${other.name}_${link.name}`)
      .map((relation) => `${relation} ${other.name}[] @relation("${relation}")`),
  );
  return [
    `model ${name} {`,
    ...scalars,
    ...lists.map((list) => `${list.relation} ${list.name}[]`),
    ...links.map(
      ({ name: relation, target, key, isOptional }) =>
        `${relation} ${target.name}${isOptional ? '?' : ''} @relation("${name}_${relation}", ${keys(key, target)})`,
    ),
    ...backLinks,
    ...(owner ? [`owner ${owner.name} @relation(${keys(on, owner)})`] : []),
    `@@map("${table.table}")`,
    '}',
  ].join('\n');
}

export async function openPrisma(provider, worlds) {
  const models = worlds.flatMap((world) =>
    world.tables.map((table) => prismaModelOf(table, world, provider)),
  );
  const { PrismaClient, folder, remove } = await generatePrisma(provider, models.join('\n'));
  const collation = provider === 'mysql' ? 'COLLATE utf8mb4_nopad_bin' : '';
  const dialect = provider === 'postgresql' ? 'postgres' : provider;
  const server = await openTables(dialect, worlds, { folder, collation });
  const prisma = new PrismaClient({ adapter: server.adapter() });
  return {
    load: (model, { name }) => prisma[name].findMany({ include: model.include(name) }),
    lose: server.lose,
    async list(_, { name, id }, plan) {
      const where = toPrisma(plan, { provider, idField: id.name });
      const rows = await prisma[name].findMany({ where, select: { [id.name]: true } });
      return rows.map((row) => row[id.name]);
    },
    close: () => prisma.$disconnect().then(server.close).then(remove),
  };
}

/** Most empty optional fields are left out, and the others hold `null`. */
function documentsOf({ rows, fields, lists = [], id }) {
  return rows.map((row, at) => {
    const document = { ...row };
    for (const { name, isOptional } of fields)
      if (isOptional && row[name] === null && at % 3 > 0) delete document[name];
    for (const list of lists.filter(({ isEmbedded }) => isEmbedded))
      document[list.relation] = documentsOf(list).filter(
        (one) => one[list.on.name] === row[id.name],
      );
    return document;
  });
}

export function openMongo(worlds) {
  const stored = worlds.flatMap(({ tables }) => tables).filter(({ isEmbedded }) => !isEmbedded);
  const collections = Object.fromEntries(stored.map((one) => [one.table, documentsOf(one)]));
  const lookUp = (model, { name, table }) =>
    aggregate(collections, table, model.include(name, 'mongodb'));
  const kept = (documents, { id }, plan) =>
    aggregate({ documents }, 'documents', [{ $match: toMongo(plan) }]).map((one) => one[id.name]);
  const lookedUp = new Map();
  return {
    // The stages must give what is put together without them, so `can` is asked about both.
    load: (model, resource) => [
      ...lookUp(model, resource),
      ...resource.rows.map((row) => recordOf(resource, row, ({ rows }) => rows)),
    ],
    lose({ table, id, lostId }) {
      collections[table] = collections[table].filter((one) => one[id.name] !== lostId);
    },
    list(model, resource, plan) {
      if (!lookedUp.has(resource)) lookedUp.set(resource, lookUp(model, resource));
      return kept(lookedUp.get(resource), resource, plan);
    },
    listWithoutStages: (resource, plan) => kept(collections[resource.table], resource, plan),
    close() {},
  };
}
