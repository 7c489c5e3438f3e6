// `table` is a quoted name, and `channel` a plain identifier. All else is a parameter or a literal.
import { escapeToAscii } from '../data/records.js';
import type { StoreCommit } from '../store.js';
import { literal } from './schema.js';

/** On a standby, `refusesReplica` adds a row without a key. */
export const getSql = (table: string, refusesReplica: boolean): string =>
  `SELECT key, value FROM ${table} WHERE key = ANY (ARRAY(SELECT json_array_elements_text($1::text::json)))` +
  (refusesReplica ? ' UNION ALL SELECT NULL, NULL WHERE pg_is_in_recovery()' : '');

export const TIME_SQL = 'SELECT floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint::text';

export const scanSql = (table: string): string =>
  `SELECT key, value FROM ${table} WHERE key >= $1 AND key < $2 AND key > $3 ORDER BY key LIMIT $4`;

function jsonOf(map: StoreCommit['write']): string {
  // An object with thousands of keys would take ten times as long to build.
  const members = Array.from(
    map,
    ([key, value]) => `${JSON.stringify(key)}:${JSON.stringify(value ?? null)}`,
  );
  return `${literal(escapeToAscii(`{${members.join()}}`))}::json`;
}

/**
 * Compares and writes, and leaves the result in `outcome.ok`. Two lanes may write one key, so rows
 * are written in order, which rules out a deadlock.
 */
function changeSql(table: string, { expect, write }: StoreCommit): string {
  return `WITH outcome AS (
      SELECT NOT EXISTS (
        SELECT FROM json_each_text(${jsonOf(expect)}) expected WHERE expected.value IS DISTINCT FROM
          (SELECT stored.value FROM ${table} stored WHERE stored.key = expected.key)
      ) AS ok
    ), changes AS (
      SELECT key, value FROM json_each_text(${jsonOf(write)}) WHERE (SELECT ok FROM outcome)
    ), deleted AS (
      DELETE FROM ${table} WHERE key = ANY (ARRAY(SELECT key FROM changes WHERE value IS NULL))
    ), written AS (
      INSERT INTO ${table} SELECT key, value FROM changes WHERE value IS NOT NULL ORDER BY key COLLATE "C"
      ON CONFLICT (key) DO UPDATE SET value = excluded.value
    )`;
}

/** PGlite runs one statement at a time, so it needs no lock. Gives a row if the commit happened. */
export function embeddedCommitSql(table: string, channel: string, commit: StoreCommit): string {
  return `${changeSql(table, commit)}
    SELECT pg_notify('${channel}', ${literal(commit.message)})::text FROM outcome WHERE ok`;
}

/**
 * A commit in a lane shares the store's lock, and one without a lane takes it alone. These are
 * advisory locks, which are fair to those who wait. Release 1.0.0 knows only the row `!lock`, so
 * that is taken in the same mode.
 */
function lockSql(table: string, lane: string | undefined): string {
  const name = literal(table);
  const takeRow = `ON CONFLICT (key) DO UPDATE SET value = ''`;
  if (lane === undefined) {
    return `SELECT pg_advisory_xact_lock(hashtext(${name}), 0);
      INSERT INTO ${table} VALUES ('!lock', '') ${takeRow}`;
  }
  return `SELECT pg_advisory_xact_lock(hashtextextended(${literal(lane)}, hashtext(${name}))),
      pg_advisory_xact_lock_shared(hashtext(${name}), 0);
    INSERT INTO ${table} SELECT '!lock', ''
      WHERE NOT EXISTS (SELECT FROM ${table} WHERE key = '!lock' FOR SHARE) ${takeRow}`;
}

/**
 * Gives a row if the commit happened. It is all one message, so no lock is held while a client is
 * slow or gone. READ COMMITTED makes the comparison see what was committed while it waited. NOTIFY
 * comes after COMMIT, since transactions that notify commit one at a time across the whole server.
 */
export function commitSql(
  table: string,
  channel: string,
  commit: StoreCommit,
  timeout: number,
): string {
  return `BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = ${timeout};
    SET LOCAL enable_seqscan = off;
    ${lockSql(table, commit.lane)};
    ${changeSql(table, commit)}
    SELECT set_config('pbac_engine.committed', ok::text, false) FROM outcome;
    COMMIT;
    SELECT pg_notify('${channel}', ${literal(commit.message)})
      WHERE current_setting('pbac_engine.committed') = 'true'`;
}
