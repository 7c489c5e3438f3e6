import { directory } from './authorization.ts';
import { prisma } from './database.ts';

export const USERS = [
  { tenant: 'acme', user: 'ana', role: 'admin' },
  { tenant: 'acme', user: 'max', role: 'member' },
  { tenant: 'acme', user: 'eve', role: 'member' },
  { tenant: 'acme', user: 'vic', role: 'member' },
  { tenant: 'acme', user: 'tom', role: 'member' },
  { tenant: 'globex', user: 'gus', role: 'admin' },
];

export async function seed(): Promise<void> {
  for (const { tenant, user, role } of USERS) await directory.tenant(tenant).assign(user, [role]);
  await prisma.org.createMany({ data: [{ id: 'acme' }, { id: 'globex' }] });
  await prisma.team.create({
    data: { id: 'design', orgId: 'acme', members: { create: { userId: 'tom' } } },
  });
  await prisma.project.createMany({
    data: [
      { id: 'site', orgId: 'acme', teamId: 'design' },
      { id: 'app', orgId: 'acme' },
      { id: 'hiring', orgId: 'acme' },
      { id: 'fair', orgId: 'acme', archived: true },
      { id: 'rocket', orgId: 'globex' },
    ],
  });
  await prisma.projectMember.createMany({
    data: [
      { projectId: 'site', userId: 'max', role: 'manager' },
      { projectId: 'site', userId: 'eve', role: 'editor' },
      { projectId: 'site', userId: 'vic', role: 'viewer' },
      { projectId: 'app', userId: 'eve', role: 'editor' },
      { projectId: 'hiring', userId: 'eve', role: 'viewer' },
      { projectId: 'fair', userId: 'max', role: 'manager' },
    ],
  });
  const secret = { confidential: true, assigneeId: 'vic' };
  await prisma.task.createMany({
    data: [
      { projectId: 'site', title: 'Draw the logo', budget: 500, createdById: 'max' },
      { projectId: 'site', title: 'Fix the leak', budget: 900, createdById: 'eve', ...secret },
      { projectId: 'app', title: 'Add search', budget: 300, createdById: 'eve' },
      { projectId: 'hiring', title: 'Write the advert', createdById: 'ana' },
      { projectId: 'fair', title: 'Book a stand', budget: 700, createdById: 'max' },
      { projectId: 'rocket', title: 'Buy fuel', budget: 800, createdById: 'gus' },
    ],
  });
  await prisma.apiKey.createMany({
    data: [
      { id: 'ana-reads', orgId: 'acme', userId: 'ana', actions: ['task:read'] },
      { id: 'eve-creates', orgId: 'acme', userId: 'eve', actions: ['task:create'] },
      { id: 'eve-disabled', orgId: 'acme', userId: 'eve', actions: [] },
    ],
  });
}
