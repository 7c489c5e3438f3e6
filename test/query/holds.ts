import { expect } from 'vitest';
import { planQuery } from '../../src/query/index.js';
import { allowedRows } from './databases.js';
import { bothWays, when } from './support.js';

/**
 * Stores `cells` in a column, and holds the law for each test. `read` is what the application gets
 * for each cell. With `atMost`, the filter may leave out rows, but must add none.
 */
export async function holds(
  store,
  { sqlType, cells, read = cells, tests, limits, atMost, ...definition },
) {
  const toRows = (values) => values.map((x) => ({ x }));
  await store.load({ x: sqlType }, toRows(cells));
  const query = { action: 'a:b', columns: { 'doc:x': { column: 'x', ...definition } } };
  let dividing = 0;
  for (const [operator, ...values] of tests) {
    for (const value of values) {
      for (const pbac of bothWays(when(operator, 'doc:x', value), { limits })) {
        const selected = await store.select(planQuery(pbac, query));
        const allowed = allowedRows(pbac, query, toRows(read));
        const expected = atMost ? selected.filter((n) => allowed.includes(n)) : allowed;
        expect(selected, `${operator} ${JSON.stringify(value)}`).toEqual(expected);
        if (selected.length > 0 && selected.length < cells.length) dividing++;
      }
    }
  }
  expect(dividing).toBeGreaterThan(0);
}

export const comparisons = (family, ...values) =>
  ['Equals', 'LessThan', 'LessThanEquals', 'GreaterThan', 'GreaterThanEquals'].map((order) => [
    family + order,
    ...values,
  ]);
