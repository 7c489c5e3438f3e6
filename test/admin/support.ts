import { admin, adminActions } from '../../src/admin/index.js';
import { defineCatalog } from '../../src/index.js';
import { Directory, memoryStore } from '../../src/roles/index.js';

export const catalog = defineCatalog({
  actions: {
    'doc:read': { resource: 'doc/*', description: 'read' },
    'doc:edit': { resource: 'doc/*', description: 'edit' },
    'doc:delete': { resource: 'doc/*', description: 'delete' },
    'doc:export': { resource: 'doc/*', description: 'export' },
    ...adminActions,
  },
  keys: {
    'user:id': { type: 'string', description: "the user's id" },
    'user:tenant': 'string',
    'user:roles': 'string[]',
    'user:mfa': 'boolean',
    'doc:owner': { type: 'string', description: "the document's owner" },
    'pbac:user': 'string',
    'req:CurrentTime': 'date',
    'req:IpAddress': 'ip',
    'req:Method': 'string',
    'req:Path': 'string',
    'req:SecureTransport': 'boolean',
  },
});

export const allow = (Action, Resource = '*', Condition?) => ({
  Effect: 'Allow',
  Action,
  Resource,
  ...(Condition && { Condition }),
});
export const deny = (...given) => ({ ...allow(...given), Effect: 'Deny' });
export const policy = (...Statement) => ({ Version: '2012-10-17', Statement });

export const PLAN = {
  Id: 'secret-plan',
  ...policy({ Sid: 'SecretSid', ...allow(['pbac:*', 'doc:read', 'doc:edit', 'doc:delete']) }),
};
export const EDIT_OWN = policy(
  allow('doc:edit', 'doc/*', { StringEquals: { 'doc:owner': '${user:id}' } }),
);

/** Two tenants with an owner each. In acme, bo is an editor. No plan has doc:export. */
export async function world(options = {}, directoryOptions = {}) {
  const directory = new Directory({ store: memoryStore(), catalog, ...directoryOptions });
  await directory.putPolicy('read', policy(allow('doc:read', 'doc/*')), {
    description: 'Read all documents',
  });
  await directory.putPolicy('manage', policy(allow('pbac:*')), { description: 'Manage access' });
  await directory.putRole('viewer', { policies: ['read'] });
  await directory.putRole('owner', { policies: ['manage'] });
  const [acme, other] = [directory.tenant('acme'), directory.tenant('other')];
  for (const tenant of [acme, other]) await tenant.setBoundary([PLAN]);
  await acme.assign('ana', ['owner']);
  await other.assign('ana', ['owner']);
  await acme.putPolicy('edit-own', EDIT_OWN);
  await acme.putRole('editor', { policies: ['edit-own'], inherits: ['viewer'] });
  await acme.assign('bo', ['editor']);

  const errors = [];
  const access = admin({
    directory,
    basePath: '/access',
    caller: ({ headers }) => JSON.parse(headers.get('x-caller') ?? 'null') ?? undefined,
    onError: (error) => errors.push(error),
    ...options,
  });

  /** Gives a function that sends a line such as `GET roles` as this caller. */
  const as =
    (user, tenant = 'acme', context?) =>
    async (line, body?, headers = {}) => {
      const [method, path] = line.split(' ');
      const isRaw =
        typeof body !== 'object' || body instanceof Uint8Array || body instanceof ReadableStream;
      const response = await access.fetch(
        new Request(`http://app.test/access/api/${path}`, {
          method,
          headers: {
            ...(user && { 'x-caller': JSON.stringify({ tenant, user, context }) }),
            ...headers,
          },
          body: isRaw ? body : JSON.stringify(body),
          duplex: 'half',
        }),
      );
      const text = await response.text();
      return { status: response.status, headers: response.headers, text, body: JSON.parse(text) };
    };

  /** A user of acme with just these statements. */
  async function holder(user, ...statements) {
    await acme.putPolicy(`for-${user}`, policy(...statements));
    await acme.attach(user, [`for-${user}`]);
    return as(user);
  }

  const everything = () => Promise.all([directory, acme, other].map((scope) => scope.export()));
  const newest = async (kind, name) => (await acme.history({ kind, name, limit: 1 })).items[0];
  return { directory, acme, other, access, errors, as, ana: as('ana'), holder, everything, newest };
}
