import { quote } from '../../policy/wording.js';
import { storableValues } from '../int64.js';
import { QueryError } from '../query-error.js';
import { isListColumn, type Column, type Test, type ValueTestOf } from '../tree.js';

export type Filter = Record<string, unknown>;
export type MakeObjectId = ((hex: string) => unknown) | undefined;

export function pathOf({ name }: Column): string {
  // A part in digits would be a position in a filter, and a name in an expression.
  if (name.split('.').some((part) => /^(?:\$|\d*$|__proto__$)/.test(part)))
    throw new TypeError(`The column ${quote(name)} is not a path of plain field names.`);
  return name;
}

/** The BSON types that can be read as the column's type. */
export function bsonTypesOf(column: Column, { statement }: Test): string[] {
  if (isListColumn(column)) return ['array'];
  if (column.storedAs === 'objectId') return ['objectId'];
  // A driver gives a decimal as an object, which the engine cannot read.
  if (column.type === 'number') return ['double', 'int', 'long'];
  if (column.type === 'ip' || column.type === 'binary')
    throw new QueryError(`MongoDB filters cannot test the type ${column.type}.`, statement);
  return [column.type === 'boolean' ? 'bool' : column.type === 'date' ? 'date' : 'string'];
}

/** The least and greatest readable value. NaN lies within no range. */
export function rangeOf({ type }: Column): readonly [unknown, unknown] | undefined {
  if (type === 'number') return [-Number.MAX_VALUE, Number.MAX_VALUE];
  return type === 'date' ? [new Date(-8.64e15), new Date(8.64e15)] : undefined;
}

export function valuesOf({ column, values }: ValueTestOf<'in'>, objectId: MakeObjectId): unknown[] {
  if (column.storedAs === 'objectId') return values.map((hex) => objectId!(hex as string));
  return storableValues(values);
}
