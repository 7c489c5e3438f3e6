// What the methods of a `Tenant` have in common.
import { readProperty } from '../engine/properties.js';
import { quote } from '../policy/wording.js';
import { deletionOfGrants, restorationOfGrants } from './acl/grants-policy.js';
import { described, roleBody, userBody } from './data/bodies.js';
import { editItem, readWriteOptions, StaleRevision } from './data/edit.js';
import type { Edit, Edited, EditOptions } from './data/edit.js';
import { inForce } from './data/expiry.js';
import { itemKey, type Address, type DefinitionKind, type Kind } from './data/keys.js';
import type { WriteIntent } from './data/ledger.js';
import { checkId, checkName, checkNames, SHARED } from './data/names.js';
import { pageOfItems, rangeOf } from './data/pages.js';
import type { Bodies, Item } from './data/records.js';
import { findOne } from './data/resolve.js';
import { restoring } from './data/restore.js';
import { reviewedBody } from './data/review.js';
import { JobRunning, Raced, untilSettled, type StoreReader } from './data/store-reader.js';
import type { Transaction } from './data/transaction.js';
import { adding, keepingExpiries, removing, replacing } from './data/user-edits.js';
import { DirectoryError } from './directory-error.js';
import type { Services } from './services.js';
import type { AssignOptions, Page, PageOptions, RoleInput, StoredRole } from './types.js';
import type { PutOptions, PutPolicyOptions, StoredUser, Uploaded } from './types.js';
import type { UserInput, WriteOptions, Written } from './types.js';

type Shown<Of extends DefinitionKind> = Bodies[Of] & {
  name: string;
  shared: boolean;
  revision: string;
};

/** One tenant, or the shared scope, in the store. */
export class Scope {
  constructor(
    readonly services: Services,
    readonly name: string,
  ) {}

  addressOf<Of extends Kind>(kind: Of, name: unknown): Address<Of> {
    if (kind === 'boundary') return { scope: this.name, kind, name: '' };
    return {
      scope: this.name,
      kind,
      name: kind === 'user' ? checkId(name) : checkName(name, `${kind} name`),
    };
  }

  /** Never shows a tenant that is half deleted. */
  read<Result>(work: (reader: StoreReader) => Promise<Result>): Promise<Result> {
    return this.services.database.read(this.name, (reader) => {
      reader.onTrip = () => {
        if (reader.job === 'deletion') throw new JobRunning();
      };
      return work(reader);
    });
  }

  async definition<Of extends DefinitionKind>(
    kind: Of,
    name: unknown,
  ): Promise<Shown<Of> | undefined> {
    const address = this.addressOf(kind, name);
    const item = await this.read((reader) => findOne(reader, kind, address.name));
    return item && showDefinition(item);
  }

  list<Of extends Kind, Result>(
    kind: Of,
    page: PageOptions,
    show: (item: Item<Of>) => Result,
  ): Promise<Page<Result>> {
    const range = rangeOf(page);
    return this.read((reader) => pageOfItems(reader, kind, range, show));
  }

  write<Result>(
    { by, reason, gives, takes }: WriteIntent,
    work: (transaction: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.services.database.write(this.name, { by, reason, gives, takes }, work);
  }

  edit<Of extends Kind>(
    kind: Of,
    name: unknown,
    edit: Edit<Of>,
    options: EditOptions & WriteIntent,
  ): Promise<Edited> {
    const address = this.addressOf(kind, name);
    return this.write(options, (transaction) => editItem(transaction, address, edit, options));
  }

  /** The write takes its place among the others at once, and waits there for its review. */
  async putPolicy(
    name: unknown,
    policy: unknown,
    options: PutPolicyOptions | undefined,
  ): Promise<Uploaded> {
    const { database } = this.services;
    const given = readWriteOptions(options, 'replaceShared', 'description');
    const address = this.addressOf('policy', name);
    database.checkOpen();
    const review = reviewedBody(this.services, address, policy, given.description);
    const edit: Edit<'policy'> = async (before) => {
      const { body } = await review;
      return given.description === undefined
        ? { ...body, ...described(before?.description) }
        : body;
    };
    const author = { by: given.by, reason: given.reason };
    const write = database.writeAfterReview(this.name, review, author, (transaction) =>
      editItem(transaction, address, edit, given),
    );
    // A refused policy is reported at once, without waiting for the writes before it.
    const [{ diagnostics }, { revision }] = await Promise.all([review, write]);
    return { revision, diagnostics };
  }

  /** Gives whether the item existed. */
  async delete(kind: Kind, name: unknown, options: WriteOptions | undefined): Promise<boolean> {
    const takes = kind === 'user' ? { user: checkId(name), names: null } : undefined;
    const given = { ...readWriteOptions(options), takes, related: deletionOfGrants };
    return (await this.edit(kind, name, () => undefined, given)).existed;
  }

  restore(
    kind: Kind,
    name: unknown,
    revision: unknown,
    options: PutOptions | undefined,
  ): Promise<Edited> {
    const edit = restoring(this.services, this.addressOf(kind, name), revision);
    return this.edit(kind, name, edit, {
      ...readWriteOptions(options, 'replaceShared'),
      related: (transaction, change) =>
        change.body
          ? restorationOfGrants(transaction, change, this.services.validator)
          : deletionOfGrants(transaction, change),
    });
  }

  give(
    kind: DefinitionKind,
    user: unknown,
    list: unknown,
    options: AssignOptions | undefined,
  ): Promise<Edited> {
    const [gives, given] = [
      { user: checkId(user), names: checkNames(list, kind) },
      readWriteOptions(options, 'until'),
    ];
    const edit = adding(kind, gives.names, given.until);
    const keys = gives.names.flatMap((name) =>
      [SHARED, this.name].map((scope) => itemKey({ scope, kind, name })),
    );
    return this.write({ ...given, gives }, (transaction) => {
      transaction.want(keys);
      return editItem(transaction, this.addressOf('user', gives.user), edit, given);
    });
  }

  take(
    kind: DefinitionKind,
    user: unknown,
    list: unknown,
    options: WriteOptions | undefined,
  ): Promise<Edited> {
    const takes = { user: checkId(user), names: checkNames(list, kind) };
    return this.edit('user', takes.user, removing(kind, takes.names), {
      ...readWriteOptions(options),
      takes,
    });
  }

  putUser(user: unknown, held: UserInput, options: WriteOptions | undefined): Promise<Edited> {
    const body = userBody(held);
    const gives = { user: checkId(user), names: [...body.roles, ...body.policies] };
    const edit = readProperty(held, 'until') === undefined ? keepingExpiries(body) : () => body;
    return this.edit('user', gives.user, replacing(edit), { ...readWriteOptions(options), gives });
  }

  /** `update` runs outside the order of writes, so that it may call the directory itself. */
  updateRole(
    name: string,
    update: (role: StoredRole) => RoleInput | PromiseLike<RoleInput>,
    options: EditOptions,
  ): Promise<Written> {
    if (typeof update !== 'function')
      throw new TypeError('updateRole needs a function that gives the new role.');
    return untilSettled(this.services.database.timeout, async () => {
      const role = await this.definition('role', name);
      if (!role) throw new DirectoryError('not-found', `There is no role ${quote(name)}.`);
      const { ifRevision = role.revision } = options;
      const body = roleBody(await update(role));
      try {
        return {
          revision: (await this.edit('role', name, () => body, { ...options, ifRevision }))
            .revision,
        };
      } catch (error) {
        throw error instanceof StaleRevision && options.ifRevision === undefined
          ? new Raced()
          : error;
      }
    });
  }
}

export function showDefinition<Of extends DefinitionKind>({
  name,
  scope,
  body,
  revision,
}: Item<Of>): Shown<Of> {
  return { name, shared: scope === SHARED, ...body, revision } as Shown<Of>;
}

export function showUser({ name, body, revision }: Item<'user'>): StoredUser {
  return { id: name, ...inForce(body), revision };
}
