import { refuseOptions } from '../policy/no-options.js';
import { AUTHOR_OPTIONS, readAuthor } from './data/edit.js';
import { FORMAT, FORMAT_KEY, stampKey } from './data/keys.js';
import { checkId, SHARED } from './data/names.js';
import { pageOfNames, rangeOf } from './data/pages.js';
import { deleteTenant, tenantsOf } from './data/tenants.js';
import { readOptions } from './read-options.js';
import { createServices, type Services } from './services.js';
import { hasMethods } from './store-options.js';
import { Tenant } from './tenant.js';
import type {
  AuthorOptions,
  DirectoryOptions,
  DirectoryStats,
  Page,
  PageOptions,
  UserId,
} from './types.js';

/**
 * Policies, roles and users in a store. Its own methods work on the shared scope, whose policies
 * and roles every tenant sees.
 *
 * @example
 * const directory = new Directory({ store: memoryStore() });
 * await directory.putPolicy('read', { Statement: { Effect: 'Allow', Action: 'doc:read' } });
 * await directory.putRole('viewer', { policies: ['read'] });
 * await directory.tenant('acme').assign('ana', ['viewer']);
 * const pbac = await directory.tenant('acme').for('ana');
 */
export class Directory<Action extends string = string> extends Tenant<Action> {
  readonly #services: Services;

  constructor(options: DirectoryOptions<Action>) {
    const services = createServices(options);
    super(services, SHARED);
    this.#services = services;
  }

  /** A cheap handle. A tenant needs no creating, and a missing name never means the shared scope. */
  tenant(name: UserId): Tenant<Action>;
  tenant(name: UserId, extra?: unknown): Tenant<Action> {
    if (extra !== undefined) refuseOptions([extra]);
    return new Tenant(this.#services, checkId(name, 'tenant name'));
  }

  /** The tenants that have been written to. */
  async listTenants(page: PageOptions = {}): Promise<Page<string>> {
    const range = rangeOf(page);
    return this.#services.database.read(SHARED, (reader) =>
      pageOfNames(reader, stampKey(SHARED), range),
    );
  }

  /** The tenants in which `getUser` would find the user. */
  tenantsOf(user: UserId): Promise<string[]>;
  async tenantsOf(user: UserId, ...extra: unknown[]): Promise<string[]> {
    refuseOptions(extra);
    return tenantsOf(this.#services.database, checkId(user));
  }

  /** Deletes all that a tenant holds, its boundary and history too. Gives whether it existed. */
  async deleteTenant(name: UserId, options: AuthorOptions = {}): Promise<boolean> {
    const { database } = this.#services;
    const [scope, author] = [
      checkId(name, 'tenant name'),
      readAuthor(readOptions(options, AUTHOR_OPTIONS)),
    ];
    return database.track(() => deleteTenant(database, scope, author));
  }

  stats(): DirectoryStats;
  stats(...extra: unknown[]): DirectoryStats {
    refuseOptions(extra);
    return this.#services.views.stats;
  }

  /** Says that no process of release 1.0.0 uses the store any more. Any that does is refused from now on. */
  upgrade(): Promise<void>;
  async upgrade(...extra: unknown[]): Promise<void> {
    refuseOptions(extra);
    const { database } = this.#services;
    await database.inTurn(SHARED, () =>
      database.step(SHARED, async (transaction) => {
        await transaction.values([]);
        if (transaction.format === FORMAT) return;
        transaction.set(FORMAT_KEY, String(FORMAT));
        transaction.outdate();
      }),
    );
  }

  /** Waits for pending writes, and stops listening for changes. The store's client stays open. */
  close(): Promise<void>;
  async close(...extra: unknown[]): Promise<void> {
    // A server's shutdown hook, such as Fastify's `onClose`, passes the server itself.
    if (!hasMethods(extra[0], 'close')) refuseOptions(extra);
    const { database, views } = this.#services;
    await Promise.all([database.close(), views.close()]);
  }
}
