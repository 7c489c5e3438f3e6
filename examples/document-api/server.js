import { once } from 'node:events';
import { PGlite } from '@electric-sql/pglite';
import express from 'express';
import { admin } from 'pbac-engine/admin';
import { Directory } from 'pbac-engine/roles';
import { postgresStore } from 'pbac-engine/roles/postgres';
import { requireAccess } from './access.js';
import { announceChange, streamChanges } from './demo-changes.js';
import { seed } from './demo-data.js';
import { authenticate, consoleCaller, demoSignIn } from './demo-sign-in.js';
import { documentRoutes } from './document-routes.js';
import { openDocuments } from './document-table.js';
import { model } from './model.js';
import { overview } from './overview.js';
import { pageRoutes, securityHeaders } from './page-routes.js';
import { limits } from './policies.js';
import { answerError, Problem } from './problem.js';

const port = process.env.PORT || '3000';
if (!/^\d+$/.test(port) || Number(port) > 65535) {
  console.error(`PORT must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  process.exit(1);
}

const database = new PGlite();
const directory = new Directory({
  store: postgresStore(database),
  catalog: model.catalog,
  limits,
  quotas: { policies: 50, roles: 50, users: 1000 },
  onChange: announceChange,
});
const documents = await openDocuments(database);
await seed(directory, documents);

const access = admin({
  directory,
  caller: consoleCaller,
  review: { lists: model.lists('postgres') },
});

const app = express().disable('x-powered-by');
app.use('/access', access.express);
app.use(securityHeaders, await pageRoutes(), demoSignIn());
app.get('/demo/changes', streamChanges);

app.use('/api', authenticate, requireAccess(directory));
app.get('/api/permissions', (req, res) => res.json(req.me.toJSON()));
app.get('/api/overview', async (req, res) => res.json(await overview(req, documents)));
app.use('/api/documents', documentRoutes({ directory, documents }));

app.use((req, res, next) => next(new Problem(404, 'No route has this method and path.')));
app.use(answerError);

const server = app.listen(Number(port), '127.0.0.1');
await once(server, 'listening');
console.log(`Demo only: anyone can sign in. Open http://127.0.0.1:${server.address().port}`);
