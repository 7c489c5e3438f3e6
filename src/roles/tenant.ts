import { BoundEngine } from '../bound-engine.js';
import type { AccessRequest } from '../engine/request.js';
import { toPBAC, type PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { RoleGrants } from './acl/role-grants.js';
import type { View } from './cache/views.js';
import { boundaryBody, roleBody } from './data/bodies.js';
import { readWriteOptions } from './data/edit.js';
import { isUseInForce } from './data/expiry.js';
import { checkKind, pageOfHistory } from './data/history.js';
import { userUsesPrefix } from './data/keys.js';
import { checkId, checkName, checkNames } from './data/names.js';
import { pageOfNames, rangeOf } from './data/pages.js';
import { readUser } from './data/users.js';
import { checkFlag, readOptions } from './read-options.js';
import { Scope, showDefinition, showUser } from './scope.js';
import type { Services } from './services.js';
import { exportAll, exportStream, importData, importStream } from './transfer/index.js';
import type * as T from './types.js';
import { whoCan } from './who-can.js';

/** @internal The inside of a tenant, for the console. */
export let scopeOf: (tenant: Tenant) => Scope;

/**
 * The policies, roles and users of one tenant. Get one from `directory.tenant(name)`.
 *
 * @example
 * await acme.putRole('editor', { policies: ['edit-own'], inherits: ['viewer'] });
 * await acme.assign('ana', ['editor']);
 * (await acme.for('ana')).evaluate({ action: 'doc:edit', resource: 'doc/1' });
 */
export class Tenant<Action extends string = string> {
  readonly #services: Services;
  readonly #name: string;

  /** @internal */
  constructor(services: Services, scope: string) {
    this.#services = services;
    this.#name = scope;
  }

  /** Made on demand, so that `tenant(name).for(user)` allocates little. */
  get #scope(): Scope {
    return new Scope(this.#services, this.#name);
  }

  static {
    scopeOf = (tenant) => tenant.#scope;
  }

  /** The user's engine as of now, so ask again for each request. `undefined` is anonymous. */
  for(user: T.UserId | null | undefined): Promise<PBAC<Action>>;
  async for(user: T.UserId | null | undefined, extra?: unknown): Promise<PBAC<Action>> {
    if (extra !== undefined) refuseViewOptions(extra);
    const view = this.#services.views.ofUser(this.#name, user);
    return toEngine(view instanceof Promise ? await view : view);
  }

  /** The engine of an authenticated caller whose roles come from elsewhere, such as a token. */
  async forRoles(roles: readonly string[], options: T.ForRolesOptions = {}): Promise<PBAC<Action>> {
    const given = readOptions(options, ['user', 'ignoreUnknown']);
    const id = given.user === undefined ? undefined : checkId(given.user);
    const ignoreUnknown = checkFlag(given.ignoreUnknown, 'ignoreUnknown');
    const claims = { roles: checkNames(roles, 'role').sort(), ignoreUnknown };
    return toEngine(await this.#services.views.of(this.#name, { id, claims }));
  }

  /** What `for` binds as `user:roles`: assigned, inherited and implicit roles, sorted. */
  rolesOf(user: T.UserId | null | undefined): Promise<string[]>;
  async rolesOf(user: T.UserId | null | undefined, ...extra: unknown[]): Promise<string[]> {
    refuseOptions(extra);
    return [...(await this.#services.views.ofUser(this.#name, user)).roles];
  }

  /** Whether `rolesOf` holds the role. */
  hasRole(user: T.UserId | null | undefined, role: string): Promise<boolean>;
  async hasRole(
    user: T.UserId | null | undefined,
    role: string,
    ...extra: unknown[]
  ): Promise<boolean> {
    refuseOptions(extra);
    checkName(role, 'role name');
    return (await this.rolesOf(user)).includes(role);
  }

  /** The ids of this scope's users to whom the role is assigned directly. */
  async usersOf(role: string, page: T.PageOptions = {}): Promise<T.Page<string>> {
    const prefix = userUsesPrefix('role', checkName(role, 'role name'), this.#name);
    const range = rangeOf(page);
    return this.#scope.read(async (reader) => {
      await reader.waitForJob();
      return pageOfNames(reader, prefix, range, isUseInForce);
    });
  }

  /** The ids of this scope's users for whom `for` would allow the request. */
  async whoCan(request: AccessRequest<Action>, page: T.PageOptions = {}): Promise<T.Page<string>> {
    return whoCan(this.#services, this.#name, request, rangeOf(page));
  }

  /** Creates or replaces a policy. @throws {PolicyError} if it is not valid. */
  async putPolicy(
    name: string,
    policy: T.PolicySource,
    options?: T.PutPolicyOptions,
  ): Promise<T.Uploaded> {
    return this.#scope.putPolicy(name, policy, options);
  }

  /** This scope's own policy, or else the shared one. */
  getPolicy(name: string): Promise<T.StoredPolicy | undefined>;
  async getPolicy(name: string, ...extra: unknown[]): Promise<T.StoredPolicy | undefined> {
    refuseOptions(extra);
    return this.#scope.definition('policy', name);
  }

  async listPolicies(page: T.PageOptions = {}): Promise<T.Page<T.StoredPolicy>> {
    return this.#scope.list('policy', page, showDefinition);
  }

  /** Gives whether it existed. Refuses while a role or a user has it. */
  async deletePolicy(name: string, options?: T.WriteOptions): Promise<boolean> {
    return this.#scope.delete('policy', name, options);
  }

  /** Creates or replaces a role. Its policies and parents must exist. */
  async putRole(name: string, role: T.RoleInput, options?: T.PutOptions): Promise<T.Written> {
    const [body, given] = [roleBody(role), readWriteOptions(options, 'replaceShared')];
    return { revision: (await this.#scope.edit('role', name, () => body, given)).revision };
  }

  /** Puts what `update` makes of the role. It is called again if another write comes between. */
  async updateRole(
    name: string,
    update: (role: T.StoredRole) => T.RoleInput | PromiseLike<T.RoleInput>,
    options?: T.PutOptions,
  ): Promise<T.Written> {
    return this.#scope.updateRole(name, update, readWriteOptions(options, 'replaceShared'));
  }

  /** Lets a role, which is created if need be, do these actions on these resources. */
  async grant(
    role: string,
    actions: readonly string[],
    resources: readonly string[] = ['*'],
    options?: T.WriteOptions,
  ): Promise<void> {
    const given = readWriteOptions(options);
    const grants = new RoleGrants(this.#services.validator, role, actions, resources, given);
    await this.#scope.write(given, (transaction) => grants.grant(transaction));
  }

  /** Takes grants back. Refuses, with `in-use`, if the role could still allow any of it. */
  async revoke(
    role: string,
    actions: readonly string[],
    resources: readonly string[] = ['*'],
    options?: T.WriteOptions,
  ): Promise<void> {
    const given = readWriteOptions(options);
    const grants = new RoleGrants(this.#services.validator, role, actions, resources, given);
    await this.#scope.write(given, (transaction) => grants.revoke(transaction));
  }

  /** This scope's own role, or else the shared one. */
  getRole(name: string): Promise<T.StoredRole | undefined>;
  async getRole(name: string, ...extra: unknown[]): Promise<T.StoredRole | undefined> {
    refuseOptions(extra);
    return this.#scope.definition('role', name);
  }

  async listRoles(page: T.PageOptions = {}): Promise<T.Page<T.StoredRole>> {
    return this.#scope.list('role', page, showDefinition);
  }

  /** Gives whether it existed. Its grants go with it. Refuses while a user or another role has it. */
  async deleteRole(name: string, options?: T.WriteOptions): Promise<boolean> {
    return this.#scope.delete('role', name, options);
  }

  /** Sets all of a user's roles and policies in one step. */
  async putUser(user: T.UserId, held: T.UserInput, options?: T.WriteOptions): Promise<T.Written> {
    return { revision: (await this.#scope.putUser(user, held, options)).revision };
  }

  getUser(user: T.UserId): Promise<T.StoredUser | undefined>;
  async getUser(user: T.UserId, ...extra: unknown[]): Promise<T.StoredUser | undefined> {
    refuseOptions(extra);
    const id = checkId(user);
    const item = await this.#scope.read((reader) => readUser(reader, id));
    return item && showUser(item);
  }

  async listUsers(page: T.PageOptions = {}): Promise<T.Page<T.StoredUser>> {
    return this.#scope.list('user', page, showUser);
  }

  /** Gives whether the user existed. */
  async deleteUser(user: T.UserId, options?: T.WriteOptions): Promise<boolean> {
    return this.#scope.delete('user', user, options);
  }

  /** Adds roles to a user, who is created if need be. */
  async assign(user: T.UserId, roles: readonly string[], options?: T.AssignOptions): Promise<void> {
    await this.#scope.give('role', user, roles, options);
  }

  async unassign(
    user: T.UserId,
    roles: readonly string[],
    options?: T.WriteOptions,
  ): Promise<void> {
    await this.#scope.take('role', user, roles, options);
  }

  /** Gives policies to a user directly. */
  async attach(
    user: T.UserId,
    policies: readonly string[],
    options?: T.AssignOptions,
  ): Promise<void> {
    await this.#scope.give('policy', user, policies, options);
  }

  async detach(
    user: T.UserId,
    policies: readonly string[],
    options?: T.WriteOptions,
  ): Promise<void> {
    await this.#scope.take('policy', user, policies, options);
  }

  /** Sets this scope's ceiling, from documents and not names. An empty list allows nothing. */
  async setBoundary(
    policies: T.PolicySource | readonly T.PolicySource[],
    options?: T.WriteOptions,
  ): Promise<T.Uploaded> {
    const { body, diagnostics } = boundaryBody(this.#services.validator, policies);
    const { revision } = await this.#scope.edit(
      'boundary',
      '',
      () => body,
      readWriteOptions(options),
    );
    return { revision, diagnostics };
  }

  getBoundary(): Promise<T.StoredBoundary | undefined>;
  async getBoundary(...extra: unknown[]): Promise<T.StoredBoundary | undefined> {
    refuseOptions(extra);
    const item = await this.#scope.read((reader) => reader.item('boundary', ''));
    return item && { ...item.body, revision: item.revision };
  }

  /** Gives whether there was one. */
  async deleteBoundary(options?: T.WriteOptions): Promise<boolean> {
    return this.#scope.delete('boundary', '', options);
  }

  /** This scope's own changes, newest first. */
  async history(options: T.HistoryOptions = {}): Promise<T.Page<T.HistoryEntry>> {
    return this.#scope.read(pageOfHistory(options));
  }

  /** Writes an item as it was at a revision in the history. A boundary's name is `''`. */
  async restore(
    kind: 'policy' | 'role' | 'user' | 'boundary',
    name: T.UserId,
    revision: string,
    options?: T.PutOptions,
  ): Promise<T.Written> {
    const restored = await this.#scope.restore(checkKind(kind), name, revision, options);
    return { revision: restored.revision };
  }

  /** All that this scope itself holds, as it stood at one moment. */
  export(): Promise<T.DirectoryExport>;
  async export(...extra: unknown[]): Promise<T.DirectoryExport> {
    refuseOptions(extra);
    return exportAll(this.#scope);
  }

  /** Puts everything in an export, or nothing. It never lifts or changes a boundary. */
  async import(
    data: T.DirectoryImport | string | ArrayBufferView | ArrayBuffer,
    options: T.ImportOptions = {},
  ): Promise<void> {
    await importData(this.#scope, data, options);
  }

  /** The same as `export`, as chunks of text, for a scope of any size. */
  exportStream(options: T.StreamOptions = {}): AsyncIterable<string> {
    return exportStream(this.#scope, options);
  }

  /** The same as `import`, for what `exportStream` gave. */
  async importStream(
    source: T.BackupSource,
    options: T.ImportOptions & T.StreamOptions = {},
  ): Promise<void> {
    await importStream(this.#scope, source, options);
  }
}

function refuseViewOptions(extra: unknown): void {
  if (Array.isArray(extra) || Object.hasOwn(Object(extra) as object, 'boundaries'))
    throw new TypeError(
      'Unknown option "boundaries". To narrow a view, use (await directory.for(id)).with({ boundaries }).',
    );
  refuseOptions([extra]);
}

function toEngine<Action extends string>({ engine, binding }: View): PBAC<Action> {
  return toPBAC(new BoundEngine(engine, binding));
}
