export { allowedFields } from './allowed-fields.js';
export { deniedFields } from './denied-fields.js';
export { filterFields } from './filter-fields.js';

export type { DeniedFieldsOptions } from './denied-fields.js';
export type { Filtered } from './filtered.js';
export type { RecordRequest } from './record-access.js';
export type { FieldShape } from './shape.js';
