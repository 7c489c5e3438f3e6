// Restify patches Node's request and response prototypes, so it gets a process of its own.
import { once } from 'node:events';
import { createServer } from 'node:http';
import connect from 'connect';
import restify from 'restify';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { guard } from '../../src/guards/express.js';
import { contract } from './contract.js';
import { NODE_ANSWERS, ROUTES } from './frameworks.js';
import { expectSeparateRoutes } from './slash-contract.js';
import { listen, sendRaw } from './wire.js';

const quietServer = () => restify.createServer({ log: restify.logger({ level: 'silent' }) });

describe.each(['pre', 'use'])('Restify, in %s()', (stage) =>
  contract({
    // Its router refuses malformed encoding before `use` runs.
    malformed: stage === 'use' ? 404 : 400,
    ...NODE_ANSWERS,
    start({ guards, adminGuard, docGuard, handle }) {
      const app = quietServer();
      app.on('restifyError', (_req, res, error, done) => {
        res.send(error.statusCode ?? 599);
        done();
      });
      for (const options of guards) app[stage](guard(options));
      const routes = { ...ROUTES, '/admin': 'admin', '/admin/users': 'admin' };
      for (const [path, route] of Object.entries(routes)) {
        const own = { admin: adminGuard, doc: docGuard }[route];
        const serve = async (req, res) => void res.end(await handle(route, req.pbac));
        for (const method of ['get', 'head']) app[method](path, own ? [guard(own), serve] : serve);
      }
      return listen(app.server);
    },
  }),
);

test.each(['pre', 'use'])('a guard in %s() tells /report/ from /report', (stage) =>
  expectSeparateRoutes((options) => {
    const app = quietServer();
    app[stage](guard(options));
    app.get('/report', async (_req, res) => void res.end('plain'));
    app.get('/report/', async (_req, res) => void res.end('slash'));
    return listen(app.server);
  }),
);

async function statusOf(server) {
  const { port, close } = await listen(server);
  onTestFinished(close);
  return (await sendRaw(port, '/')).status;
}

test.each(['pre', 'use'])('a request that is refused in %s() is finished', async (stage) => {
  const app = quietServer();
  const handler = vi.fn();
  app[stage](guard({ policies: () => undefined }));
  app.get('/', async () => handler());
  const finished = once(app, 'after');
  expect(await statusOf(app.server)).toBe(401);
  await finished;
  expect([app.inflightRequests(), handler.mock.calls]).toEqual([0, []]);
});

test('Connect never gets next(false), even from a guard that Restify also holds', async () => {
  const shared = guard({ policies: () => undefined });
  const handler = vi.fn();
  quietServer().use(shared);
  expect(await statusOf(createServer(connect().use(shared).use(handler)))).toBe(401);
  expect(handler).not.toHaveBeenCalled();
});
