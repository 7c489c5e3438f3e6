// Keeps what the caller may not read out of answers about other items.
import type { Engine } from '../../create-engine.js';
import { InheritanceError } from '../../roles/data/integrity.js';
import type { Access } from '../access.js';
import { Problem } from '../problem.js';

/** The names of the policies in these engines that the caller may not read. */
export async function hiddenPolicies(access: Access, ...engines: Engine[]): Promise<Set<string>> {
  const names = engines.flatMap(({ policies }) => policies.policies.map(({ id }) => id!));
  const hidden = new Set<string>();
  for (const name of new Set(names))
    if (!(await access.may('pbac:Read', 'policy', name))) hidden.add(name);
  return hidden;
}

const WITHOUT_NAMES = {
  cycle: 'Roles cannot inherit in a cycle.',
  'limit-exceeded': 'A role would inherit through too many levels.',
};

/** The same error, or one in other words if it names a role that the caller may not read. */
export async function withoutHiddenRoles(access: Access, error: unknown): Promise<unknown> {
  if (!(error instanceof InheritanceError)) return error;
  const code = error.code as keyof typeof WITHOUT_NAMES;
  for (const name of error.roles)
    if (!(await access.may('pbac:Read', 'role', name)))
      return new Problem(code, WITHOUT_NAMES[code]);
  return error;
}
