import { rmSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { blocksOf, pages, runExample, scratchFor } from '../support/doc-examples.js';
import { startPostgres, startRedis } from './servers.js';

const examples = pages()
  .flatMap(blocksOf)
  .filter(({ program, marks }) => program && marks.includes('services'));

let postgres;
let redis;
beforeAll(async () => {
  postgres = await startPostgres();
  redis = await startRedis();
});
afterAll(() => Promise.all([postgres?.stop(), redis?.stop()]));

test.each(examples)('the example in $page at line $line runs', async (block) => {
  const folder = scratchFor(block.page);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const printed = await runExample(block, folder, {
    DATABASE_URL: postgres.url,
    REDIS_URL: redis.url,
  });
  if (block.output) expect(printed).toBe(block.output);
});
