import { isList } from '../../conditions/value-kind.js';
import type { BoundEngine } from '../bound-engine.js';
import { hasKeys } from '../engine/context.js';
import { readProperty } from '../engine/properties.js';
import { filterFields, filterRecords } from '../fields/filter-fields.js';
import { toPBAC } from '../pbac.js';
import { fieldsOf, memberPartsOf, withinFields } from './fields.js';
import type { BuiltRequest, Requests } from './requests.js';
import type { Reach } from './schema/reach.js';
import type { Action } from './schema/schema.js';

/** The declared fields that the caller may see, of one record or of each allowed one in a list. */
export function redact(
  view: BoundEngine,
  requests: Requests,
  action: Action,
  given: unknown,
): object {
  const { reach } = action;
  const pbac = toPBAC(withinFields(view, reach.resource));
  const requestsByCopy = new Map<object, BuiltRequest>();
  const copyOf = (record: unknown) => {
    const request = requests.forAction(action, record);
    const copy = pick(record as object, fieldsOf(reach.resource).names);
    trimRelations(copy, reach);
    requestsByCopy.set(copy, request);
    return copy;
  };
  const requestFor = (copy: object) => requestsByCopy.get(copy)!;
  if (isList(given)) return filterRecords(pbac, Array.from(given, copyOf), requestFor);
  const copy = copyOf(given);
  return filterFields(pbac, requestFor(copy), copy);
}

function pick(record: object, names: Iterable<string>): Record<string, unknown> {
  const copy: Record<string, unknown> = {};
  for (const name of names) {
    const value = readProperty(record, name);
    if (value !== undefined) copy[name] = value;
  }
  return copy;
}

/** Relations are loaded whole for the decision. Naming one as a field must not show all that it has. */
function trimRelations(copy: Record<string, unknown>, { resource, children }: Reach): void {
  const { fields } = resource;
  for (const { name } of resource.lists) {
    const [members, names] = [copy[name], memberPartsOf(resource, name)];
    if (!names || !isList(members)) continue;
    copy[name] = Array.from(members, (member) => (hasKeys(member) ? pick(member, names) : member));
  }
  for (const { link, resource: target } of children) {
    const related = copy[link!.name];
    if (fields.includes(link!.name) && hasKeys(related))
      copy[link!.name] = readProperty(related, target.id!.name);
  }
}
