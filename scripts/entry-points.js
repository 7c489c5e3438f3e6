/** The source of each subpath under `exports` in package.json. */
export const ENTRY_POINTS = {
  index: 'src/index.ts',
  model: 'src/model/index.ts',
  conditions: 'conditions/index.ts',
  files: 'src/files/index.ts',
  roles: 'src/roles/index.ts',
  'roles/postgres': 'src/roles/postgres/index.ts',
  'roles/redis': 'src/roles/redis/index.ts',
  express: 'src/guards/express.ts',
  fastify: 'src/guards/fastify.ts',
  koa: 'src/guards/koa.ts',
  nest: 'src/guards/nest.ts',
  fetch: 'src/guards/fetch.ts',
  graphql: 'src/guards/graphql.ts',
  grpc: 'src/guards/grpc.ts',
  handler: 'src/guards/handler.ts',
  fields: 'src/fields/index.ts',
  query: 'src/query/index.ts',
  analysis: 'src/analysis/index.ts',
  review: 'src/review/index.ts',
  admin: 'src/admin/index.ts',
  client: 'src/client/index.ts',
  'client/element': 'src/client/element.ts',
  react: 'src/client/react.ts',
  editor: 'src/editor/index.ts',
};

export function specifierOf(name) {
  return name === 'index' ? 'pbac-engine' : `pbac-engine/${name}`;
}
