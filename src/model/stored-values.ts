// What a record holds, in the form in which a caller would write it.
import { isList, isPlain } from '../../conditions/value-kind.js';
import { hasKeys } from '../engine/context.js';
import { readProperty } from '../engine/properties.js';
import { dataOf, hasParts } from '../fields/values.js';
import type { Entry } from '../fields/writes/entries.js';
import { fieldsOf, memberPartsOf } from './fields.js';
import { dataToStore, isDocument, withAllParts } from './mongoose.js';
import { valueAt } from './paths.js';
import type { Reach } from './schema/reach.js';
import type { Resource, ToMany } from './schema/resource.js';

/** The values with which changes are compared. A populated `ref` of Mongoose counts as its id. */
export function storedValuesOf(
  { resource, children }: Reach,
  record: object,
  names: readonly string[],
): Entry[] {
  let whole: object | undefined;
  return names.map((name) => {
    const own = valueAt(record, name);
    const value = hasParts(own) ? (valueAt((whole ??= withAllParts(record)), name) ?? own) : own;
    const target = children.find(({ link }) => link!.name === name)?.resource;
    if (target && hasKeys(own)) return [name, readProperty(own, target.id!.name)];
    const list = resource.lists.find((one) => one.name === name);
    return [name, list && isList(value) ? withoutRowIds(value, list, resource) : value];
  });
}

/** An ORM gives each member an id and its record's id. The caller never sees them, and cannot send them back. */
function withoutRowIds(
  members: Iterable<unknown>,
  { name, on }: ToMany,
  owner: Resource,
): unknown[] {
  const declared = memberPartsOf(owner, name) ?? [];
  const ids = ['id', '_id', `${owner.name}Id`, on].filter((id) => !declared.includes(id!));
  return Array.from(members, (member) => {
    const data = hasKeys(member) ? dataOf(member, '') : member;
    if (!hasKeys(data) || !(isPlain(data) || data === member)) return member;
    return Object.fromEntries(Object.entries(data).filter(([part]) => !ids.includes(part)));
  });
}

/** The fields that a draft sets. A relation sets its foreign key, even if the draft does not repeat that. */
export function fieldsSetBy(draft: object, reach: Reach): Entry[] {
  const { id, links } = reach.resource;
  const isRelation = (field: string) =>
    links.some(({ name, by }) => name === field && by !== field);
  const data = dataToStore(draft);
  return [...fieldsOf(reach.resource).names]
    .filter((field) => field !== id!.name && !isRelation(field))
    .map((field) => {
      const relation = links.find(({ by }) => by === field)?.name;
      const own = relation === field ? undefined : readProperty(data, field);
      if (
        relation !== undefined &&
        (own === undefined || (own === null && readProperty(draft, relation)))
      )
        return [field, storedValuesOf(reach, draft, [relation])[0]![1]];
      // Mongoose has given the members their ids. In any other draft, the caller may have.
      return isDocument(draft) ? storedValuesOf(reach, data, [field])[0]! : [field, own];
    });
}
