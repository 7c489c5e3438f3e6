import { PLANS, ROLES } from './policies.js';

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

export async function seed(directory, documents) {
  for (const [name, { policy, inherits = [] }] of Object.entries(ROLES)) {
    await directory.putPolicy(name, policy);
    await directory.putRole(name, { policies: [name], inherits });
  }
  // A tenant without a boundary has no limit, so set the plan before the first user.
  await directory.tenant('acme').setBoundary(PLANS.pro);
  await directory.tenant('globex').setBoundary(PLANS.free);
  for (const { tenant, id, role } of USERS) await directory.tenant(tenant).assign(id, [role]);
  for (const [tenant, owner, status, title, body, notes] of DOCUMENTS)
    await documents.of(tenant).insert({ owner, status, title, body, notes });
}
