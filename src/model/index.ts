import { refuseOptions } from '../policy/no-options.js';
import { createModel } from './create-model.js';
import type { ModelDefinition } from './definition.js';
import type { Accepted, CheckedDefinition } from './types/checked-definition.js';
import type { Model } from './types/model.js';

// A project that imports only this entry point needs this name to declare what `model.policy` gives.
export type { PolicyDocument } from '../policy/document.js';
export type { ModelDefinition } from './definition.js';
export type { Access } from './types/access.js';
export type { ActionOf, Model, RecordOf } from './types/model.js';

/**
 * Defines each resource of an application once. The catalog, the requests, the filters for lists and
 * the types of all calls are derived from it.
 *
 * @param definition - The resources, and the keys of the context. If it is kept in a constant of its
 *   own, mark that `as const`.
 * @throws {TypeError} if the definition is not valid.
 * @example
 * export const model = defineModel({
 *   context: { user: { teams: 'string[]' } },
 *   resources: {
 *     project: {
 *       tenant: 'orgId',
 *       actions: ['read', 'update'],
 *       attributes: { id: 'string', orgId: 'string', archived: 'boolean' },
 *       relations: { members: { many: { userId: 'string', role: ['viewer', 'editor'] } } },
 *     },
 *     task: {
 *       parent: 'project',
 *       actions: ['read', 'create', 'update', 'delete'],
 *       attributes: { id: 'integer', projectId: 'string', assigneeId: 'string?' },
 *       fields: ['id', 'projectId', 'title', 'assigneeId'],
 *     },
 *   },
 * });
 */
export function defineModel<const D extends CheckedDefinition<D>>(
  definition: D,
): Model<Accepted<D>>;
export function defineModel(definition: unknown, ...extra: unknown[]): unknown {
  refuseOptions(extra);
  return createModel(definition as ModelDefinition);
}
