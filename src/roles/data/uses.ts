// Finds out whether a policy or role is in use, for a write that is about to delete it.
import { readClocks, type Clocks } from './clocks.js';
import { endOfUse, isUseInForce } from './expiry.js';
import { holderOf, itemKey, markKey, usesPrefix } from './keys.js';
import type { Address, DefinitionKind } from './keys.js';
import { SHARED } from './names.js';
import { extendsShared } from './resolve.js';
import type { Transaction } from './transaction.js';

const USES_PER_TRIP = 200;

/** Leaves out the holders that a write replaces, whose old uses do not count. */
export type KeptHolders = (holders: Address[]) => Address[] | Promise<Address[]>;

export interface Uses {
  /** One use that is in force, if there is any. */
  readonly current: { readonly holder: Address; readonly end: number } | undefined;
  /** Users whose assignment has ended, although a process with a slower clock may not think so. */
  readonly formerUsers: readonly Address[];
}

/** The transaction can then commit only if nothing has come to use the item since. */
export async function findUses(
  transaction: Transaction,
  target: Address<DefinitionKind>,
  kept: KeptHolders,
): Promise<Uses> {
  await transaction.guard([markKey(target)]);
  const uses = await scanUses(transaction, target, kept);
  // A tenant that has a witness assigns a shared item without changing its mark. Between two pages,
  // it could assign the item on a page that is read already, and then remove the witness. A scan
  // that met no holder proves that no witness is left, so a second scan cannot be misled that way.
  const mayHaveMissed = !uses.current && uses.pages > 1 && target.scope === SHARED;
  return mayHaveMissed ? scanUses(transaction, target, kept) : uses;
}

async function scanUses(
  transaction: Transaction,
  target: Address<DefinitionKind>,
  kept: KeptHolders,
): Promise<Uses & { readonly pages: number }> {
  const uses = usesPrefix(target.kind, target.name);
  const prefix = target.scope === SHARED ? uses : `${uses}${encodeURIComponent(target.scope)}/`;
  const formerUsers: Address[] = [];
  let clocks: Clocks | undefined;
  for (let [after, pages] = ['', 1]; ; pages++) {
    const entries = await transaction.scan(prefix, after, USES_PER_TRIP);
    if (!entries.every(isUseInForce)) clocks ??= await readClocks(transaction.store);
    const { erasable = -Infinity, overForAll = -Infinity } = clocks ?? {};
    const ends = new Map(
      entries
        .filter((entry) => endOfUse(entry) > overForAll)
        .map((entry) => [holderOf(entry[0]), endOfUse(entry)]),
    );
    for (const holder of await whoMeans(transaction, target, await kept([...ends.keys()]))) {
      const end = ends.get(holder)!;
      if (end > erasable) return { current: { holder, end }, formerUsers, pages };
      formerUsers.push(holder);
    }
    if (entries.length < USES_PER_TRIP) return { current: undefined, formerUsers, pages };
    after = entries.at(-1)![0];
  }
}

/** The holders for whom the name means this item. A tenant may have its own item of that name. */
async function whoMeans(
  transaction: Transaction,
  target: Address<DefinitionKind>,
  holders: readonly Address[],
): Promise<Address[]> {
  const namesakes = await transaction.values(
    holders.map(({ scope }) => itemKey({ ...target, scope })),
  );
  return holders.filter(
    (holder, place) =>
      holder.scope === target.scope ||
      namesakes[place] === undefined ||
      extendsShared({ ...target, holder }),
  );
}
