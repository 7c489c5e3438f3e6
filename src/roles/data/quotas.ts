import { quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { PAST_ALL_KEYS } from '../store.js';
import type { Quotas } from '../types.js';
import { changesSince, startFollowing } from './following.js';
import { itemKey, kindPrefix, type Kind } from './keys.js';
import type { Growth, Ledger } from './ledger.js';
import { SHARED } from './names.js';
import { BATCH, Raced, StoreReader } from './store-reader.js';
import type { Transaction } from './transaction.js';

export const COUNTED = { policies: 'policy', roles: 'role', users: 'user' } as const;

type List = keyof typeof COUNTED;
const LISTS = Object.keys(COUNTED) as List[];

/** By how many items the transaction grows a list. */
function addedBy({ changes, staged }: Transaction, list: List): number {
  let added = list === 'users' ? (staged?.growth ?? 0) : 0;
  for (const { body, before } of changes.filter(({ kind }) => kind === COUNTED[list]))
    added += Number(body !== undefined) - Number(before !== undefined);
  return added;
}

const growthOf = ({ growth, sequence }: Ledger): Growth =>
  growth ?? { after: sequence, policies: 0, roles: 0, users: 0 };

export function growthAfter(transaction: Transaction, ledger: Ledger): Growth {
  const growth = { ...growthOf(ledger) };
  for (const list of LISTS) growth[list] += addedBy(transaction, list);
  return growth;
}

/** In the state `seen` of the scope, there were `count` items with keys up to `last`. */
interface Tally {
  readonly seen: Ledger;
  readonly last: string;
  readonly count: number;
}

/** Holds one write to the quotas, through all of its attempts. */
export class QuotaCheck {
  /** Counting is slow. If each attempt began anew, it would lose every race to a quick write. */
  readonly #tallies = new Map<Kind, Tally>();

  constructor(private readonly quotas: Quotas) {}

  /** The counts after the write. A scope that is over a quota can still change and delete items. */
  async countsAfter(transaction: Transaction, ledger: Ledger): Promise<Quotas> {
    const { scope } = transaction;
    const counts: Record<string, number> = {};
    for (const list of LISTS) {
      const [quota, growth] = [this.quotas[list], addedBy(transaction, list)];
      let count = Object.hasOwn(ledger.counts, list) ? ledger.counts[list] : undefined;
      if (count === undefined && quota !== undefined && growth > 0) {
        await transaction.waitForJob();
        count = this.#recall(ledger, list) ?? (await this.#count(transaction, COUNTED[list]));
      }
      if (count === undefined) continue;
      if (growth > 0 && count + growth > (quota ?? Infinity)) {
        const owner = scope === SHARED ? 'The shared scope' : `The tenant ${quote(scope)}`;
        throw new DirectoryError(
          'limit-exceeded',
          `${owner} would have ${count + growth} ${list}, and its quota is ${quota}.`,
        );
      }
      counts[list] = count + growth;
    }
    return counts;
  }

  /** An earlier attempt's count, brought up to date with no trip in which another write could win. */
  #recall(ledger: Ledger, list: List): number | undefined {
    const tally = this.#tallies.get(COUNTED[list]);
    if (tally?.last !== PAST_ALL_KEYS || tally.seen.since !== ledger.since) return undefined;
    const [then, now] = [growthOf(tally.seen), growthOf(ledger)];
    return then.after === now.after ? tally.count + now[list] - then[list] : undefined;
  }

  async #count(transaction: Transaction, kind: Kind): Promise<number> {
    let tally = this.#tallies.get(kind) ?? {
      seen: await startFollowing(transaction),
      last: '',
      count: 0,
    };
    do {
      const next = await countNextPage(transaction, kind, tally);
      if (!next) {
        this.#tallies.delete(kind);
        throw new Raced();
      }
      this.#tallies.set(kind, (tally = next));
    } while (tally.last !== PAST_ALL_KEYS);
    return tally.count;
  }
}

/** Also brings the tally up to date. Gives `undefined` if the history does not tell enough for that. */
async function countNextPage(
  { store, scope }: Transaction,
  kind: Kind,
  tally: Tally,
): Promise<Tally | undefined> {
  const isComplete = tally.last === PAST_ALL_KEYS;
  const page = isComplete ? [] : await store.scan(kindPrefix(scope, kind), tally.last, BATCH);
  // The transaction would answer with the ledger that it read before the scan.
  const reader = new StoreReader(store, scope, new Set());
  const { ledger, entries } = await changesSince(reader, tally.seen, 'resizedAt');
  if (!entries) return undefined;

  const last = page[BATCH - 1]?.[0] ?? PAST_ALL_KEYS;
  const keys = new Set(page.map(([key]) => key));
  let { count } = tally;
  for (const { name, before, after } of entries.filter((entry) => entry.kind === kind)) {
    const key = itemKey({ scope, kind, name });
    if (key > last) continue;
    if (key <= tally.last) count += Number(after !== null) - Number(before !== null);
    else if (after === null) keys.delete(key);
    else keys.add(key);
  }
  return { seen: ledger, last, count: count + keys.size };
}
