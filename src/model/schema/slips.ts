// Refuses definitions that could be meant, but are far more often a slip that would allow too much.
import { foldCase } from '../../../conditions/values.js';
import { quote } from '../../policy/wording.js';
import type { Naming } from '../definition.js';
import { topOf } from '../paths.js';
import { columnNameOf, singular } from './names.js';
import { faultIn, hasOwnRules, type Resource } from './resource.js';

/** A list would test the wrong column, and so keep rows that a Deny covers. */
export function refuseSharedColumns({ name, attributes, lists }: Resource, naming: Naming): void {
  for (const ofTable of [attributes, ...lists.map((list) => list.attributes)]) {
    const owners = new Map<string, string>();
    for (const attribute of ofTable) {
      const column = columnNameOf(naming, attribute);
      const other = owners.get(foldCase(column));
      if (other !== undefined)
        throw faultIn(
          name,
          `gives the column ${quote(column)} to both ${quote(other)} and ${quote(attribute.name)}.`,
        );
      owners.set(foldCase(column), attribute.name);
    }
  }
}

/** If a project listed `tasks` as a field, `redact` would show its tasks without asking their policies. */
export function refuseRecordsAsField(child: Resource, holder: Resource): void {
  const declared = [...holder.attributes, ...holder.links].map(({ name }) => name);
  const field = holder.fields
    .map(topOf)
    .find((one) => [one, singular(one)].includes(child.name) && !declared.includes(one));
  if (field !== undefined && hasOwnRules(child))
    throw faultIn(
      holder.name,
      `lists ${quote(field)} as a field, which would show records of ${quote(child.name)} whatever their policies say. Redact those with an action of their own. If the field is a plain value, declare it as an attribute.`,
    );
}
