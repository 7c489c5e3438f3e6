// Checks the definition of one resource, and fills in its defaults.
import { foldCase, isRecord } from '../../../conditions/values.js';
import type { PolicyCondition } from '../../policy/document.js';
import { checkOptionNames } from '../../policy/options.js';
import { describe, didYouMean, quote } from '../../policy/wording.js';
import type {
  ActionSettings,
  ManyRelation,
  OneRelation,
  ResourceDefinition,
} from '../definition.js';
import { readAttributes, type Attribute } from './attribute.js';
import { checkName, inWords, readText } from './names.js';

export interface Resource {
  readonly name: string;
  readonly label: string;
  readonly table: string | undefined;
  /** `undefined` if the resource has no records. */
  readonly id: Attribute | undefined;
  readonly tenant: Attribute | undefined;
  readonly isSharedByTenants: boolean;
  readonly attributes: readonly Attribute[];
  readonly lists: readonly ToMany[];
  readonly links: readonly ToOne[];
  /** What a context holds in place of a record that is `null`: no values, and no members. */
  readonly nothing: Readonly<Record<string, unknown>>;
  readonly fields: readonly string[];
  readonly actions: readonly ResourceAction[];
  readonly conditions: Readonly<Record<string, PolicyCondition>>;
}

export interface ToMany {
  readonly name: string;
  readonly label: string;
  readonly attributes: readonly Attribute[];
  readonly table: string | undefined;
  readonly on: string | undefined;
}

export interface ToOne {
  readonly name: string;
  readonly label: string | undefined;
  readonly target: string;
  /** The first part of its keys. */
  readonly head: string;
  /** The foreign key. With Mongoose's `ref`, it may be the relation's own name. */
  readonly by: string;
  readonly isOptional: boolean;
  readonly isParent: boolean;
}

export interface ResourceAction {
  /** With the resource's name, as in `task:read`. */
  readonly name: string;
  readonly label: string;
  readonly kind: ActionSettings['kind'];
}

const SETTINGS = [
  'label',
  'actions',
  'attributes',
  'id',
  'tenant',
  'parent',
  'relations',
  'fields',
  'conditions',
  'table',
];
const ID_TYPES = ['string', 'integer', 'uuid', 'objectId'];
const KINDS: readonly unknown[] = [undefined, 'read', 'create', 'no-record'];
const KINDS_BY_NAME = new Map<string, ActionSettings['kind']>([
  ['read', 'read'],
  ['view', 'read'],
  ['create', 'create'],
]);

export const faultIn = (resource: string, text: string): TypeError =>
  new TypeError(`The resource ${quote(resource)} ${text}`);

/** Whether policies may decide who sees its records. An action of no kind may be one that reads. */
export function hasOwnRules({ actions }: Resource): boolean {
  return actions.some(({ kind }) => kind === 'read' || kind === undefined);
}

export function readResource(name: string, definition: ResourceDefinition): Resource {
  checkOptionNames(definition, SETTINGS, 'resource setting');
  const { relations = {}, conditions = {} } = definition;
  if (!isRecord(relations) || !isRecord(conditions))
    throw faultIn(name, 'needs objects in "relations" and "conditions".');
  const attributes = readAttributes(definition.attributes ?? {}, name);
  const hasRecords = attributes.length > 0;
  const needless = ['id', 'tenant', 'parent', 'relations', 'fields'].find(
    (setting) => !hasRecords && setting in definition,
  );
  if (needless) throw faultIn(name, `has "${needless}", so it needs "attributes" with an id.`);

  const id = hasRecords ? idAmong(attributes, name, 'id', definition.id ?? 'id') : undefined;
  if (id?.isOptional) throw faultIn(name, `cannot have an id that may be null.`);
  const lists = Object.entries(relations).flatMap(([relation, given]) =>
    isRecord(given) && 'many' in given ? readToMany(name, relation, given as ManyRelation) : [],
  );
  const links = readLinks(name, definition, attributes);
  const fields =
    definition.fields === undefined
      ? attributes.map((one) => one.name)
      : readFields(name, definition.fields);
  const names = [...attributes, ...lists, ...links].map((part) => foldCase(part.name));
  const twice = names.find((one, at) => names.indexOf(one) < at);
  if (twice) throw faultIn(name, `has the name ${quote(twice)} twice: letter case is ignored.`);
  return {
    name,
    label: readText(definition.label, 'A "label"') ?? inWords(name),
    table: readText(definition.table, 'A "table"'),
    id,
    // `tenant: undefined`, as from a misspelt constant, must not switch the check off.
    tenant:
      'tenant' in definition && definition.tenant !== false
        ? idAmong(attributes, name, 'tenant', definition.tenant)
        : undefined,
    isSharedByTenants: definition.tenant === false,
    attributes,
    lists,
    links,
    nothing: Object.freeze({
      ...Object.fromEntries(attributes.map((one) => [one.name, null])),
      ...Object.fromEntries(lists.map((one) => [one.name, Object.freeze([])])),
    }),
    fields,
    actions: readActions(name, definition.actions ?? [], hasRecords),
    conditions,
  };
}

function idAmong(
  attributes: readonly Attribute[],
  resource: string,
  setting: string,
  wanted: unknown,
): Attribute {
  const found = attributes.find(({ name }) => name === wanted);
  if (found && ID_TYPES.includes(found.type) && !found.isList) return found;
  const names = attributes.map(({ name }) => name);
  const hint = found
    ? ` Its type must be one of ${ID_TYPES.join(', ')}.`
    : didYouMean(String(wanted), names);
  throw faultIn(resource, `needs the attribute ${describe(wanted)} as its "${setting}".${hint}`);
}

function readToMany(resource: string, name: string, given: ManyRelation): ToMany {
  checkName(name, `A relation of ${quote(resource)}`);
  checkOptionNames(given, ['many', 'label', 'table', 'on'], 'relation setting');
  const attributes = readAttributes(given.many, `${resource}.${name}`);
  if (attributes.length === 0)
    throw faultIn(resource, `needs the attributes of a member in "${name}.many".`);
  return {
    name,
    label: readText(given.label, 'A "label"') ?? inWords(name),
    attributes,
    table: readText(given.table, 'A "table"'),
    on: readText(given.on, 'An "on"'),
  };
}

/** The parent is a to-one relation too. It comes first. */
function readLinks(
  resource: string,
  definition: ResourceDefinition,
  attributes: readonly Attribute[],
): ToOne[] {
  const { relations = {}, parent } = definition;
  if ('parent' in definition && (typeof parent !== 'string' || parent === ''))
    throw faultIn(resource, 'needs the name of a resource in "parent".');
  const parentName = parent?.replace(/\?$/, '');
  const all = { ...(parent && { [parentName!]: { one: parent } }), ...relations };
  return Object.entries(all).flatMap(([name, given]): ToOne[] => {
    const isParent = name === parentName;
    if (isRecord(given) && 'many' in given && !isParent) return [];
    checkName(name, `A relation of ${quote(resource)}`);
    const { one, by = `${name}Id`, as, label } = (given ?? {}) as OneRelation;
    if (typeof one !== 'string')
      throw faultIn(
        resource,
        `needs { one: resource } or { many: attributes } for ${quote(name)}.`,
      );
    checkOptionNames(given, ['one', 'by', 'as', 'label'], 'relation setting');
    const target = one.replace(/\?$/, '');
    const head = as ?? (isParent ? target : name);
    checkName(by, `The foreign key of ${quote(`${resource}.${name}`)}`);
    checkName(head, `The "as" of ${quote(`${resource}.${name}`)}`);
    const foreignKey = attributes.find((attribute) => attribute.name === by);
    const isMarked = one !== target || (isParent && parent !== parentName);
    if (isMarked && foreignKey && !foreignKey.isOptional)
      throw faultIn(resource, `says that ${quote(name)} may be null, but ${quote(by)} may not.`);
    const isOptional = isMarked || foreignKey?.isOptional === true;
    return [{ name, label: readText(label, 'A "label"'), target, head, by, isOptional, isParent }];
  });
}

function readFields(resource: string, given: unknown): string[] {
  if (!Array.isArray(given) || given.length === 0)
    throw faultIn(resource, 'needs a list of names in "fields".');
  return Array.from(given as unknown[], (field) => {
    for (const name of typeof field === 'string' ? field.split('.') : [field])
      checkName(name, `A field of ${quote(resource)}`);
    return field as string;
  });
}

function readActions(
  resource: string,
  given: NonNullable<ResourceDefinition['actions']>,
  hasRecords: boolean,
): ResourceAction[] {
  if (typeof given !== 'object') throw faultIn(resource, 'needs a list or an object in "actions".');
  const entries: [unknown, ActionSettings][] = Array.isArray(given)
    ? Array.from(given as unknown[], (name) => [name, {}])
    : Object.entries(given as Record<string, ActionSettings>);
  return entries.map(([name, settings]) => {
    if (typeof name !== 'string' || !/^[\p{L}\d_.-]+$/u.test(name))
      throw faultIn(
        resource,
        `has the action ${describe(name)}. Write a plain name, such as "read".`,
      );
    checkOptionNames(settings, ['label', 'kind'], 'action setting');
    if (!KINDS.includes(settings.kind))
      throw faultIn(resource, `needs read, create or no-record as the "kind" of ${quote(name)}.`);
    return {
      name: `${resource}:${name}`,
      label: readText(settings.label, 'A "label"') ?? inWords(name),
      kind: hasRecords ? (settings.kind ?? KINDS_BY_NAME.get(name)) : 'no-record',
    };
  });
}
