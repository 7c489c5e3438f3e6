import { planQuery, toSQL } from 'pbac-engine/query';
import { Problem } from './problem.js';

const FIELDS = 'id, owner, status, title, body, notes, version';
const COLUMNS = {
  'doc:id': { column: 'id' },
  'doc:owner': { column: 'owner' },
  'doc:status': { column: 'status' },
};

/** Rows are reached only through `of(tenant)`, so no policy can open another tenant's. */
export async function openDocuments(database) {
  await database.exec(`
    CREATE TABLE documents (
      id text PRIMARY KEY DEFAULT gen_random_uuid(),
      position bigint GENERATED ALWAYS AS IDENTITY,
      version integer NOT NULL DEFAULT 1,
      tenant text NOT NULL, owner text NOT NULL, status text NOT NULL,
      title text NOT NULL, body text NOT NULL, notes text NOT NULL
    );
    CREATE INDEX ON documents (tenant, position)`);
  return { of: (tenant) => documentsOf(database, tenant) };
}

function documentsOf(database, tenant) {
  const query = async (sql, values) => (await database.query(sql, [tenant, ...values])).rows;

  // A write reaches only the version that was checked.
  async function write(sql, { id, version }, values = []) {
    const where = 'WHERE tenant = $1 AND id = $2 AND version = $3';
    const [row] = await query(`${sql} ${where} RETURNING ${FIELDS}`, [id, version, ...values]);
    if (!row) throw new Problem(409, 'The document changed during this request. Try again.');
    return row;
  }

  return {
    /** The 50 newest documents, from `offset`, that `pbac` may read. */
    list(pbac, offset) {
      const request = { action: 'doc:read', resource: 'doc/${doc:id}', columns: COLUMNS };
      const readable = toSQL(planQuery(pbac, request), { dialect: 'postgres', firstParameter: 3 });
      return query(
        `SELECT ${FIELDS} FROM documents WHERE tenant = $1 AND ${readable.text}
         ORDER BY position DESC LIMIT 50 OFFSET $2`,
        [offset, ...readable.values],
      );
    },
    async find(id) {
      const sql = `SELECT ${FIELDS} FROM documents WHERE tenant = $1 AND id = $2`;
      return (await query(sql, [id]))[0];
    },
    async insert({ owner, status, title, body, notes }) {
      const sql = `INSERT INTO documents (tenant, owner, status, title, body, notes)
                   VALUES ($1, $2, $3, $4, $5, $6) RETURNING ${FIELDS}`;
      return (await query(sql, [owner, status, title, body, notes]))[0];
    },
    update(old, { owner, status, title, body, notes }) {
      const sql = `UPDATE documents SET version = version + 1,
                   owner = $4, status = $5, title = $6, body = $7, notes = $8`;
      return write(sql, old, [owner, status, title, body, notes]);
    },
    delete: (old) => write('DELETE FROM documents', old),
  };
}
