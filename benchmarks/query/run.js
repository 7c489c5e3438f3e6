// Times a filtered query on 100,000 rows in PGlite, beside loading them all and asking `evaluate`.
import assert from 'node:assert/strict';
import { PGlite } from '@electric-sql/pglite';
import PBAC from 'pbac-engine';
import { planQuery, toSQL } from 'pbac-engine/query';
import { machine, median, table } from '../support/measure.js';

const ROWS = 100_000;
const OWNERS = 1000;

const pbac = new PBAC({
  Version: '2012-10-17',
  Statement: [
    {
      Effect: 'Allow',
      Action: 'doc:read',
      Resource: 'doc/*',
      Condition: { StringEquals: { 'doc:owner': '${user:id}' } },
    },
    { Effect: 'Deny', Action: 'doc:*', Condition: { StringEquals: { 'doc:state': 'archived' } } },
  ],
});
const user = { id: 'user-7' };
const columns = {
  'doc:id': { column: 'id', type: 'number', storedAs: 'integer' },
  'doc:owner': { column: 'owner', type: 'string' },
  'doc:state': { column: 'state', type: 'string' },
};

const db = await PGlite.create();
await db.exec(`
  CREATE TABLE docs AS
    SELECT id, 'user-' || id % ${OWNERS} AS owner, md5(id::text) AS title,
      (ARRAY['draft', 'archived', NULL])[1 + id % 3] AS state
    FROM generate_series(1, ${ROWS}) AS id;
  CREATE INDEX docs_owner ON docs (owner);
  ANALYZE docs`);

const rowsOf = async (text, values) => (await db.query(text, values)).rows;

function makeFilter() {
  const request = { action: 'doc:read', resource: 'doc/${doc:id}', context: { user }, columns };
  return toSQL(planQuery(pbac, request), { dialect: 'postgres' });
}

function filtered(prefix = '') {
  const { text, values } = makeFilter();
  return rowsOf(`${prefix}SELECT * FROM docs WHERE ${text} ORDER BY id`, values);
}

const handWritten = () =>
  rowsOf('SELECT * FROM docs WHERE owner = $1 AND state IS DISTINCT FROM $2 ORDER BY id', [
    user.id,
    'archived',
  ]);

const loadThenFilter = async () =>
  (await rowsOf('SELECT * FROM docs ORDER BY id')).filter((doc) =>
    pbac.evaluate({ action: 'doc:read', resource: `doc/${doc.id}`, context: { user, doc } }),
  );

async function medianMilliseconds(run, rounds) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await run();
    times.push(performance.now() - start);
  }
  return median(times);
}

const expected = await loadThenFilter();
assert.ok(expected.length > 0);
assert.deepEqual(await filtered(), expected);
assert.deepEqual(await handWritten(), expected);
const explained = (await filtered('EXPLAIN ')).map((row) => row['QUERY PLAN']).join('\n');
const [scan] =
  /(?:Bitmap )?Index Scan (?:on|using) docs_owner/.exec(explained) ?? assert.fail(explained);

const [{ version }] = await rowsOf('SELECT version()');
console.log(`${machine()}, ${version.split(' on ')[0]}.`);
console.log(
  `${expected.length} of ${ROWS.toLocaleString('en')} rows are allowed. EXPLAIN: ${scan}.\n`,
);
const results = [];
for (const [name, run, rounds] of [
  ['`planQuery` and `toSQL` alone', makeFilter, 5001],
  ['`planQuery`, `toSQL` and the query', filtered, 201],
  ['A hand-written query', handWritten, 201],
  ['Load all rows, then `evaluate`', loadThenFilter, 7],
]) {
  results.push([name, rounds, (await medianMilliseconds(run, rounds)).toFixed(3)]);
}
console.log(table(['Way', 'Rounds', 'Median (ms)'], results));
await db.close();
