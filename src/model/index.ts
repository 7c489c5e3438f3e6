import { refuseOptions } from '../policy/no-options.js';
import { createModel, type UntypedModel } from './create-model.js';
import type { ModelDefinition } from './definition.js';

export function defineModel(definition: ModelDefinition, ...extra: []): UntypedModel {
  refuseOptions(extra);
  return createModel(definition);
}
