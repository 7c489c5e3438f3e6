// The record as it will be after a write, with the relations that its new foreign keys point to.
import { isList } from '../../conditions/value-kind.js';
import { hasKeys } from '../engine/context.js';
import { readProperty } from '../engine/properties.js';
import type { Entry } from '../fields/writes/entries.js';
import { checkOptionNames } from '../policy/options.js';
import { quote } from '../policy/wording.js';
import type { Attribute } from './schema/attribute.js';
import { tenantedIn, type Reach } from './schema/reach.js';
import type { Resource } from './schema/resource.js';
import type { Schema } from './schema/schema.js';
import { textOfId, WRONG_TYPE } from './values.js';

export interface ChangedRecord {
  readonly record: object;
  /** For each foreign key that the write sets, beside the parent's: the tenant of the record that it names. */
  readonly linkedTenants: readonly (readonly [foreignKey: string, tenant: string | null])[];
}

const DAY_OR_INSTANT = /^\d{4}-\d\d-\d\d(?:$|[T ].*(?:Z|[+-]\d\d:?\d\d)$)/;

/**
 * `related` holds the new targets of to-one relations. They are not taken from the changes, which
 * come from the caller and could hold a made-up parent.
 */
export function changedRecord(
  schema: Schema,
  { resource, children }: Reach,
  old: object,
  changes: readonly Entry[],
  related: object,
  isNew: boolean,
): ChangedRecord {
  const relations = resource.links.map(({ name }) => name);
  checkOptionNames(related, relations, 'relation');
  const changed = new Map(changes);
  const record: Record<string, unknown> = {};
  for (const { name } of [...resource.attributes, ...resource.lists])
    record[name] = changed.has(name) ? changed.get(name) : readProperty(old, name);
  for (const attribute of resource.attributes) {
    const { name } = attribute;
    if (changed.has(name) && isAmbiguousDate(attribute, record[name])) record[name] = WRONG_TYPE;
  }

  const linkedTenants: [string, string | null][] = [];
  for (const { link, resource: target } of children) {
    const { name, by, isParent } = link!;
    const isMoved = changed.has(by);
    const key = isMoved ? changed.get(by) : readProperty(old, by);
    const [stored, given] = [readProperty(old, name), readProperty(related, name)];
    // A stored record keeps its relation, unless the write sets the foreign key.
    const loaded = isNew ? (given ?? stored) : isMoved ? given : stored;
    const next = isMoved && key === null ? null : loaded;
    const wantedId = isMoved ? textOfId(key) : idOf(next, target);
    if (given != null && next !== null && !hasId(given, target, wantedId))
      throw new TypeError(
        `The given ${quote(name)} is not the ${target.name} that ${quote(by)} names.`,
      );
    if (isMoved && key !== null && given === null)
      throw new TypeError(
        `The write sets ${quote(by)}, but the given ${quote(name)} is null. If no such ${target.name} exists, refuse the request before this check.`,
      );
    if (isMoved && key !== null && !hasId(next, target, wantedId))
      throw new TypeError(
        `The write sets ${quote(by)}, so it needs the ${target.name} that this names. Load it, and pass { ${name} } after the changes.`,
      );
    record[by] = key;
    record[name] = next;
    if (isMoved && !isParent && hasKeys(next)) {
      const tenant = tenantOf(next, schema.reach(target.name), name);
      if (tenant !== undefined) linkedTenants.push([by, tenant]);
    }
  }
  return { record, linkedTenants };
}

/** The tenant of a linked record, which may be its parent's. `undefined` if its resource has no tenants. */
function tenantOf(record: object, reach: Reach, relation: string): string | null | undefined {
  const owner = tenantedIn(reach).find(({ mayBeNull }) => !mayBeNull);
  if (!owner) return undefined;
  const path = [...owner.path, owner.resource.tenant!.name];
  const tenant = path.reduce<unknown>(
    (holder, name) => (hasKeys(holder) ? readProperty(holder, name) : undefined),
    record,
  );
  if (tenant !== undefined) return textOfId(tenant) ?? null;
  throw new TypeError(
    `The write needs the tenant of the given ${quote(relation)}. Load it with its ${quote(path.join('.'))}.`,
  );
}

/** An ORM may read a number in another unit, or a time in another zone, and store another date than was checked. */
function isAmbiguousDate({ type, epoch }: Attribute, value: unknown): boolean {
  const isAmbiguous = (one: unknown) =>
    typeof one === 'string' ? !DAY_OR_INSTANT.test(one) : typeof one !== 'object' && !epoch;
  return (
    type === 'date' &&
    value !== undefined &&
    (isList(value) ? [...value] : [value]).some(isAmbiguous)
  );
}

function idOf(record: unknown, { id }: Resource): string | undefined {
  return hasKeys(record) ? textOfId(readProperty(record, id!.name)) : undefined;
}

function hasId(record: unknown, resource: Resource, id: string | undefined): boolean {
  return id !== undefined && idOf(record, resource) === id;
}
