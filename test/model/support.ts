import { expect } from 'vitest';
import { AccessDeniedError } from '../../src/index.js';
import { defineModel } from '../../src/model/index.js';
import { PBAC } from '../../src/pbac.js';

export const definition = {
  context: { user: { teams: 'string[]', manager: 'string?' } },
  resources: {
    billing: { actions: ['view'] },
    team: {
      tenant: 'orgId',
      attributes: { id: 'string', orgId: 'string' },
      relations: { members: { many: { userId: 'string' } } },
    },
    project: {
      tenant: 'orgId',
      actions: ['read', 'create', 'update'],
      attributes: { id: 'string', orgId: 'string', archived: 'boolean', teamId: 'string?' },
      relations: {
        team: { one: 'team' },
        members: { many: { userId: 'string', role: ['viewer', 'editor'] } },
      },
    },
    task: {
      parent: 'project',
      actions: {
        read: {},
        create: {},
        update: { label: 'edit' },
        delete: {},
        export: { kind: 'no-record' },
      },
      attributes: {
        id: 'integer',
        projectId: 'string',
        confidential: 'boolean',
        assigneeId: { type: 'string?', label: 'assignee' },
      },
      fields: ['id', 'projectId', 'title', 'budget', 'confidential', 'assigneeId', 'dueAt'],
      conditions: { 'assigned to them': { StringEquals: { 'task:assigneeId': '${user:id}' } } },
    },
    comment: {
      parent: 'task',
      actions: ['read', 'delete'],
      attributes: { id: 'integer', authorId: 'string' },
    },
  },
};

export const model = defineModel(definition);

export const ana = { id: 'ana', tenant: 'acme', roles: [], teams: [], manager: null };

export const projectWith = (changes = {}) => ({
  id: 'p',
  orgId: 'acme',
  archived: false,
  teamId: null,
  team: null,
  members: [{ userId: 'ana', role: 'editor' }],
  ...changes,
});

export const taskWith = (changes = {}, project = {}) => ({
  id: 1,
  projectId: projectWith(project).id,
  title: 'Plan',
  budget: 500,
  confidential: false,
  assigneeId: null,
  project: projectWith(project),
  ...changes,
});

export const ALLOW_ALL = { Effect: 'Allow', Action: '*' };
export const allow = (Action, more = {}) => ({ Effect: 'Allow', Action, ...more });
export const denyIf = (Condition, Action = '*') => ({ Effect: 'Deny', Action, Condition });

export const engineOf = (Statement, options = { catalog: model.catalog }) =>
  new PBAC({ Version: '2012-10-17', Statement }, options);

export const accessOf = (statements, user = ana, options = undefined) =>
  model.for(engineOf(statements, options), { user });

/** The error that the call throws. */
export function errorOf(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('The call did not throw.');
}

/** The field that a refused write is blamed on, or else its decision. */
export function refusalOf(run) {
  const error = errorOf(run);
  expect(error).toBeInstanceOf(AccessDeniedError);
  const { field, refusal, decision } = error.explanation;
  return [field, refusal].filter(Boolean).join(': ') || decision;
}
