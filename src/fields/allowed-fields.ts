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
  return wholeFields(new RecordAccess(pbac, request), fields, options);
}

/** Like `allowedFields`, with lazy context entries as in `evaluateAsync`. */
export async function allowedFieldsAsync<Action extends string, Field extends string>(
  pbac: PBAC<Action>,
  request: RecordRequest<NoInfer<Action>>,
  fields: Iterable<Field>,
  options: FieldShape = {},
): Promise<Field[]> {
  const access = new RecordAccess(pbac, request);
  await access.load();
  return wholeFields(access, fields, options);
}

function wholeFields<Field extends string>(
  access: RecordAccess,
  fields: Iterable<Field>,
  options: FieldShape,
): Field[] {
  const asked = readNames(fields, 'The fields');
  checkOptionNames(options, SHAPE_OPTIONS);
  const reader = new KeyReader(access, readShape(options));
  const isWhole = (field: Field) => reader.objection(reader.read(ROOT, field), true) === undefined;
  return access.decide((isAllowed) => (isAllowed ? asked.filter(isWhole) : [])) ?? [];
}
