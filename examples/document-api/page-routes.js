import { fileURLToPath } from 'node:url';
import { Router } from 'express';
import { build } from 'rolldown';

const CSP = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

export function securityHeaders(req, res, next) {
  res.set({
    'Content-Security-Policy': CSP,
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-store',
  });
  next();
}

/** The script is bundled at start, so that the example needs no build step of its own. */
export async function pageRoutes() {
  const root = fileURLToPath(new URL('page/', import.meta.url));
  const { output } = await build({ input: `${root}main.js`, platform: 'browser', write: false });
  return Router()
    .get('/', (req, res) => res.sendFile('index.html', { root }))
    .get('/style.css', (req, res) => res.sendFile('style.css', { root }))
    .get('/main.js', (req, res) => res.type('js').send(output[0].code))
    .get('/favicon.ico', (req, res) => res.sendStatus(204));
}
