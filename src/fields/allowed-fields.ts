import type { PBAC } from '../pbac.js';
import { checkOptionNames } from '../policy/options.js';
import { KeyReader, ROOT } from './key-reader.js';
import { RecordAccess, type RecordRequest } from './record-access.js';
import { readNames, readShape, SHAPE_OPTIONS, type FieldShape } from './shape.js';

/**
 * Those of `fields` that are allowed whole, so that nothing beneath them can be denied. It gives
 * none if the record as such is denied, or the work limit is passed.
 *
 * @example
 * allowedFields(pbac, { action: 'user:read' }, ['id', 'name', 'salary']); // ['id', 'name']
 */
export function allowedFields<Action extends string, Field extends string>(
  pbac: PBAC<Action>,
  request: RecordRequest<NoInfer<Action>>,
  fields: Iterable<Field>,
  options: FieldShape = {},
): Field[] {
  const access = new RecordAccess(pbac, request);
  const asked = readNames(fields, 'The fields');
  checkOptionNames(options, SHAPE_OPTIONS);
  const reader = new KeyReader(access, readShape(options));
  const isWhole = (field: Field) => reader.objection(reader.read(ROOT, field), true) === undefined;
  return access.decide((isAllowed) => (isAllowed ? asked.filter(isWhole) : [])) ?? [];
}
