import { isList } from '../../conditions/value-kind.js';
import type { BoundEngine } from '../bound-engine.js';
import { readProperty } from '../engine/properties.js';
import { filterFields, filterRecords } from '../fields/filter-fields.js';
import { toPBAC } from '../pbac.js';
import { fieldsOf, withinFields } from './fields.js';
import type { BuiltRequest, Requests } from './requests.js';
import type { Action } from './schema/schema.js';

/** The declared fields that the caller may see, of one record or of each allowed one in a list. */
export function redact(
  view: BoundEngine,
  requests: Requests,
  action: Action,
  given: unknown,
): object {
  const { resource } = action.reach;
  const pbac = toPBAC(withinFields(view, resource));
  const requestsByCopy = new Map<object, BuiltRequest>();
  const copyOf = (record: unknown) => {
    const request = requests.forAction(action, record);
    const copy: Record<string, unknown> = {};
    for (const name of fieldsOf(resource).names) {
      const value = readProperty(record as object, name);
      if (value !== undefined) copy[name] = value;
    }
    requestsByCopy.set(copy, request);
    return copy;
  };
  const requestFor = (copy: object) => requestsByCopy.get(copy)!;
  if (isList(given)) return filterRecords(pbac, Array.from(given, copyOf), requestFor);
  const copy = copyOf(given);
  return filterFields(pbac, requestFor(copy), copy);
}
