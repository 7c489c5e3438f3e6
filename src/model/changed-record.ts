// The record as it will be after a write, with the relations that its new foreign keys point to.
import { hasKeys } from '../engine/context.js';
import { readProperty } from '../engine/properties.js';
import type { Entry } from '../fields/writes/entries.js';
import type { Mark } from '../engine/model-mark.js';
import { checkOptionNames } from '../policy/options.js';
import { quote } from '../policy/wording.js';
import type { Reach } from './schema/reach.js';
import type { Resource } from './schema/resource.js';
import { textOfId } from './values.js';

export interface ChangedRecord {
  readonly record: object;
  /** The tenants of the records that the write links to, beside its parent. */
  readonly linkedTenants: Mark['tenants'];
}

/**
 * `related` holds the new targets of to-one relations. They are not taken from the changes, which
 * come from the caller and could hold a made-up parent.
 */
export function changedRecord(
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

  const linkedTenants: (string | null)[] = [];
  for (const { link, resource: target } of children) {
    const { name, by, isParent } = link!;
    const isMoved = changed.has(by);
    const key = isMoved ? changed.get(by) : readProperty(old, by);
    const [stored, given] = [readProperty(old, name), readProperty(related, name)];
    // Unless its foreign key changes, a stored record keeps its relation.
    const loaded = isMoved || isNew ? (given ?? stored) : stored;
    const next = isMoved && key === null ? null : loaded;
    const wantedId = isMoved ? textOfId(key) : idOf(next, target);
    if (given != null && next !== null && !hasId(given, target, wantedId))
      throw new TypeError(
        `The given ${quote(name)} is not the ${target.name} that ${quote(by)} names.`,
      );
    if (isMoved && key !== null && !hasId(next, target, wantedId))
      throw new TypeError(
        `The write sets ${quote(by)}, so it needs the ${target.name} that this names. Load it, and pass { ${name} } after the changes.`,
      );
    record[by] = key;
    record[name] = next;
    if ((isMoved || isNew) && !isParent && target.tenant && next != null)
      linkedTenants.push(textOfId(readProperty(next, target.tenant.name)) ?? null);
  }
  return { record, linkedTenants };
}

function idOf(record: unknown, { id }: Resource): string | undefined {
  return hasKeys(record) ? textOfId(readProperty(record, id!.name)) : undefined;
}

function hasId(record: unknown, resource: Resource, id: string | undefined): boolean {
  return id !== undefined && idOf(record, resource) === id;
}
