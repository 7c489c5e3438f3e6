// One Fastify server, in a process of its own. It reports its port, and then its CPU time on request.
import { executionAsyncResource } from 'node:async_hooks';
import Fastify from 'fastify';
import PBAC from 'pbac-engine';
import { guard } from 'pbac-engine/fastify';
import { Directory, memoryStore } from 'pbac-engine/roles';

// If a full garbage collection finds no object of `process.nextTick` alive, Node 20 makes those objects
// several times more slowly from then on. That would hit some variants by chance, so all keep one.
process.nextTick(() => (globalThis.keptTick = executionAsyncResource()));

const document = {
  Version: '2012-10-17',
  Statement: [
    ...Array.from({ length: 20 }, (_, area) => ({
      Effect: 'Allow',
      Action: 'http:*',
      Resource: `/area-${area}/*`,
    })),
    { Effect: 'Allow', Action: 'http:GET', Resource: '/docs/*' },
    { Effect: 'Deny', Action: 'http:*', Resource: ['/admin/*', '/docs/secret'] },
    {
      Effect: 'Allow',
      Action: 'doc:read',
      Resource: 'doc/*',
      Condition: {
        StringEquals: { 'doc:owner': '${user:id}' },
        IpAddress: { 'req:IpAddress': '127.0.0.0/8' },
      },
    },
  ],
};
const pbac = new PBAC(document);

const log = { allow: 0, 'explicit-deny': 0, 'implicit-deny': 0 };
const directory = new Directory({
  store: memoryStore(),
  onDecision: ({ decision, statements }) => (log[decision] += statements.length),
});
await directory.putPolicy('site', document);
await directory.putRole('member', { policies: ['site'] });
await directory.tenant('acme').assign('ana', ['member']);

const engines = new Map([['ana', pbac]]);
const policies = (request) => engines.get(request.headers['x-user']);

const VARIANTS = {
  unguarded: undefined,
  path: { policies, public: ['/health', '/assets/**'] },
  conditions: {
    policies: async (request) => policies(request),
    action: 'doc:read',
    resource: ({ params }) => `doc/${params.id}`,
    context: ({ headers, params }) => ({
      user: { id: headers['x-user'] },
      doc: { owner: params.id === 'secret' ? 'bo' : 'ana' },
    }),
  },
  directory: {
    policies: ({ headers }) => headers['x-user'] && directory.tenant('acme').for(headers['x-user']),
    action: 'doc:read',
    resource: ({ params }) => `doc/${params.id}`,
    context: ({ params }) => ({
      doc: async () => ({ owner: params.id === 'secret' ? 'bo' : 'ana' }),
    }),
  },
};

const app = Fastify();
const options = VARIANTS[process.argv[2]];
if (options) app.register(guard, options);
app.get('/docs/:id', async ({ params }) => ({ id: params.id, title: 'Quarterly plan' }));
await app.listen({ host: '127.0.0.1', port: 0 });

process.on('message', () => process.send(process.cpuUsage()));
process.on('disconnect', () => process.exit());
process.send(app.server.address().port);
