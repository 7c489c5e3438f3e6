// A snapshot holds only what its own policies can tell. A boundary that is added to it may ask for
// more, and must not take what was left out for absent.
import { isList, kindOf } from '../../../conditions/value-kind.js';
import { isRecord } from '../../../conditions/values.js';
import { headOf } from '../../policy/key.js';
import type { PolicySet } from '../policy-set.js';
import { UNLESS_GIVEN } from '../context.js';
import { ANY_NAME, markOf } from './format.js';
import { EVERYTHING, needsOf, principalTypesOf, statementsOf, type Need } from './needs.js';
import { NOT_STORED, type StoredValues } from './read.js';

/** The same values, with each key and principal type unreadable that the snapshot cannot answer for. */
export function withGapsMarked(
  parts: StoredValues,
  stored: readonly PolicySet[],
  added: readonly PolicySet[],
): StoredValues {
  if (added.length === 0) return parts;
  const [own, others] = [statementsOf(stored), statementsOf(added)];
  const marks = new Set(parts.marks);
  const mayBeBound = (name: string) => marks.has(ANY_NAME) || marks.has(markOf(name));
  const context = parts.context && new Map(parts.context);
  const had = needsOf(own);
  // Format 1 does not say what was bound. Its keys show at least some of it.
  const heads = new Set(
    Array.from(parts.context?.keys() ?? [], (name) => headOf(name).toLowerCase()),
  );
  for (const [name, need] of context ? needsOf(others) : []) {
    if (had.has(name)) {
      if (context!.has(name) && !covers(had.get(name)!, need) && !isWhole(context!.get(name)))
        context!.set(name, NOT_STORED);
    } else if (parts.marks ? mayBeBound(name) : heads.has(headOf(name).toLowerCase()))
      context!.set(name, NOT_STORED);
    else if (!parts.marks) context!.set(name, UNLESS_GIVEN);
  }
  let { principal } = parts;
  if (isRecord(principal)) {
    const unknown = [...principalTypesOf(others)].filter(
      (type) => !parts.marks || mayBeBound(type),
    );
    principal = { ...Object.fromEntries(unknown.map((type) => [type, NOT_STORED])), ...principal };
  }
  return { ...parts, context, principal };
}

function covers(had: Need, { level, members }: Need): boolean {
  if (had.level === EVERYTHING) return true;
  const coversMembers = (needs: NonNullable<Need['members']>) =>
    Array.from(needs).every(([name, need]) => {
      const own = had.members?.get(name);
      return own !== undefined && covers(own, need);
    });
  return had.level >= level && (!members || coversMembers(members));
}

/** Whether nothing of the value can have been left out. */
function isWhole(value: unknown): boolean {
  const isSingle = (one: unknown) => ['scalar', 'date', 'bytes'].includes(kindOf(one));
  return isList(value)
    ? [...value].every((member) => member !== null && isSingle(member))
    : isSingle(value);
}
