// Runs the `js browser`, `jsx browser` and `ts browser` examples. The page's files are served, with
// its `index.html` as the body. `/api/permissions` gives the snapshot of its `policy.json` for Ana.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { PBAC } from '../../src/index.js';
import { blocksOf, pages, scratchFor, withAssertions } from '../support/doc-examples.js';
import { bundle, pageFile } from './bundle.js';
import { expectShown, PATIENCE, useChromium } from './chromium.js';

const open = useChromium();

function siteOf(page) {
  const folder = scratchFor(page);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = Object.fromEntries(
    blocksOf(page).flatMap(({ file, code }) => (file ? [[`/${file}`, code]] : [])),
  );
  const pbac = new PBAC(JSON.parse(files['/policy.json'] ?? '[]'));
  files['/api/permissions'] = JSON.stringify(pbac.with({ context: { user: { id: 'ana' } } }));
  return { folder, files };
}

const examples = pages()
  .flatMap(blocksOf)
  .filter(({ marks }) => marks.includes('browser'));

test.each(examples)('$page: the example at line $line runs', async (block) => {
  const { folder, files } = siteOf(block.page);
  const { outputText } = ts.transpileModule(block.program ?? block.code, {
    fileName: `example.${block.language}`,
    compilerOptions: { target: 'ES2022', module: 'ESNext', jsx: 'react-jsx' },
  });
  const entry = join(folder, 'example.js');
  writeFileSync(entry, `${withAssertions(outputText)}\nglobalThis.ended = true;`);
  const script = await bundle(entry, { 'node:assert/strict': pageFile('assert') });
  const { page, errors } = await open({ script, files, body: files['/index.html'] });

  const isOver = async () => errors.length > 0 || (await page.evaluate(() => globalThis.ended));
  await expect.poll(isOver, PATIENCE).toBe(true);
  expect(errors).toEqual([]);
  const pairs = await page.evaluate(() => globalThis.pairs);
  expect(pairs.length).toBeGreaterThanOrEqual(block.code.split(/\/\/ (?:=>|throws) /).length - 1);
  for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
});

test.each(['Vue', 'Svelte'])('the %s toolbar follows its props and the client', async (name) => {
  const { folder, files } = siteOf('docs/client.md');
  const script = await bundle(pageFile('frameworks'), { docs: folder });
  const { page } = await open({ script, files, body: '<main></main>' });
  await page.evaluate((framework) => {
    globalThis.setDoc = mounts[framework]({ id: 1, owner: 'ana' });
  }, name);
  await expectShown(page, 'Edit');
  await page.evaluate(() => void setDoc({ id: 2, owner: 'bo' }));
  await expectShown(page, 'Read only');
  expect(await page.getAttribute('pbac-can', 'resource')).toBe('doc/2');
  await page.evaluate(() => void setDoc({ id: 3, owner: 'ana' }));
  await expectShown(page, 'Edit');
  await page.evaluate(() => client.update(undefined));
  await expectShown(page, 'Read only');
});
