import type { PolicyCondition, PolicyDocument } from '../policy/document.js';
import type { AccessRequest } from '../engine/request.js';
import { refuseOptions } from '../policy/no-options.js';
import { describe, didYouMean, quote } from '../policy/wording.js';
import type { ListQuery } from '../review/lists/list-query.js';
import type { Catalog } from '../validate/catalog.js';
import { CallerAccess } from './access.js';
import { catalogOf } from './catalog.js';
import type { ModelDefinition } from './definition.js';
import { includeFor } from './include.js';
import { listQueryOf } from './lists.js';
import { policyMaker } from './policy.js';
import { Requests } from './requests.js';
import { Schema } from './schema/schema.js';

/** `Model` in `types/` documents these members, with the types that a definition gives them. */
export interface UntypedModel {
  readonly catalog: Catalog;
  readonly operators: Schema['operators'];
  policy(statements: unknown): PolicyDocument;
  condition(resource: string, name: string): PolicyCondition;
  for(pbac: unknown, context?: unknown): CallerAccess;
  request(action: string, record?: unknown, field?: string): AccessRequest;
  include(resource: string, style?: string): object;
  lists(backEnd: ListQuery['backEnd'], actions?: readonly string[]): ListQuery[];
}

export function createModel(definition: ModelDefinition): UntypedModel {
  const schema = new Schema(definition);
  const catalog = catalogOf(schema);
  const requests = new Requests(schema);
  const { operators } = schema;
  const makePolicy = policyMaker(schema, catalog);
  checkConditions(schema, makePolicy);
  const reads = [...schema.actions.values()].filter(({ kind }) => kind === 'read');

  const model: UntypedModel = {
    catalog,
    operators,
    policy(statements, ...extra: []) {
      refuseOptions(extra);
      return makePolicy(statements);
    },
    condition(resource, name) {
      const { conditions = {} } = catalog.resources![schema.reach(resource).head]!;
      if (Object.hasOwn(conditions, name)) return conditions[name]!;
      throw new TypeError(
        `The ${resource} has no condition ${describe(name)}.${didYouMean(String(name), Object.keys(conditions))}`,
      );
    },
    for(pbac, context, ...extra: []) {
      refuseOptions(extra);
      return new CallerAccess(requests, pbac, context);
    },
    request: (action, record, field) => requests.build(action, record, field),
    include: (resource, style) => includeFor(schema, resource, style),
    lists: (backEnd, actions) =>
      (actions?.map((name) => schema.action(name)) ?? reads).map((action) => ({
        ...listQueryOf(schema, action),
        backEnd,
      })),
  };
  return Object.freeze(model);
}

/** Each named condition must be valid in a statement on its resource. */
function checkConditions({ reaches }: Schema, makePolicy: UntypedModel['policy']): void {
  for (const [name, { resource }] of reaches) {
    for (const [label, Condition] of Object.entries(resource.conditions)) {
      try {
        const Action = resource.actions.length > 0 ? `${name}:*` : '*';
        makePolicy({ Effect: 'Deny', Action, Condition });
      } catch (cause) {
        const fault = (cause as Error).message;
        throw new TypeError(
          `The condition ${quote(label)} of ${quote(name)} is not valid. ${fault}`,
          { cause },
        );
      }
    }
  }
}
