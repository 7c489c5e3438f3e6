import { PLANS, ROLES, SHARED_POLICIES, TENANT_POLICIES } from './policies.js';

const TENANTS = { acme: PLANS.pro, globex: PLANS.free };

// The two users called bo are unrelated.
export const USERS = [
  { tenant: 'acme', id: 'ana', role: 'admin' },
  { tenant: 'acme', id: 'bo', role: 'editor' },
  { tenant: 'acme', id: 'cy', role: 'viewer' },
  { tenant: 'globex', id: 'dee', role: 'admin' },
  { tenant: 'globex', id: 'bo', role: 'editor' },
];

const DOCUMENTS = [
  ['acme', 'ana', 'published', 'Handbook', 'How we work.', 'Revise the travel rules.'],
  ['acme', 'ana', 'draft', 'Budget', 'Next year, in figures.', 'Not before the board meets.'],
  ['acme', 'bo', 'published', 'Release notes', 'Search is faster.', 'Thank the beta testers.'],
  ['acme', 'bo', 'draft', 'Launch plan', 'We launch in spring.', 'The date may slip.'],
  ['globex', 'dee', 'draft', 'Price list', 'Ten a seat.', 'Twelve from June.'],
  ['globex', 'bo', 'draft', 'Survey', 'Five questions.', 'Send on a Tuesday.'],
];

async function putPolicies(scope, policies) {
  for (const [name, { policy, description }] of Object.entries(policies))
    await scope.putPolicy(name, policy, { description });
}

export async function seed(directory, documents) {
  await putPolicies(directory, SHARED_POLICIES);
  for (const [name, plan] of Object.entries(TENANTS)) {
    const tenant = directory.tenant(name);
    // A tenant without a boundary has no limit, so set the plan before the first user.
    await tenant.setBoundary(plan);
    await putPolicies(tenant, TENANT_POLICIES);
    for (const [role, definition] of Object.entries(ROLES)) await tenant.putRole(role, definition);
  }
  for (const { tenant, id, role } of USERS) await directory.tenant(tenant).assign(id, [role]);
  for (const [tenant, owner, status, title, body, notes] of DOCUMENTS)
    await documents.insert({ tenant, owner, status, title, body, notes });
}
