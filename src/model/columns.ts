// Where a database keeps each key of a resource. One description serves Prisma, SQL and MongoDB.
import {
  FROM_MODEL,
  type ColumnDefinition,
  type FromModel,
  type ListDefinition,
} from '../query/plan/columns.js';
import { and, not, or, present } from '../query/plan/formulas.js';
import type { Expectation } from '../query/plan/row-states.js';
import type { Column, Link, ObjectList, Storage } from '../query/tree.js';
import type { KeyType } from '../validate/catalog-keys.js';
import { keyTypeOf } from './catalog.js';
import type { Attribute } from './schema/attribute.js';
import { capitalized, columnNameOf, singular } from './schema/names.js';
import type { Reach } from './schema/reach.js';
import type { Resource, ToMany } from './schema/resource.js';
import type { Schema } from './schema/schema.js';

export type Columns = Record<string, ColumnDefinition | ListDefinition>;

/** One record among those that a row reaches. */
interface Place extends Omit<Expectation, 'isOptional'> {
  /** The start of the paths of its fields, such as `project.team.`. */
  readonly prefix: string;
  readonly via: readonly Link[];
}

const ROW: Place = { prefix: '', via: [], hasNoHolder: false, hasHolder: true };
const STORAGES: readonly string[] = ['integer', 'uuid', 'objectId'];

export function tableOf({ naming }: Schema, { name, table }: Resource): string {
  return table ?? naming.table(name);
}

export function columnsOf(schema: Schema, reach: Reach, place = ROW): Columns {
  const { head, resource, children } = reach;
  const columns: Columns = {};
  for (const attribute of resource.attributes)
    columns[`${head}:${attribute.name}`] = definitionOf(schema, attribute, place);
  for (const list of resource.lists)
    columns[`${head}:${list.name}`] = listOf(schema, list, resource, place);
  for (const child of children)
    Object.assign(columns, columnsOf(schema, child, placeOf(schema, child, resource, place)));
  return columns;
}

function definitionOf(
  schema: Schema,
  attribute: Attribute,
  { prefix, via, hasNoHolder, hasHolder }: Place,
): ColumnDefinition & FromModel<Column> {
  const { name, type, isOptional, values, epoch } = attribute;
  return {
    column: prefix + name,
    type: keyTypeOf(attribute).replace('integer', 'number') as KeyType,
    storedAs: STORAGES.includes(type) ? (type as Storage) : undefined,
    notNull: !isOptional,
    enum: values,
    epoch,
    exactCollation: schema.exactCollation,
    [FROM_MODEL]: {
      sql: { name: columnNameOf(schema.naming, attribute), via },
      expected: { hasNoHolder, hasHolder, isOptional },
    },
  };
}

function listOf(
  schema: Schema,
  { name, attributes, table, on }: ToMany,
  owner: Resource,
  { prefix, via, hasNoHolder, hasHolder }: Place,
): ListDefinition & FromModel<ObjectList> {
  const { naming } = schema;
  const link: Link = {
    path: prefix + name,
    table: table ?? naming.table(owner.name + capitalized(singular(name))),
    on: on ?? naming.column(`${owner.name}Id`),
    from: columnNameOf(schema.naming, owner.id!),
  };
  return {
    column: link.path,
    members: Object.fromEntries(
      attributes.map((one) => [one.name, definitionOf(schema, one, ROW)]),
    ),
    [FROM_MODEL]: { sql: { via, link }, expected: { hasNoHolder, hasHolder, isOptional: false } },
  };
}

function placeOf(schema: Schema, { link, resource }: Reach, holder: Resource, from: Place): Place {
  const { name, by, isOptional } = link!;
  const id = resource.id!;
  const declared = holder.attributes.find((attribute) => attribute.name === by);
  const foreignKey = declared ?? { ...id, name: by, column: undefined, isOptional };
  const step: Link = {
    path: from.prefix + name,
    table: tableOf(schema, resource),
    on: columnNameOf(schema.naming, id),
    from: columnNameOf(schema.naming, foreignKey),
  };
  const place = { ...from, prefix: `${step.path}.`, via: [...from.via, step] };
  const hasValue = (attribute: Attribute, at: Place) => {
    const { column, type, notNull, [FROM_MODEL]: facts } = definitionOf(schema, attribute, at);
    return present({ name: column, type: type!, notNull, sql: facts!.sql });
  };
  const hasHolder = hasValue(id, place);
  const pointsSomewhere = by === name ? hasHolder : hasValue(foreignKey, from);
  const isNull = isOptional && and(from.hasHolder, not(pointsSomewhere));
  return { ...place, hasHolder, hasNoHolder: or(from.hasNoHolder, isNull) };
}
