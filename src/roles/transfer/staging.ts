// The users of a large import are first stored where no reader looks. One commit then makes all of
// them count, and a job moves them into place.
import { quote } from '../../policy/wording.js';
import { allReferencesOf, type ChangeOptions } from '../data/changes.js';
import { checkNothingEndsEarly } from '../data/clocks.js';
import type { Database } from '../data/database.js';
import { PERMANENT_USE } from '../data/expiry.js';
import { startFollowing } from '../data/following.js';
import {
  importUseKey,
  itemKey,
  jobKey,
  kindPrefix,
  stagedKey,
  stagingKey,
  type Address,
} from '../data/keys.js';
import { newRevision, toAscii, type Bodies, type Item, type Reference } from '../data/records.js';
import { BATCH } from '../data/store-reader.js';
import type { Transaction } from '../data/transaction.js';
import { userAt, type StagedUser } from '../data/users.js';
import { DirectoryError } from '../directory-error.js';
import { sleep } from '../timeout.js';
import type { Imported } from './export-format.js';
import { Losses } from './losses.js';

export class Staging {
  #id = newRevision();
  #hasBegun = false;
  #users = 0;
  #growth = 0;
  #losses: Promise<Losses> | undefined;
  /** One reference for each policy and role that the users name. */
  readonly #references = new Map<string, Reference>();

  constructor(
    private readonly database: Database,
    private readonly scope: string,
  ) {}

  get hasBegun(): boolean {
    return this.#hasBegun;
  }

  /** From the first call on, what is taken from a user stays taken. */
  watchLosses(): Promise<Losses> {
    this.#losses ??= this.database
      .step(this.scope, startFollowing)
      .then((start) => new Losses(start));
    return this.#losses;
  }

  async add(users: readonly Imported[]): Promise<void> {
    const { scope } = this;
    const losses = await this.watchLosses();
    if (!this.#hasBegun) await this.#begin();
    const created = await this.#step(async (transaction) => {
      const addresses = users.map(({ name }) => userAt(scope, name));
      const earlier = await transaction.values([
        ...users.map(({ name }) => stagedKey(scope, name)),
        ...addresses.map(itemKey),
      ]);
      const stored = await transaction.items(addresses);
      await losses.catchUp(transaction);
      const replacements = users.map(({ name, body }, place) => ({
        name,
        before: stored[place]?.body,
        after: body as Bodies['user'],
      }));
      await checkNothingEndsEarly(transaction.store, replacements);
      let count = 0;
      for (const [place, { name, before, after }] of replacements.entries()) {
        if (earlier[place] !== undefined)
          throw new TypeError(`The user ${quote(name)} stands twice.`);
        const held = losses.heldBy(name, before, after);
        this.#stage(transaction, name, after, held);
        if (!held) count++;
      }
      return count;
    });
    this.#users += users.length;
    this.#growth += created;
    for (const user of users) {
      for (const reference of allReferencesOf({ ...user, scope }))
        this.#references.set(importUseKey(reference.kind, reference.name, scope), reference);
    }
  }

  /** Stages the deletion of each stored user whom the import does not hold. */
  async dropOthers(): Promise<void> {
    const { scope } = this;
    for (let after: string | undefined = ''; after !== undefined;) {
      const from: string = after;
      const { last, dropped } = await this.#step(async (transaction) => {
        const page = (await transaction.scanItems(
          kindPrefix(scope, 'user'),
          from,
          BATCH,
        )) as Item<'user'>[];
        const staged = await transaction.values(page.map(({ name }) => stagedKey(scope, name)));
        const others = page.filter((_, place) => staged[place] === undefined);
        for (const user of others) this.#stage(transaction, user.name, null, user.body);
        return { last: page[BATCH - 1], dropped: others.length };
      });
      this.#growth -= dropped;
      after = last && itemKey(last);
    }
  }

  /** Makes the staged users count from this commit on. Gives what `applyChanges` must know of them. */
  async publish(transaction: Transaction): Promise<ChangeOptions['staged'] & object> {
    const { scope } = this;
    await this.#checkOwned(transaction);
    for (const key of this.#references.keys()) transaction.set(key, PERMANENT_USE);
    transaction.set(stagingKey(scope), toAscii([...this.#references.keys()]));
    transaction.set(jobKey(scope), 'import');
    transaction.staged = { users: this.#users, growth: this.#growth };
    transaction.outdate();
    const kept = async (holders: Address[]) => {
      // These are read past the transaction, which would hold a million of them.
      const staged = await transaction.store.get(holders.map(({ name }) => stagedKey(scope, name)));
      return holders.filter(
        (holder, place) =>
          holder.scope !== scope || holder.kind !== 'user' || staged[place] === undefined,
      );
    };
    return { references: [...this.#references.values()], kept };
  }

  /** Removes what was staged. The new id stops a `publish` that timed out and is still on its way. */
  async abandon(): Promise<void> {
    if (!this.#hasBegun) return;
    const id = newRevision();
    await this.#step((transaction) => transaction.set(stagingKey(this.scope), id));
    this.#id = id;
    await this.#clear();
    await this.#step((transaction) => transaction.set(stagingKey(this.scope), undefined));
  }

  /** Takes the place of any import that is still staging, since its process may have died. */
  async #begin(): Promise<void> {
    await this.database.step(this.scope, async (transaction) => {
      await transaction.waitForJob();
      transaction.set(stagingKey(this.scope), this.#id);
    });
    this.#hasBegun = true;
    await this.#clear();
  }

  async #clear(): Promise<void> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const from: string = after;
      after = await this.#step(async (transaction) => {
        const page = await transaction.scan(stagedKey(this.scope, ''), from, BATCH);
        for (const [key] of page) transaction.set(key, undefined);
        return page[BATCH - 1]?.[0];
      });
    }
  }

  #stage(
    transaction: Transaction,
    id: string,
    body: StagedUser['body'],
    before: StagedUser['before'],
  ): void {
    const staged: StagedUser = { revision: this.#id, body, before };
    transaction.set(stagedKey(this.scope, id), toAscii(staged));
  }

  async #step<Result>(
    work: (transaction: Transaction) => Result | Promise<Result>,
  ): Promise<Result> {
    // The pause lets other work run, even on a store that answers at once.
    await sleep(0);
    return this.database.step(this.scope, async (transaction) => {
      await this.#checkOwned(transaction);
      return work(transaction);
    });
  }

  async #checkOwned(transaction: Transaction): Promise<void> {
    const [owner] = await transaction.guard([stagingKey(this.scope)]);
    if (owner === this.#id) return;
    throw new DirectoryError(
      'conflict',
      'Another large import, or the deletion of the tenant, took the place of this import.',
    );
  }
}
