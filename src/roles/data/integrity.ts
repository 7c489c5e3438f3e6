// The rules that every write keeps. They run on a transaction that already holds the changes.
import { toArray } from '../../../conditions/values.js';
import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { itemKey, kindPrefix, type Address, type DefinitionKind } from './keys.js';
import { SHARED } from './names.js';
import { label, referencesOf, type Bodies, type Item } from './records.js';
import { extendsShared, policiesOf, withAncestors } from './resolve.js';
import type { Transaction } from './transaction.js';

/** Steps of inheritance within one scope. */
const DEEPEST = 16;

/** A refusal whose message names these roles. The console shows it only to those who may read them. */
export class InheritanceError extends DirectoryError {
  constructor(
    code: 'cycle' | 'limit-exceeded',
    message: string,
    readonly roles: readonly string[],
  ) {
    super(code, message);
  }
}

/** Refuses cycles and long chains. A change to one role can lengthen the chain of any other. */
export async function checkInheritance(
  transaction: Transaction,
  changed: ReadonlyMap<string, Bodies['role'] | undefined>,
): Promise<void> {
  const { scope } = transaction;
  const stored = (await transaction.scanItems(kindPrefix(scope, 'role'))) as Item<'role'>[];
  const roles = new Map([...stored.map(({ name, body }) => [name, body] as const), ...changed]);
  const heights = new Map<string, number>();

  async function heightOf(name: string, below: readonly string[]): Promise<number> {
    const path = [...below, name];
    if (below.includes(name)) {
      const cycle = path.slice(path.indexOf(name));
      const message = `Roles cannot inherit in a cycle: ${cycle.map(quote).join(' → ')}.`;
      throw new InheritanceError('cycle', message, cycle);
    }
    let height = heights.get(name) ?? 0;
    if (!heights.has(name) && below.length <= DEEPEST) {
      const body = roles.get(name);
      for (const parent of referencesOf('role', { scope, kind: 'role', name, body })) {
        const leavesScope = extendsShared(parent) && (await sharedNamesake(transaction, parent));
        height = Math.max(height, 1 + (leavesScope ? 0 : await heightOf(parent.name, path)));
      }
      heights.set(name, height);
    }
    if (below.length + height <= DEEPEST) return height;
    throw new InheritanceError(
      'limit-exceeded',
      `The role ${quote(path[0]!)} would inherit through more than ${DEEPEST} levels.`,
      [path[0]!],
    );
  }

  // The changed roles go first, so that a cycle is told from one of them.
  for (const name of [...changed.keys(), ...roles.keys()]) await heightOf(name, []);
}

/** Refuses a tenant's policy or role that would drop a Deny of the shared one of its name. */
export async function checkHidesNoDeny(
  transaction: Transaction,
  written: readonly Address<DefinitionKind>[],
): Promise<void> {
  const namesakes = await transaction.items(written.map((own) => ({ ...own, scope: SHARED })));
  for (const shared of namesakes.filter((item) => item !== undefined)) {
    const denying = (await policiesWithin(transaction, shared)).filter(hasDeny);
    if (denying.length === 0) continue;
    const own = (await transaction.item(shared.kind, shared.name))!;
    const kept = new Set((await policiesWithin(transaction, own)).map(itemKey));
    const lost = denying.find((policy) => !kept.has(itemKey(policy)));
    if (!lost) continue;
    throw new DirectoryError(
      'hides-deny',
      `This would take the place of ${label(shared)}, and drop a Deny of ${label(lost)}. ` +
        'Choose another name, or pass { replaceShared: true }.',
    );
  }
}

async function sharedNamesake(transaction: Transaction, { name }: { name: string }) {
  return (await transaction.items([{ scope: SHARED, kind: 'role', name }]))[0];
}

export async function policiesWithin(
  transaction: Transaction,
  item: Item,
): Promise<Item<'policy'>[]> {
  if (item.kind === 'policy') return [item as Item<'policy'>];
  return policiesOf(transaction, await withAncestors(transaction, [item as Item<'role'>]));
}

function hasDeny({ body }: Item<'policy'>): boolean {
  return toArray(body.document.Statement).some(({ Effect }) => Effect !== 'Allow');
}
