import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { planQuery, QueryError } from '../../src/query/index.js';
import { SEED } from '../support/arbitraries.js';
import { arbitrariesFor } from './arbitraries.js';
import { allowedRows, OPEN } from './databases.js';
import { columns, typesFor } from './table.js';

const seed = Number(process.env.QUERY_SEED ?? SEED);
const numRuns = Number(process.env.QUERY_RUNS ?? 600);

test.each(Object.keys(OPEN))(
  '%s returns exactly the rows that evaluate allows',
  async (dialect) => {
    const { row, scenario } = arbitrariesFor(dialect);
    const rows = fc.sample(row, { seed, numRuns: 60 });
    const store = await OPEN[dialect]();
    await store.load(typesFor(dialect), rows);
    const seen = { refused: 0, dividing: 0 };

    const law = fc.asyncProperty(
      scenario,
      async ({ policy, boundaries, limits, bound, request }) => {
        const pbac = new PBAC(policy, { boundaries, limits }).with({ context: bound });
        const query = { ...request, columns };
        let selected;
        try {
          selected = await store.select(planQuery(pbac, query));
        } catch (error) {
          if (!(error instanceof QueryError)) throw error;
          expect(error.statement).toBeDefined();
          return void seen.refused++;
        }
        const allowed = allowedRows(pbac, query, rows);
        const wrong = rows.filter((_, n) => selected.includes(n) !== allowed.includes(n));
        expect(wrong.slice(0, 1)).toEqual([]);
        if (allowed.length > 0 && allowed.length < rows.length) seen.dividing++;
      },
    );
    await fc.assert(law, { seed, numRuns }).finally(store.close);
    // A conditional plan that keeps all rows, or none, would prove little.
    expect(seen.dividing / numRuns).toBeGreaterThan(0.3);
    expect(seen.refused / numRuns).toBeLessThan(0.1);
  },
);
