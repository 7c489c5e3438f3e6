export type Statements = Readonly<Record<'probe' | 'create' | 'get' | 'scan' | 'commit', string>>;

/** `prefix` has been checked to be a plain identifier. All else travels as parameters. */
export function statementsFor(prefix: string): Statements {
  const table = `${prefix}_entries`;
  const commit = `${prefix}_commit`;
  return {
    probe: `SELECT to_regclass('${table}') IS NOT NULL AS done`,

    // A commit is one call, so no lock is held while a client is slow or gone. The lock is a row
    // update: under REPEATABLE READ, a waiter then fails rather than check an old snapshot.
    // A connection keeps the function's plans, so one made for a small table must use the index too.
    create: `DO $setup$ BEGIN
      PERFORM pg_advisory_xact_lock(hashtext('${table}'));
      CREATE TABLE ${table} (key text COLLATE "C" PRIMARY KEY, value text NOT NULL);
      CREATE OR REPLACE FUNCTION ${commit}(
        expect_keys text[], expect_values text[], write_keys text[], write_values text[], message text
      ) RETURNS boolean LANGUAGE plpgsql SET enable_seqscan = off AS $commit$ BEGIN
        INSERT INTO ${table} VALUES ('!lock', '') ON CONFLICT (key) DO UPDATE SET value = '';
        IF EXISTS (
          SELECT FROM unnest(expect_keys, expect_values) AS expected (key, value)
          WHERE expected.value IS DISTINCT FROM
            (SELECT stored.value FROM ${table} stored WHERE stored.key = expected.key)
        ) THEN RETURN false; END IF;
        DELETE FROM ${table} WHERE key = ANY (ARRAY(
          SELECT key FROM unnest(write_keys, write_values) AS written (key, value) WHERE value IS NULL
        ));
        INSERT INTO ${table}
          SELECT * FROM unnest(write_keys, write_values) AS written (key, value) WHERE value IS NOT NULL
          ON CONFLICT (key) DO UPDATE SET value = excluded.value;
        PERFORM pg_notify('${prefix}_changes', message);
        RETURN true;
      END $commit$;
    EXCEPTION WHEN duplicate_table OR unique_violation THEN NULL;
    END $setup$`,

    get: `SELECT key, value FROM ${table} WHERE key = ANY ($1::text[])`,
    scan: `SELECT key, value FROM ${table} WHERE key >= $1 AND key < $2 AND key > $3 ORDER BY key LIMIT $4`,
    commit: `SELECT ${commit}($1::text[], $2::text[], $3::text[], $4::text[], $5) AS done`,
  };
}
