// A small application: tasks within projects, which have members and may belong to a team.
import { PBAC } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { policy } from '../support/policies.js';

export const resources = {
  team: {
    attributes: { id: 'string' },
    relations: { members: { many: { userId: 'string' } } },
  },
  project: {
    tenant: 'orgId',
    attributes: { id: 'string', orgId: 'string', archived: 'boolean', teamId: 'string?' },
    relations: {
      team: { one: 'team' },
      members: { many: { userId: 'string', role: ['viewer', 'editor', 'manager'] } },
    },
  },
  task: {
    parent: 'project',
    actions: ['read', 'update'],
    attributes: {
      id: 'integer',
      projectId: 'string',
      confidential: 'boolean',
      assigneeId: 'string?',
      createdById: 'string',
    },
  },
};

export const model = defineModel({ resources, naming: 'snake_case_plural' });

export const TABLES = `
  CREATE TABLE teams (id text PRIMARY KEY);
  CREATE TABLE team_members (team_id text, user_id text, PRIMARY KEY (team_id, user_id));
  CREATE TABLE projects (id text PRIMARY KEY, org_id text NOT NULL, archived boolean NOT NULL, team_id text);
  CREATE TABLE project_members (project_id text, user_id text, role text NOT NULL, PRIMARY KEY (project_id, user_id));
  CREATE TABLE tasks (id integer PRIMARY KEY, project_id text NOT NULL, confidential boolean NOT NULL,
    assignee_id text, created_by_id text NOT NULL, title text);`;

export const PRISMA_MODELS = `
  model Team {
    id String @id
    members TeamMember[]
    projects Project[]
    @@map("teams")
  }
  model TeamMember {
    teamId String @map("team_id")
    userId String @map("user_id")
    team Team @relation(fields: [teamId], references: [id])
    @@id([teamId, userId])
    @@map("team_members")
  }
  model Project {
    id String @id
    orgId String @map("org_id")
    archived Boolean
    teamId String? @map("team_id")
    team Team? @relation(fields: [teamId], references: [id])
    members ProjectMember[]
    tasks Task[]
    @@map("projects")
  }
  model ProjectMember {
    projectId String @map("project_id")
    userId String @map("user_id")
    role String
    project Project @relation(fields: [projectId], references: [id])
    @@id([projectId, userId])
    @@map("project_members")
  }
  model Task {
    id Int @id
    projectId String @map("project_id")
    confidential Boolean
    assigneeId String? @map("assignee_id")
    createdById String @map("created_by_id")
    title String?
    project Project @relation(fields: [projectId], references: [id])
    @@map("tasks")
  }`;

const me = '${user:id}';
const allow = (Action, Condition) => ({ Effect: 'Allow', Action, Condition });
const deny = (Action, Condition) => ({ Effect: 'Deny', Action, Condition });
const onProject = (...role) => ({
  AnyMember: { 'project:members': { StringEquals: { userId: me, role } } },
});

export const ADMIN = [{ Effect: 'Allow', Action: '*' }];
export const MEMBER = [
  allow('task:read', { AnyMember: { 'team:members': { StringEquals: { userId: me } } } }),
  allow('task:read', onProject('viewer', 'editor')),
  allow('task:update', onProject('editor')),
  allow('task:*', onProject('manager')),
  deny('task:*', {
    Bool: { 'task:confidential': true },
    StringNotEquals: { 'task:assigneeId': me, 'task:createdById': me },
  }),
  deny('task:update', { Bool: { 'project:archived': true } }),
];

/** An admin, but for the tasks that the condition holds for. */
export const allBut = (Condition) => [...ADMIN, deny('*', Condition)];

export function accessOf(statements, id, tenant, own = model) {
  const pbac = new PBAC(policy(...statements), { catalog: own.catalog });
  return own.for(pbac, { user: { id, tenant, roles: [] } });
}
