import type { Request } from 'express';
import { admin } from 'pbac-engine/admin';
import { defineModel } from 'pbac-engine/model';
import { Directory, policyOf } from 'pbac-engine/roles';
import { postgresStore } from 'pbac-engine/roles/postgres';
import { postgres } from './database.ts';
import type { Caller } from './demo-sign-in.ts';
import type { ProjectRole } from './generated/enums.ts';

export const model = defineModel({
  naming: 'prisma',
  resources: {
    team: { attributes: { id: 'string' }, relations: { members: { many: { userId: 'string' } } } },
    project: {
      tenant: 'orgId',
      attributes: { id: 'string', orgId: 'string', archived: 'boolean' },
      relations: {
        team: { one: 'team?' },
        members: { many: { userId: 'string', role: ['viewer', 'editor', 'manager'] } },
      },
    },
    task: {
      parent: 'project',
      actions: ['read', 'create', 'update', 'delete'],
      attributes: {
        id: 'integer',
        confidential: 'boolean',
        assigneeId: 'string?',
        createdById: 'string',
      },
      fields: ['id', 'projectId', 'title', 'budget', 'confidential', 'assigneeId', 'createdById'],
    },
    comment: {
      parent: 'task',
      actions: ['create', 'delete'],
      attributes: { id: 'integer', authorId: 'string' },
    },
  },
});

const userId = '${user:id}';
const inTeam = { AnyMember: { 'team:members': { StringEquals: { userId } } } } as const;
const hasRole = (...role: ProjectRole[]) =>
  ({ AnyMember: { 'project:members': { StringEquals: { userId, role } } } }) as const;
const ownTask = { StringEquals: { 'task:createdById': userId } } as const;
const ownComment = { StringEquals: { 'comment:authorId': userId } } as const;
const secretOfOthers = {
  Bool: { 'task:confidential': true },
  StringNotEquals: { 'task:assigneeId': userId, 'task:createdById': userId },
} as const;
const read = ['task:read', 'comment:create'] as const;
const write = ['task:create', 'task:update'] as const;

const member = model.policy([
  { Effect: 'Allow', Action: read, NotField: 'budget', Condition: inTeam },
  { Effect: 'Allow', Action: read, NotField: 'budget', Condition: hasRole('viewer', 'editor') },
  { Effect: 'Allow', Action: write, NotField: 'budget', Condition: hasRole('editor') },
  { Effect: 'Allow', Action: 'task:delete', Condition: { ...hasRole('editor'), ...ownTask } },
  { Effect: 'Allow', Action: ['task:*', 'comment:*'], Condition: hasRole('manager') },
  { Effect: 'Allow', Action: 'comment:delete', Condition: ownComment },
  { Effect: 'Deny', Action: [...read, 'task:update', 'task:delete'], Condition: secretOfOthers },
]);
const everything = model.policy({ Effect: 'Allow', Action: ['task:*', 'comment:*', 'pbac:*'] });
const frozen = model.policy({
  Effect: 'Deny',
  Action: [...write, 'task:delete', 'comment:create'],
  Condition: { Bool: { 'project:archived': true } },
});

export const directory = new Directory({ store: postgresStore(postgres), catalog: model.catalog });
for (const [name, policy] of Object.entries({ member, admin: everything })) {
  await directory.putPolicy(name, policy);
  await directory.putRole(name, { policies: [name] });
}
// A boundary holds for admins too, and no tenant can change it in the console.
await directory.setBoundary([everything, frozen]);

export async function accessOf({ tenant, user, keyActions }: Caller) {
  const view = await directory.tenant(tenant).for(user);
  const ofKey = keyActions?.map((action) => policyOf([action]));
  return model.for(ofKey ? view.with({ boundaries: [ofKey] }) : view);
}

export const accessConsole = admin({
  directory,
  // The console loads the user's whole access, so an API key must not open it.
  caller: (_, { caller }: Request) => (caller.keyActions ? undefined : caller),
  review: { lists: [...model.lists('prisma-postgres'), ...model.lists('postgres')] },
});
