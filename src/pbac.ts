import {
  audit,
  checkOptions,
  createCore,
  loadingRules,
  type Core,
  type PBACOptions,
} from './core.js';
import { AccessDeniedError } from './engine/access-denied-error.js';
import { decide } from './engine/decide.js';
import { decideAsync, loadForExplanation } from './engine/decide-async.js';
import { bind, UNBOUND, type Binding } from './engine/engine.js';
import { explain } from './engine/explain.js';
import type { Explanation } from './engine/explanation.js';
import type { AccessRequest, Context } from './engine/request.js';
import { Scope } from './engine/scope.js';
import { readSnapshot, toSnapshot, type Snapshot } from './engine/snapshot.js';
import type { OneOrMore, PolicyInput } from './policy/document.js';
import { resolveLimits } from './policy/limits.js';
import { checkOptionNames } from './policy/options.js';
import { readPolicyLists } from './validate/read-document.js';

/** The inside of a `PBAC`, for the library's other entry points. It is not public. */
export class State {
  constructor(
    readonly core: Core,
    readonly binding: Binding,
  ) {}
}

export let stateOf: (pbac: PBAC) => State;

export function fromState<Action extends string>(state: State): PBAC<Action> {
  return new PBAC(state as never);
}

/**
 * Decides requests against policies. An explicit Deny beats any Allow, and the default is to deny.
 *
 * @example
 * const pbac = new PBAC({ Statement: { Effect: 'Allow', Action: 'doc:read', Resource: 'doc/*' } });
 * pbac.evaluate({ action: 'doc:read', resource: 'doc/1' }); // true
 */
export class PBAC<Action extends string = string> {
  readonly #core: Core;
  readonly #binding: Binding;

  static {
    stateOf = (pbac) => new State(pbac.#core, pbac.#binding);
  }

  /** @throws {PolicyError} with every fault of every document. */
  constructor(policies: OneOrMore<PolicyInput>, options?: PBACOptions<Action>) {
    const state = policies instanceof State ? policies : undefined;
    this.#core = state ? state.core : createCore(policies, options ?? {});
    this.#binding = state ? state.binding : UNBOUND;
  }

  /** Restores what `toJSON` gave. Functions cannot be stored, so give custom operators again. */
  static fromJSON<Action extends string = string>(
    snapshot: Snapshot | string,
    options: PBACOptions<Action> = {},
  ): PBAC<Action> {
    // Spreading the options would hide a promise among them.
    checkOptions(options);
    resolveLimits(options.limits);
    const { policies, boundaries, binding, limits } = readSnapshot(snapshot);
    const core = createCore(
      policies,
      { ...options, limits: { ...limits, ...options.limits } },
      boundaries,
    );
    return fromState(new State(core, binding));
  }

  /** Whether the request is allowed. */
  evaluate(request: AccessRequest<Action>): boolean {
    const scope = this.#scope(request);
    return this.#audit(request, scope, decide(this.#core, scope));
  }

  /**
   * Like `evaluate`, but a top-level context entry may be a promise or a function. It runs once,
   * and only if the decision needs it. If it fails, the call rejects with its error.
   */
  async evaluateAsync(request: AccessRequest<Action>): Promise<boolean> {
    const scope = this.#scope(request);
    return this.#audit(request, scope, await decideAsync(this.#core, scope));
  }

  /** The decision and its reasons, as plain JSON without context values. */
  explain(request: AccessRequest<Action>): Explanation {
    const scope = this.#scope(request);
    return this.#explain(request, scope, decide(this.#core, scope));
  }

  /** Like `explain`, with lazy context entries as in `evaluateAsync`. */
  async explainAsync(request: AccessRequest<Action>): Promise<Explanation> {
    const scope = this.#scope(request);
    const allowed = await decideAsync(this.#core, scope);
    await loadForExplanation(this.#core, scope);
    return this.#explain(request, scope, allowed);
  }

  /** @throws {AccessDeniedError} unless the request is allowed. */
  assert(request: AccessRequest<Action>): void {
    const scope = this.#scope(request);
    this.#enforce(request, scope, decide(this.#core, scope));
  }

  /** Like `assert`, with lazy context entries as in `evaluateAsync`. */
  async assertAsync(request: AccessRequest<Action>): Promise<void> {
    const scope = this.#scope(request);
    this.#enforce(request, scope, await decideAsync(this.#core, scope));
  }

  /** Those of `actions` that are allowed. The default is the catalog's actions. */
  allowedActions<Asked extends Action = Action>(
    request: Omit<AccessRequest, 'action'> = {},
    actions?: Iterable<Asked>,
  ): Asked[] {
    const { catalog } = this.#core;
    const asked = actions ?? (catalog && (Object.keys(catalog.actions) as Asked[]));
    if (!asked || typeof asked === 'string')
      throw new TypeError('allowedActions needs a list of actions, or an engine with a catalog.');
    const { resource, context, variables, principal, field } = request;
    return [...asked].filter((action) =>
      this.evaluate({ action, resource, context, variables, principal, field }),
    );
  }

  /**
   * A cheap view on the same policies. Each key that it binds wins over the request's, in any
   * spelling, and so does its principal. A later `with` cannot undo an earlier one.
   */
  with(bound: {
    readonly context?: Context | undefined;
    readonly principal?: AccessRequest['principal'] | null;
  }): PBAC<Action> {
    checkOptionNames(bound, ['context', 'principal']);
    const principal = bound.principal === null ? {} : bound.principal;
    return fromState(new State(this.#core, bind(this.#binding, bound.context, principal)));
  }

  /** Adds all of the policies, or throws `PolicyError` and adds none. Views see them at once. */
  add(policies: OneOrMore<PolicyInput>): void {
    // A view shares its policies with other callers' views, who must not gain from it.
    if (this.#binding !== UNBOUND)
      throw new TypeError('A view cannot take policies. Add them to the engine that it came from.');
    this.#core.policies.add(readPolicyLists([policies], loadingRules(this.#core))[0]!);
  }

  /** Gives `true`, or throws `PolicyError`. For diagnostics without throwing, see `validatePolicy`. */
  validate(policies: unknown): true {
    readPolicyLists([policies], this.#core.rules);
    return true;
  }

  /** The policies, the boundaries, and the bound values that the policies read. */
  toJSON(): Snapshot {
    return toSnapshot(this.#core, this.#binding);
  }

  #scope(request: AccessRequest): Scope {
    return new Scope(request, this.#binding, this.#core.limits);
  }

  /** `onDecision` comes last, so that it cannot change what is explained. */
  #explain(request: AccessRequest, scope: Scope, allowed: boolean): Explanation {
    const explanation = explain(this.#core, scope, allowed);
    this.#audit(request, scope, allowed);
    return explanation;
  }

  #enforce(request: AccessRequest, scope: Scope, allowed: boolean): void {
    if (!allowed) throw new AccessDeniedError(this.#explain(request, scope, false));
    this.#audit(request, scope, true);
  }

  #audit(request: AccessRequest, scope: Scope, allowed: boolean): boolean {
    if (this.#core.onDecision) audit(this.#core, request, scope, allowed);
    return allowed;
  }
}
