// The table of the property test. Some names are those of SQLite's `json_each`.

/** Column name: its definition, its type in PostgreSQL, and its type in SQLite. */
export const SCHEMA = {
  id: [{ type: 'string' }, 'text', 'TEXT'],
  value: [{ type: 'string' }, 'citext', 'TEXT COLLATE NOCASE'],
  'it\'s "`odd`"?': [{ type: 'string' }, 'text COLLATE blind', 'TEXT COLLATE RTRIM'],
  arn: [{ type: 'arn' }, 'varchar(99)', ''],
  uuid: [{ type: 'string', storedAs: 'uuid' }, 'uuid', 'TEXT'],
  count: [{ type: 'number', storedAs: 'integer' }, 'bigint', 'INTEGER'],
  size: [{ type: 'number' }, 'float8', 'REAL'],
  rank: [{ type: 'number' }, 'numeric', 'NUMERIC'],
  made: [{ type: 'date' }, 'timestamptz', 'TEXT'],
  due: [{ type: 'date' }, 'timestamp', 'DATETIME'],
  open: [{ type: 'boolean' }, 'boolean', 'BOOLEAN'],
  path: [{ type: 'string[]' }, 'citext[]', 'TEXT'],
  type: [{ type: 'string[]' }, 'text[]', 'TEXT'],
  marks: [{ type: 'number[]' }, 'real[]', 'TEXT'],
  days: [{ type: 'date[]' }, 'timestamptz[]', 'TEXT'],
  flags: [{ type: 'boolean[]' }, 'boolean[]', 'TEXT'],
  ip: [{ type: 'ip' }, 'inet', 'TEXT'],
  hash: [{ type: 'binary' }, 'bytea', 'BLOB'],
};
const keyOf = (name) => `doc:${name.replace(/\W/g, '')}`;

export const columns = Object.fromEntries(
  Object.entries(SCHEMA).map(([column, [rest]]) => [keyOf(column), { column, ...rest }]),
);
export const typesFor = (dialect) =>
  Object.fromEntries(
    Object.entries(SCHEMA).map(([name, types]) => [name, types[dialect === 'postgres' ? 1 : 2]]),
  );
