import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const CSP = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'";
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM_PATH || onPath.find((file) => existsSync(file));
  if (!found) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM_PATH.');
  return found;
}

async function serve(files) {
  const server = createServer(({ url }, response) => {
    const file = files[url];
    response.writeHead(file !== undefined ? 200 : url === '/favicon.ico' ? 204 : 404, {
      'content-type': `${TYPES[extname(url)] ?? 'application/json'}; charset=utf-8`,
      'content-security-policy': CSP,
    });
    response.end(file);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * Starts Chromium for a test file, and gives the function that opens a page under the strict CSP.
 * The page's errors, CSP reports among them, fail the test unless it takes them out of `errors`.
 */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async function open({ script, body = '', files = {}, timezoneId }) {
    const origin = await serve({
      ...files,
      '/main.js': script,
      '/page.html': `<!doctype html><script type="module" src="/main.js"></script><body>${body}`,
    });
    const page = await browser.newPage({ timezoneId });
    const errors = [];
    page.on('pageerror', (error) => errors.push(String(error)));
    page.on('console', (line) => {
      if (['error', 'warning'].includes(line.type())) errors.push(line.text());
    });
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.goto(`${origin}/page.html`);
    return { page, errors };
  };
}

/** For `expect.poll`, on a busy machine. */
export const PATIENCE = { timeout: 30_000 };

/** Waits until the text that a user sees is this. */
export function expectShown(page, text) {
  const shown = () => page.evaluate(() => document.body.innerText.replace(/\s+/g, ' ').trim());
  return expect.poll(shown, PATIENCE).toBe(text);
}
