import { createClient as createServerClient } from 'pbac-engine/client';
import { Can, PolicyProvider } from 'pbac-engine/react';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { PBAC } from '../../src/index.js';
import { granting, OWN_TITLE } from '../client/snapshots.js';
import { policy } from '../support/policies.js';
import { bundle, pageFile } from './bundle.js';
import { expectShown, useChromium } from './chromium.js';
import { app as serverApp } from './pages/react-app.js';

const open = useChromium();
let script;
beforeAll(async () => void (script = await bundle(pageFile('react'))));

const update = (page, snapshot) => page.evaluate((next) => client.update(next), snapshot);

async function start(snapshot) {
  const { page } = await open({ script, body: '<main></main>' });
  await page.evaluate((first) => {
    Object.assign(globalThis, { client: createClient(first), root: createRoot() });
    root.render(app(client));
  }, snapshot);
  return page;
}

test('useCan and Can follow update', async () => {
  const page = await start(undefined);
  await expectShown(page, 'other late-no');
  for (const [snapshot, shown] of [
    [granting('read'), 'reader late-no'],
    [granting('*'), 'other owner late-yes'],
    [undefined, 'other late-no'],
  ]) {
    await update(page, snapshot);
    await expectShown(page, shown);
  }
});

test('they follow their props, and a new client', async () => {
  const page = await start(new PBAC(policy(OWN_TITLE)).toJSON());
  await expectShown(page, 'other owner late-no');
  await page.evaluate(() => root.render(app(client, { owner: 'bo' })));
  await expectShown(page, 'other late-no');
  await page.evaluate((next) => root.render(app((client = createClient(next)))), granting('read'));
  await expectShown(page, 'reader late-no');
  await update(page, granting('edit'));
  await expectShown(page, 'other late-yes');
});

test('state lasts through an update, but does not pass from the children to the fallback', async () => {
  const page = await start(granting('edit'));
  await page.fill('#edit', 'draft');
  await update(page, granting('*'));
  await expectShown(page, 'other owner late-yes');
  expect(await page.inputValue('#edit')).toBe('draft');
  await update(page, undefined);
  expect(await page.inputValue('#request')).toBe('');
});

test("hydration keeps the server's HTML, even where an update comes first", async () => {
  const snapshot = granting('edit');
  const html = renderToString(serverApp(createServerClient(snapshot)));
  const { page } = await open({ script, body: `<main>${html}</main>` });
  await page.fill('#edit', 'typed early');
  await page.evaluate((first) => {
    Object.assign(globalThis, { client: createClient(first), gate: Promise.withResolvers() });
    return hydrate(app(client, { gate: gate.promise }));
  }, snapshot);
  expect(await page.inputValue('#edit')).toBe('typed early');

  await update(page, granting('read'));
  await expectShown(page, 'reader late-yes');
  // A mismatch here would be reported as an error, which fails the test.
  await page.evaluate(() => gate.resolve());
  await expectShown(page, 'reader late-no');
});

test('an unknown prop gets one warning, and one that a tool adds gets none', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const client = createServerClient(granting('edit'));
  const can = createElement(Can, { action: 'edit', resorce: 'doc/1', 'data-line': 7 }, 'yes');
  const page = createElement(PolicyProvider, { client, aliases: {} }, can);
  expect([renderToString(page), renderToString(page)]).toEqual(['yes', 'yes']);
  expect(warn.mock.calls.flat()).toEqual([
    'pbac-engine: <PolicyProvider> ignores the unknown prop "aliases".',
    'pbac-engine: <Can> ignores the unknown prop "resorce".',
  ]);
});
