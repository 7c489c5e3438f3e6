// A member's rules on tasks, each of which comes with its project, that project's team, and their members.
import { PBAC } from 'pbac-engine';
import { defineModel } from 'pbac-engine/model';
import { seeded } from '../../support/measure.js';

const ROLES = ['viewer', 'editor', 'manager'];
const USERS = ['ana', 'bo', 'eun', 'ida', 'jo', 'kai', 'lea', 'mo'];
const VERBS = ['read', 'update', 'delete'];

const model = defineModel({
  resources: {
    team: { attributes: { id: 'string' }, relations: { members: { many: { userId: 'string' } } } },
    project: {
      tenant: 'orgId',
      attributes: { id: 'string', orgId: 'string', archived: 'boolean', teamId: 'string?' },
      relations: { team: { one: 'team' }, members: { many: { userId: 'string', role: ROLES } } },
    },
    task: {
      parent: 'project',
      actions: VERBS,
      attributes: {
        id: 'integer',
        projectId: 'string',
        confidential: 'boolean',
        assigneeId: 'string?',
        createdById: 'string',
      },
    },
  },
});

const ME = '${user:id}';
const onProject = (...role) => ({
  AnyMember: { 'project:members': { StringEquals: { userId: ME, role } } },
});
const policy = model.policy(
  [
    ['Allow', 'task:read', { AnyMember: { 'team:members': { StringEquals: { userId: ME } } } }],
    ['Allow', 'task:read', onProject('viewer', 'editor')],
    ['Allow', 'task:update', onProject('editor')],
    ['Allow', 'task:delete', { ...onProject('editor'), StringEquals: { 'task:createdById': ME } }],
    ['Allow', 'task:*', onProject('manager')],
    [
      'Deny',
      'task:*',
      {
        Bool: { 'task:confidential': true },
        StringNotEquals: { 'task:assigneeId': ME, 'task:createdById': ME },
      },
    ],
    ['Deny', ['task:update', 'task:delete'], { Bool: { 'project:archived': true } }],
  ].map(([Effect, Action, Condition]) => ({ Effect, Action, Condition })),
);

export function requests() {
  const { below, pick } = seeded(5);
  const users = (count) => USERS.slice(below(4)).slice(0, count);
  return Array.from({ length: 4096 }, (_, id) => {
    const team = below(2) ? { id: 'sales', members: users(3).map((userId) => ({ userId })) } : null;
    const project = {
      id: `p${below(100)}`,
      orgId: 'acme',
      archived: below(8) === 0,
      teamId: team && team.id,
      team,
      members: users(5).map((userId) => ({ userId, role: pick(...ROLES) })),
    };
    const task = {
      id,
      projectId: project.id,
      title: 'Quarterly plan',
      confidential: below(4) === 0,
      assigneeId: pick(null, ...USERS),
      createdById: pick(...USERS),
      project,
    };
    return { action: `task:${pick(...VERBS)}`, task };
  });
}

const user = { id: 'ana', tenant: 'acme' };
const view = new PBAC(policy, { catalog: model.catalog }).with({ context: { user } });

export const contenders = {
  'pbac-engine': () => {
    const me = model.for(view);
    return { decide: ({ action, task }) => me.can(action, task) };
  },
  '`evaluate` on the same request': () => ({
    revive: ({ action, task }) => model.request(action, task),
    decide: (request) => view.evaluate(request),
  }),
  '`evaluate` on a request written by hand, which checks nothing': () => ({
    decide: ({ action, task }) => {
      const { project } = task;
      const context = { task, project, team: project.team ?? { members: [] } };
      return view.evaluate({ action, resource: `task/${task.id}`, context });
    },
  }),
};
