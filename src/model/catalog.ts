import { adminActions } from '../admin/actions.js';
import { USER_KEY } from '../admin/keys.js';
import { defineCatalog, type ActionDefinition, type Catalog } from '../validate/catalog.js';
import type { KeyDefinition, KeyType } from '../validate/catalog-keys.js';
import type { Attribute } from './schema/attribute.js';
import { inWords } from './schema/names.js';
import { allIn, tenantedIn, tenantKeyOf, type Reach } from './schema/reach.js';
import type { Action, Schema } from './schema/schema.js';

type Keys = [string, KeyDefinition][];

/** A `uuid` or an `objectId` is a string to policies. */
export function keyTypeOf({ type, isList }: Attribute): KeyType | 'integer' | 'integer[]' {
  return `${type === 'uuid' || type === 'objectId' ? 'string' : type}${isList ? '[]' : ''}`;
}

export function catalogOf(schema: Schema): Catalog {
  const ofContext = [...schema.context].flatMap(([head, { length }]) =>
    length > 0 ? `${head}:*` : [],
  );
  const ofConsole = Object.entries(adminActions).map(([name, action]) => [
    name,
    { ...action, keys: [...ofContext, USER_KEY] },
  ]);
  const own = Array.from(schema.actions, ([name, action]) => [name, actionOf(action, ofContext)]);
  const resources = Array.from(schema.reaches, ([name, reach]) => {
    const { label, conditions } = reach.resource;
    const parent = reach.children.find(({ isOwner }) => isOwner)?.resource.name;
    return [name, { label, parent, tenantKeys: tenantedIn(reach).map(tenantKeyOf), conditions }];
  });
  return defineCatalog({
    actions: Object.fromEntries([...own, ...ofConsole]) as Catalog['actions'],
    keys: Object.fromEntries([
      ...contextKeysOf(schema),
      ...[...schema.heads.values()].flatMap(recordKeysOf),
      [USER_KEY, { type: 'string', description: 'the user whose access changes' }],
    ]),
    resources: Object.fromEntries(resources) as NonNullable<Catalog['resources']>,
  });
}

function actionOf({ label, kind, reach }: Action, ofContext: readonly string[]): ActionDefinition {
  const { head: resourceType, resource } = reach;
  const shared = { description: label, resourceType };
  if (kind === 'no-record') return { ...shared, resource: resourceType, keys: ofContext };
  const keys = [...allIn(reach).map(({ head }) => `${head}:*`), ...ofContext];
  return { ...shared, resource: `${resourceType}/*`, fields: resource.fields, keys };
}

function keyOf(attribute: Attribute, holder: string): Extract<KeyDefinition, { type: unknown }> {
  const { label, values } = attribute;
  const description = `the ${holder}'s ${label}`;
  return { type: keyTypeOf(attribute), ...(values && { values }), label, description };
}

/** These are `required`, so that they hold in requests that the model has not built, such as the console's. */
function contextKeysOf({ context }: Schema): Keys {
  return [...context].flatMap(([head, attributes]) =>
    attributes.map((attribute): Keys[number] => [
      `${head}:${attribute.name}`,
      {
        ...keyOf(attribute, head === 'req' ? 'request' : inWords(head)),
        required: !attribute.isOptional,
      },
    ]),
  );
}

/** These are not `required`, or a Deny on `*` for archived projects would hold for the billing page too. */
function recordKeysOf({ head, link, resource }: Reach): Keys {
  const holder = link?.label ?? (head === resource.name ? resource.label : inWords(head));
  return [
    ...resource.attributes.map((one): Keys[number] => [`${head}:${one.name}`, keyOf(one, holder)]),
    ...resource.lists.map(({ name, label, attributes }): Keys[number] => [
      `${head}:${name}`,
      {
        members: Object.fromEntries(attributes.map((one) => [one.name, keyOf(one, 'member')])),
        label,
        description: `the ${holder}'s ${label}`,
      },
    ]),
  ];
}
