import { toArray } from '../../conditions/values.js';
import { audit, type Engine } from '../create-engine.js';
import { KeyTable } from '../engine/entries.js';
import type { HttpCall } from '../guards/http.js';
import type { Answer } from '../guards/judge.js';
import { boundEngineOf } from '../pbac.js';
import { workForAllValues } from '../policy/limits.js';
import { quote } from '../policy/wording.js';
import { Reviewer } from '../review/reviewer.js';
import type { Tenant } from '../roles/tenant.js';
import { Work } from '../roles/work.js';
import { adminActions, METHODS, type AdminAction } from './actions.js';
import type { Identity } from './identity.js';
import { KINDS, type Kind } from './items.js';
import { Judge, withLast } from './judge.js';
import { ADDRESS_KEY, ANY_USER, isSameKey, readsKey, USER_KEY } from './keys.js';
import type { Settings } from './options.js';
import { Problem } from './problem.js';
import { allowsSomething, loadLazyEntries } from './proofs.js';

/**
 * An action on an item. `user` is the value of `pbac:user`: the user whose access this reads or
 * changes. For an action on a user, it is that user unless it is given.
 */
export type Need = readonly [
  action: AdminAction,
  kind: Kind,
  name: string,
  user?: string | typeof ANY_USER,
];

/** A proof must not assume a key that the console never supplies. Only `pbac:user` stays open. */
const NO_OTHER_KEYS = new KeyTable({ get: (key) => (isSameKey(key, USER_KEY) ? undefined : null) });

const checked = new WeakSet<Settings>();

/** The checks of the options that must wait for an engine, since only that shows the catalog. */
function checkAgainstCatalog(settings: Settings, { catalog, limits }: Engine): void {
  if (checked.has(settings)) return;
  // Reviews go by the catalog, and would not show that a policy opens the console.
  if (catalog && !Object.hasOwn(catalog.actions, 'pbac:Read'))
    throw new TypeError("Add adminActions to the actions of the directory's catalog.");
  new Reviewer({ ...settings.review, catalog, limits });
  checked.add(settings);
}

/** The caller's tenant, and what its policies let the caller do there. Routes get no other tenant. */
export class Access {
  private constructor(
    readonly identity: Identity,
    readonly tenant: Tenant,
    /** The one budget of this request. Each check draws on it, and throws once it is spent. */
    readonly work: Work,
    private readonly call: HttpCall,
    private judge: Judge,
  ) {}

  static async of(identity: Identity, settings: Settings, call: HttpCall): Promise<Access> {
    const tenant = settings.directory.tenant(identity.tenantName);
    const pbac = await tenant.for(identity.user);
    const { engine } = boundEngineOf(pbac);
    checkAgainstCatalog(settings, engine);
    const work = new Work(workForAllValues(engine.limits));
    const judge = await Judge.of(pbac, identity.context, call, work);
    return new Access(identity, tenant, work, call, judge);
  }

  /** Takes the caller's rights as they are now. */
  async refresh(): Promise<void> {
    const { user, context } = this.identity;
    this.judge = await Judge.of(await this.tenant.for(user), context, this.call, this.work);
  }

  /** It has the directory's catalog and limits, and all the tenant's boundaries. */
  get engine(): Engine {
    return this.judge.caller.engine;
  }

  /** `onDecision` hears of this check. */
  async require(...need: Need): Promise<void> {
    const { engine, request, evaluation, allowed } = await this.#ask(need);
    const user = userOf(need);
    const context = { pbac: { user: typeof user === 'string' ? user : undefined } };
    if (engine.onDecision) audit(engine, { ...request, context }, evaluation, allowed);
    if (allowed) return;
    const forAll =
      user === ANY_USER && readsKey(this.engine, USER_KEY)
        ? ' This change reaches whoever holds the item, so it must be allowed for every user.'
        : '';
    throw this.#denial(`You need ${need[0]} on ${quote(resourceOf(need))}.${forAll}`);
  }

  /** For an action that was checked before. `onDecision` hears of it only if it is refused. */
  async requireAgain(...need: Need): Promise<void> {
    if (!(await this.may(...need))) await this.require(...need);
  }

  async may(...need: Need): Promise<boolean> {
    return (await this.#ask(need)).allowed;
  }

  /** Whether the page should offer the action. It is asked with the method that it will come with. */
  async mayOffer(...need: Need): Promise<boolean> {
    return (await this.#ask(need, methodOf(need[0]))).allowed;
  }

  /** The same for a role or policy to give, where the answer may depend on who gets it. */
  async mayOfferToSomeone(action: AdminAction, kind: Kind, name: string): Promise<boolean> {
    let dependsOnUser = false;
    // The engine loads a lazy entry only if its value could still change the answer.
    const pbac = () => {
      dependsOnUser = true;
      return { user: ANY_USER };
    };
    const context = { ...methodOf(action), pbac };
    const { allowed } = await this.judge.ask(action, resourceOf([action, kind, name]), context);
    return allowed || dependsOnUser;
  }

  /** Those of the actions that the caller is known to be allowed on something. */
  async mayOfferEver(actions: readonly AdminAction[]): Promise<AdminAction[]> {
    const offered: AdminAction[] = [];
    for (const action of actions)
      if (await this.#mayEver([action], methodOf(action))) offered.push(action);
    return offered;
  }

  /** For lists, which must also check each item that they show. */
  async requireEver(...actions: AdminAction[]): Promise<void> {
    if (await this.#mayEver(actions, {})) return;
    const which = actions.length === 1 ? actions[0] : 'one of the pbac: actions';
    throw this.#denial(`You need ${which}.`);
  }

  async #mayEver(actions: readonly AdminAction[], context: object): Promise<boolean> {
    // Most callers are allowed a whole kind of item, so any name shows it without a proof.
    for (const action of actions)
      for (const kind of kindsOf(action))
        if ((await this.#ask([action, kind, this.identity.user], context)).allowed) return true;
    await loadLazyEntries(this.judge.caller.binding.contexts);
    for (const action of actions) if (await this.#provesEver(action, context)) return true;
    // A search that was cut short is no refusal, and is reported as what it is.
    await this.work.proceed();
    return false;
  }

  async #provesEver(action: AdminAction, context: object): Promise<boolean> {
    const catalog = { actions: { [action]: adminActions[action] } };
    for (const { bound } of this.judge.questionsFor(action, '', context)) {
      await this.work.proceed();
      const closed = withLast(bound, NO_OTHER_KEYS);
      if (!(await allowsSomething(closed, { work: this.work, catalog }))) return false;
    }
    return true;
  }

  #ask(need: Need, context: object = {}): Promise<Answer> {
    // `null` binds the key as absent, so that the application's context cannot supply it.
    const pbac = { user: userOf(need) ?? null };
    return this.judge.ask(need[0], resourceOf(need), { ...context, pbac });
  }

  #denial(detail: string): Problem {
    const isBlind = this.judge.lacksAddress && readsKey(this.engine, ADDRESS_KEY);
    const hint = isBlind ? ' A policy asks for your address, which the server was not given.' : '';
    return new Problem('denied', detail + hint);
  }
}

const resourceOf = ([, kind, name]: Need) => `${kind}/${name}`;
const userOf = ([, kind, name, user]: Need) => user ?? (kind === 'user' ? name : undefined);
const methodOf = (action: AdminAction) => ({ req: { Method: METHODS[action] } });
const kindsOf = (action: AdminAction) =>
  KINDS.filter((kind) => toArray(adminActions[action].resource).includes(`${kind}/*`));
