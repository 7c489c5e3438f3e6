const managed = () => import('./managed.js');
const prefixes = async (count) => (await import('./prefixes.js')).prefixes(count);

async function build(file, policyOf) {
  const workload = await import(file);
  return (await import('./build.js')).build(policyOf(workload), workload);
}

/** Each gives `{ requests, contenders, expected? }`, and loads only what it needs. */
export const WORKLOADS = {
  'A server: 30 statements through a view': () => import('./server.js'),
  "1,000 tenants' engines, taking turns": () => import('./tenants.js'),
  'AnyMember over 10 members': () => import('./members.js'),
  '`me.can` on a task with its project and team': () => import('./model.js'),
  'One statement': () => import('./one-statement.js'),
  '30 statements written for one user': () => import('./application.js'),
  'AWS ReadOnlyAccess': async () => (await managed()).readOnly({ unseen: false }),
  'AWS ReadOnlyAccess, unseen actions': async () => (await managed()).readOnly({ unseen: true }),
  'All AWS policies without a Deny': async () =>
    (await managed()).allWithoutDeny({ unseen: false }),
  'All AWS policies without a Deny, unseen actions': async () =>
    (await managed()).allWithoutDeny({ unseen: true }),
  'The same, without those that allow nearly everything': async () => (await managed()).allNarrow(),
  '100 resource prefixes': () => prefixes(100),
  '10,000 resource prefixes': () => prefixes(10_000),
  'Build one statement, decide once': () => build('./one-statement.js', ({ policy }) => policy),
  'Build 30 statements, decide once': () =>
    build('./application.js', ({ policyWith }) => policyWith()),
  'Ordinary paths': () => import('./ordinary-paths.js'),
};
