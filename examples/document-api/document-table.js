import { toSQL } from 'pbac-engine/query';
import { Problem } from './problem.js';

const FIELDS = `id, tenant, owner, status, title, body, notes, version,
  to_json(ARRAY(SELECT json_build_object('userId', user_id)
    FROM doc_shares WHERE doc_id = docs.id)) AS shares`;

/** No query names the tenant, because the model adds it to every check and every filter. */
export async function openDocuments(database) {
  await database.exec(`
    CREATE TABLE docs (
      id text PRIMARY KEY DEFAULT gen_random_uuid(),
      position bigint GENERATED ALWAYS AS IDENTITY,
      version integer NOT NULL DEFAULT 1,
      tenant text NOT NULL, owner text NOT NULL, status text NOT NULL,
      title text NOT NULL, body text NOT NULL, notes text NOT NULL
    );
    CREATE INDEX ON docs (tenant, position);
    CREATE TABLE doc_shares (
      doc_id text REFERENCES docs ON DELETE CASCADE, user_id text,
      PRIMARY KEY (doc_id, user_id)
    )`);
  const query = async (sql, values) => (await database.query(sql, values)).rows;

  // A write reaches only the version that was checked.
  async function write(sql, { id, version }, values = []) {
    const where = 'WHERE id = $1 AND version = $2';
    const [row] = await query(`${sql} ${where} RETURNING ${FIELDS}`, [id, version, ...values]);
    if (!row) throw new Problem(409, 'The document changed during this request. Try again.');
    return row;
  }

  return {
    /** The 50 newest documents, from `offset`, that `me` may read: all, or those shared with a user. */
    async list(me, offset, sharedWith = null) {
      const filter = toSQL(me.plan('doc:read'), { dialect: 'postgres', firstParameter: 3 });
      const text = [
        `SELECT ${FIELDS}`,
        `FROM docs WHERE ${filter.text}`,
        'AND ($2::text IS NULL OR id IN',
        '  (SELECT doc_id FROM doc_shares WHERE user_id = $2))',
        'ORDER BY position DESC LIMIT 50 OFFSET $1',
      ].join('\n');
      const values = [offset, sharedWith, ...filter.values];
      return { rows: await query(text, values), sql: { text, filter: filter.text, values } };
    },
    find: async (id) => (await query(`SELECT ${FIELDS} FROM docs WHERE id = $1`, [id]))[0],
    async insert({ tenant, owner, status, title, body = '', notes = '' }) {
      const sql = `INSERT INTO docs (tenant, owner, status, title, body, notes)
                   VALUES ($1, $2, $3, $4, $5, $6) RETURNING ${FIELDS}`;
      return (await query(sql, [tenant, owner, status, title, body, notes]))[0];
    },
    update(old, changes) {
      const { owner, status, title, body, notes } = { ...old, ...changes };
      const sql = `UPDATE docs SET version = version + 1,
                   owner = $3, status = $4, title = $5, body = $6, notes = $7`;
      return write(sql, old, [owner, status, title, body, notes]);
    },
    share({ id }, userId) {
      const sql = `INSERT INTO doc_shares SELECT id, $2 FROM docs WHERE id = $1
                   ON CONFLICT DO NOTHING`;
      return query(sql, [id, userId]);
    },
    delete: (old) => write('DELETE FROM docs', old),
  };
}
