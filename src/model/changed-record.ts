// The record as it will be after a write, with the relations that its new foreign keys point to.
import { readProperty } from '../engine/properties.js';
import type { Entry } from '../fields/writes/entries.js';
import type { Mark } from '../engine/model-mark.js';
import { checkOptionNames } from '../policy/options.js';
import { quote } from '../policy/wording.js';
import type { Reach } from './schema/reach.js';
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
    const idOf = (one: unknown) =>
      typeof one === 'object' && one !== null
        ? textOfId(readProperty(one, target.id!.name))
        : undefined;
    const given = readProperty(related, name);
    // Without a change of the foreign key, the stored record keeps its relation.
    const next =
      isMoved && key === null
        ? null
        : isMoved || isNew
          ? (given ?? readProperty(old, name))
          : readProperty(old, name);
    if (isMoved && key !== null && (textOfId(key) === undefined || textOfId(key) !== idOf(next)))
      throw new TypeError(
        given == null
          ? `The write sets ${quote(by)}, so it needs the ${target.name} that this names. Load it, and pass { ${name} } after the changes.`
          : `The given ${quote(name)} is not the ${target.name} that ${quote(by)} names.`,
      );
    if (!isMoved && given != null && idOf(given) !== idOf(next))
      throw new TypeError(
        `The given ${quote(name)} is not the ${target.name} that ${quote(by)} names.`,
      );
    record[by] = key;
    record[name] = next;
    if ((isMoved || isNew) && !isParent && target.tenant && next != null)
      linkedTenants.push(textOfId(readProperty(next, target.tenant.name)) ?? null);
  }
  return { record, linkedTenants };
}
