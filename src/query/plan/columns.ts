import { foldCase, isRecord } from '../../../conditions/values.js';
import { kindOf } from '../../../conditions/value-kind.js';
import type { Engine } from '../../create-engine.js';
import { Budget, type Limits } from '../../policy/limits.js';
import { checkOptionNames, readFlag } from '../../policy/options.js';
import type { Template } from '../../policy/template.js';
import { quote } from '../../policy/wording.js';
import { catalogIndex } from '../../validate/catalog.js';
import {
  KEY_TYPES,
  splitKeyType,
  type KeyIndex,
  type KeyType,
  type KnownKey,
} from '../../validate/catalog-keys.js';
import {
  isName,
  type Column,
  type ColumnFacts,
  type Join,
  type ObjectList,
  type Storage,
} from '../tree.js';
import type { Expectation } from './row-states.js';

/** Where the rows keep one context key. */
export interface ColumnDefinition extends ColumnFacts {
  /** The column's name. In MongoDB and Prisma, a dotted path. */
  readonly column: string;
  /** Default: the catalog's type for the key. */
  readonly type?: KeyType | undefined;
  /** The table or alias that qualifies the column in SQL. */
  readonly table?: string | undefined;
  /** A narrower type in the database: `integer` for a number, `uuid` or `objectId` for a string. */
  readonly storedAs?: Storage | undefined;
  readonly members?: undefined;
}

/** Where the rows keep a list of objects: a relation, or an array in a document. */
export interface ListDefinition {
  /** The field that holds the list. SQL needs only `join`. */
  readonly column?: string | undefined;
  readonly join?: Join | undefined;
  /** No list is longer than `limits.requestList`, so no filter counts. */
  readonly alwaysReadable?: boolean | undefined;
  /** Where a member keeps each of its keys. */
  readonly members: Readonly<Record<string, ColumnDefinition | ListDefinition>>;
}

/** Under this key, a definition holds what only a model knows. */
export const FROM_MODEL = Symbol('pbac-engine.fromModel');

export interface FromModel<Place extends Column | ObjectList> {
  readonly [FROM_MODEL]?: {
    readonly sql: NonNullable<Place['sql']>;
    readonly expected: Expectation;
  };
}

/** A checked definition. */
export type Mapping = { readonly expected?: Expectation | undefined } & (
  | { readonly column: Column; readonly list?: undefined; readonly members?: undefined }
  | {
      readonly column?: undefined;
      readonly list: Omit<ObjectList, 'depth'>;
      readonly members: Mappings;
    }
);

/** By case-folded key. */
export type Mappings = ReadonlyMap<string, Mapping>;

const STORED_TYPES = new Map<unknown, string>([
  ['integer', 'number'],
  ['uuid', 'string'],
  ['objectId', 'string'],
]);

const FLAGS = ['alwaysReadable', 'notNull', 'exactCollation'] as const;
const SETTINGS = ['column', 'type', 'table', 'storedAs', 'members', 'enum', 'epoch', ...FLAGS];

export function readColumns(
  definitions: unknown,
  resource: Template,
  { catalog, limits }: Engine,
): Mappings {
  const inResource = resource.flatMap((part) =>
    part.text === undefined ? foldCase(part.key.name) : [],
  );
  return readMappings(
    definitions,
    '"columns"',
    catalog && catalogIndex(catalog).keys,
    limits,
    inResource,
  );
}

function readMappings(
  definitions: unknown,
  holder: string,
  catalog: KeyIndex | undefined,
  limits: Limits,
  inResource: readonly string[] = [],
): Mappings {
  if (kindOf(definitions) !== 'record')
    throw new TypeError(`${holder} must be an object of columns by context key.`);
  const mappings = new Map<string, Mapping>();
  for (const [key, definition] of Object.entries(definitions as Record<string, unknown>)) {
    if (mappings.has(foldCase(key)))
      throw new TypeError(`${holder} has the key ${quote(key)} twice: letter case is ignored.`);
    if (!isRecord(definition)) throw faultIn(key, 'must be an object such as { column, type }.');
    const known = catalog?.find(key, new Budget(Infinity));
    const mapping =
      definition.members === undefined
        ? readColumn(key, definition, known, limits)
        : readList(key, definition, known, limits);
    // The key that was meant would be absent, which disarms a Deny.
    if (catalog && !known && !inResource.includes(foldCase(key)))
      throw new TypeError(
        `The column's key ${quote(key)} is not in the catalog, or in "resource".`,
      );
    mappings.set(foldCase(key), mapping);
  }
  return mappings;
}

function faultIn(key: string, text: string): TypeError {
  return new TypeError(`The column for ${quote(key)} ${text}`);
}

function readColumn(
  key: string,
  definition: object,
  known: KnownKey | undefined,
  limits: Limits,
): Mapping {
  const fault = (text: string) => faultIn(key, text);
  checkOptionNames(definition, SETTINGS, 'column setting');
  const {
    column: name,
    type = known?.type,
    table,
    storedAs,
  } = definition as Partial<ColumnDefinition>;
  if (known?.members)
    throw fault('needs "members", since the catalog says that it is a list of objects.');
  if (!isName(name)) throw fault('needs a name in "column".');
  if (table !== undefined && !isName(table)) throw fault('needs a name in "table", or none.');
  if (type === undefined) throw fault('needs a "type", since no catalog gives one.');
  if (!KEY_TYPES.includes(type)) throw fault(`has an unknown type. Use ${KEY_TYPES.join(', ')}.`);
  if (known && type !== known.type)
    throw fault(`has the type ${type}, but the catalog says ${known.type}.`);
  if (storedAs !== undefined && STORED_TYPES.get(storedAs) !== splitKeyType(type).member)
    throw fault('has a wrong "storedAs". Use integer for a number, uuid or objectId for a string.');
  const column = { name, type, ...(table && { table }), ...(storedAs && { storedAs }) };
  const { sql, expected } = (definition as FromModel<Column>)[FROM_MODEL] ?? {};
  const facts = readFacts(key, definition, column);
  return { column: withLimits({ ...column, ...facts, ...(sql && { sql }) }, limits), expected };
}

function readFacts(key: string, given: ColumnFacts, { type, storedAs }: Column): ColumnFacts {
  const { member } = splitKeyType(type);
  const { enum: values, epoch } = given;
  const facts: { -readonly [Name in keyof ColumnFacts]: ColumnFacts[Name] } = {};
  for (const flag of FLAGS)
    if (given[flag] !== undefined) facts[flag] = readFlag(given[flag], flag);
  if (epoch !== undefined) {
    if (member !== 'date' || (epoch !== 'seconds' && epoch !== 'milliseconds'))
      throw faultIn(key, 'has a wrong "epoch". Use seconds or milliseconds, for a date.');
    facts.epoch = epoch;
  }
  if (values !== undefined) {
    const isList = Array.isArray(values) && values.length > 0 && values.every(isName);
    if (member !== 'string' || storedAs || !isList)
      throw faultIn(key, 'has a wrong "enum". Use a list of strings, for a string.');
    facts.enum = [...values];
  }
  return facts;
}

function readList(
  key: string,
  definition: Record<string, unknown>,
  known: KnownKey | undefined,
  limits: Limits,
): Mapping {
  checkOptionNames(definition, ['column', 'join', 'members', 'alwaysReadable'], 'list setting');
  const isShort = readFlag(definition.alwaysReadable, 'alwaysReadable');
  const join = definition.join === undefined ? undefined : readJoin(key, definition.join);
  const { column: name = join?.table, members } = definition;
  if (!isName(name)) throw faultIn(key, 'needs a name in "column", or a "join".');
  if (known?.type) throw faultIn(key, `has "members", but the catalog says ${known.type}.`);
  const { sql, expected } = (definition as FromModel<ObjectList>)[FROM_MODEL] ?? {};
  return {
    expected,
    list: {
      name,
      ...(sql && { sql }),
      ...(join && { join }),
      ...(!isShort && limits.requestList < Infinity && { maxMembers: limits.requestList }),
    },
    members: readMappings(members, `The "members" of ${quote(key)}`, known?.members, limits),
  };
}

function readJoin(key: string, join: unknown): Join {
  checkOptionNames(join, ['table', 'on', 'to'], 'join setting');
  const { table, on, to } = join as Partial<Join>;
  if (!isName(table) || !isName(on) || !isName(to?.table) || !isName(to.column))
    throw faultIn(
      key,
      "needs a join such as { table: 'shares', on: 'doc_id', to: { table: 'docs', column: 'id' } }.",
    );
  return { table, on, to: { table: to.table, column: to.column } };
}

function withLimits(column: Column, { requestString, requestList }: Limits): Column {
  if (column.alwaysReadable) return column;
  const { member, isList } = splitKeyType(column.type);
  const isFreeText = (member === 'string' || member === 'arn') && !column.storedAs;
  return {
    ...column,
    ...(isFreeText && requestString < Infinity && { maxLength: requestString }),
    ...(isList && requestList < Infinity && { maxMembers: requestList }),
  };
}
