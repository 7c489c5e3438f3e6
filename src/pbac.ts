import { BoundEngine } from './bound-engine.js';
import {
  audit,
  checkOptions,
  createEngine,
  settingsForLoading,
  startAudited,
  type Engine,
  type PBACOptions,
} from './create-engine.js';
import { AccessDeniedError } from './engine/access-denied-error.js';
import { decide } from './engine/decide.js';
import { decideWaiting, expectLazyEntries, loadForExplanation } from './engine/decide-async.js';
import { decideInPlace } from './engine/decide-in-place.js';
import { bind, UNBOUND } from './engine/binding.js';
import { explain } from './engine/explain.js';
import type { Explanation } from './engine/explanation.js';
import { TENANT_KEY } from './engine/model-mark.js';
import { checkMemberNames, type AccessRequest, type Context } from './engine/request.js';
import type { Evaluation } from './engine/evaluation.js';
import { withGapsMarked } from './engine/snapshot/added-boundaries.js';
import type { Snapshot } from './engine/snapshot/format.js';
import { readSnapshot } from './engine/snapshot/read.js';
import { bindingOf } from './engine/snapshot/stored-binding.js';
import { toSnapshot } from './engine/snapshot/write.js';
import { narrow } from './narrow.js';
import type { OneOrMore, PolicyInput } from './policy/document.js';
import { resolveLimits } from './policy/limits.js';
import { refuseOptions } from './policy/no-options.js';
import { checkOptionNames } from './policy/options.js';
import { readPolicyLists } from './validate/read-document.js';

// A symbol, unlike a private field, can be read through a proxy such as Vue's `ref`.
const INSIDE = Symbol('pbac-engine');

/** For the library's other entry points, as is `toPBAC`. Neither is public. */
export function boundEngineOf(pbac: PBAC): BoundEngine {
  return pbac[INSIDE];
}

export function toPBAC<Action extends string>(inside: BoundEngine): PBAC<Action> {
  return new PBAC(inside as never);
}

/**
 * Decides requests against policies. An explicit Deny beats any Allow, and the default is to deny.
 *
 * @example
 * const pbac = new PBAC({ Statement: { Effect: 'Allow', Action: 'doc:read', Resource: 'doc/*' } });
 * pbac.evaluate({ action: 'doc:read', resource: 'doc/1' }); // true
 */
export class PBAC<Action extends string = string> {
  /** @internal */
  readonly [INSIDE]: BoundEngine;

  /** @throws {PolicyError} with every fault of every document. */
  constructor(policies: OneOrMore<PolicyInput>, options?: PBACOptions<Action>) {
    this[INSIDE] =
      policies instanceof BoundEngine
        ? policies
        : new BoundEngine(createEngine(policies, options ?? {}), UNBOUND);
  }

  /** Restores what `toJSON` gave. Functions cannot be stored, so give custom operators again. */
  static fromJSON<Action extends string = string>(
    snapshot: Snapshot | string,
    options: PBACOptions<Action> = {},
  ): PBAC<Action> {
    // Spreading the options would hide a promise among them.
    checkOptions(options);
    resolveLimits(options.limits);
    const parts = readSnapshot(snapshot);
    const limits = { ...parts.limits, ...options.limits };
    const engine = createEngine(parts.policies, { ...options, limits }, parts);
    const stored = [engine.policies, ...engine.boundaries];
    const added = stored.splice(1 + parts.boundaries.length);
    const { context, principal, marks } = parts;
    const restored = withGapsMarked({ context, principal, marks }, stored, added);
    const binding = bindingOf(restored);
    return toPBAC(new BoundEngine(binding === UNBOUND ? engine : { ...engine, restored }, binding));
  }

  /** Whether the request is allowed. */
  evaluate(request: AccessRequest<Action>): boolean {
    const { engine, binding } = this[INSIDE];
    if (engine.onDecision === undefined) {
      checkMemberNames(request);
      return decideInPlace(engine, request, binding);
    }
    const evaluation = start(this[INSIDE], request);
    return audited(engine, request, evaluation, decide(engine, evaluation));
  }

  /**
   * Like `evaluate`, but a top-level context entry may be a promise or a function. It runs once,
   * and only if the decision needs it. If it fails, the call rejects with its error.
   */
  async evaluateAsync(request: AccessRequest<Action>, ...extra: []): Promise<boolean> {
    refuseOptions(extra);
    const { engine } = this[INSIDE];
    const evaluation = expectLazyEntries(start(this[INSIDE], request));
    const allowed = decideWaiting(engine, evaluation);
    return audited(
      engine,
      request,
      evaluation,
      typeof allowed === 'boolean' ? allowed : await allowed,
    );
  }

  /** The decision and its reasons, as plain JSON without context values. */
  explain(request: AccessRequest<Action>, ...extra: []): Explanation {
    refuseOptions(extra);
    const { engine } = this[INSIDE];
    const evaluation = start(this[INSIDE], request);
    return explained(engine, request, evaluation, decide(engine, evaluation));
  }

  /** Like `explain`, with lazy context entries as in `evaluateAsync`. */
  async explainAsync(request: AccessRequest<Action>, ...extra: []): Promise<Explanation> {
    refuseOptions(extra);
    const { engine } = this[INSIDE];
    const evaluation = expectLazyEntries(start(this[INSIDE], request));
    const allowed = await decideWaiting(engine, evaluation);
    await loadForExplanation(engine, evaluation);
    return explained(engine, request, evaluation, allowed);
  }

  /** @throws {AccessDeniedError} unless the request is allowed. */
  assert(request: AccessRequest<Action>, ...extra: []): void {
    refuseOptions(extra);
    const { engine } = this[INSIDE];
    const evaluation = start(this[INSIDE], request);
    enforce(engine, request, evaluation, decide(engine, evaluation));
  }

  /** Like `assert`, with lazy context entries as in `evaluateAsync`. */
  async assertAsync(request: AccessRequest<Action>, ...extra: []): Promise<void> {
    refuseOptions(extra);
    const { engine } = this[INSIDE];
    const evaluation = expectLazyEntries(start(this[INSIDE], request));
    enforce(engine, request, evaluation, await decideWaiting(engine, evaluation));
  }

  /** Those of `actions` that are allowed. The default is the catalog's actions. */
  allowedActions<Asked extends Action = Action>(
    request: Omit<AccessRequest, 'action'> = {},
    actions?: Iterable<Asked>,
    ...extra: []
  ): Asked[] {
    refuseOptions(extra);
    const { catalog } = this[INSIDE].engine;
    const asked = actions ?? (catalog && (Object.keys(catalog.actions) as Asked[]));
    if (!asked || typeof asked === 'string')
      throw new TypeError('allowedActions needs a list of actions, or an engine with a catalog.');
    checkMemberNames(request);
    const { resource, context, variables, principal, field } = request;
    return [...asked].filter((action) =>
      this.evaluate({ action, resource, context, variables, principal, field }),
    );
  }

  /**
   * A cheap view on the same policies. Each key that it binds wins over the request's, in any
   * spelling, and so does its principal. A later `with` cannot undo an earlier one.
   *
   * @example
   * const forKey = view.with({ boundaries: [readOnly] }); // allows only what both allow
   *
   * @throws {PolicyError} if a boundary is not a valid policy.
   */
  with(
    bound: {
      readonly context?: Context | undefined;
      readonly principal?: AccessRequest['principal'] | null;
      /**
       * Further boundaries, each of which must allow a request. A boundary is a document, a `PBAC`,
       * or a list of those. So write `[[read, write]]` for a caller who may do what either allows.
       */
      readonly boundaries?: readonly OneOrMore<PolicyInput | PBAC>[];
    },
    ...extra: []
  ): PBAC<Action> {
    refuseOptions(extra);
    if (bound instanceof PBAC)
      throw new TypeError('To narrow a view by a PBAC, write with({ boundaries: [pbac] }).');
    checkOptionNames(bound, ['context', 'principal', 'boundaries']);
    const principal = bound.principal === null ? {} : bound.principal;
    const { engine, binding } =
      'boundaries' in bound ? narrow(this[INSIDE], unwrapped(bound.boundaries)) : this[INSIDE];
    return toPBAC(new BoundEngine(engine, bind(binding, bound.context, principal)));
  }

  /** Adds all of the policies, or throws `PolicyError` and adds none. Views see them at once. */
  add(policies: OneOrMore<PolicyInput>): void {
    const { engine, binding } = this[INSIDE];
    // A view shares its policies with other callers' views, who must not gain from it.
    if (binding !== UNBOUND)
      throw new TypeError('A view cannot take policies. Add them to the engine that it came from.');
    engine.policies.add(readPolicyLists([policies], settingsForLoading(engine))[0]!);
  }

  /** Gives `true`, or throws `PolicyError`. For diagnostics without throwing, see `validatePolicy`. */
  validate(policies: unknown): true {
    readPolicyLists([policies], this[INSIDE].engine.settings);
    return true;
  }

  /** The policies, the boundaries, and the bound values that the policies read. */
  toJSON(): Snapshot {
    const { engine, binding } = this[INSIDE];
    return toSnapshot(
      engine,
      binding,
      engine.tenantKeysOf !== undefined || engine.restored?.context?.has(TENANT_KEY.name),
    );
  }
}

/** `undefined` is refused too, so that a list which failed to load is not taken for an empty one. */
function unwrapped(boundaries: unknown): unknown[] {
  if (!Array.isArray(boundaries))
    throw new TypeError(
      '"boundaries" must be a list. Each entry is a policy, a PBAC, or a list of those.',
    );
  const inside = (part: unknown) => (part instanceof PBAC ? part[INSIDE] : part);
  return Array.from(boundaries, (one) =>
    Array.isArray(one) ? Array.from(one, inside) : inside(one),
  );
}

function start({ engine, binding }: BoundEngine, request: AccessRequest): Evaluation {
  checkMemberNames(request);
  return startAudited(engine, request, binding);
}

function audited(
  engine: Engine,
  request: AccessRequest,
  evaluation: Evaluation,
  allowed: boolean,
): boolean {
  if (engine.onDecision) audit(engine, request, evaluation, allowed);
  return allowed;
}

/** `onDecision` comes last, so that it cannot change what is explained. */
function explained(
  engine: Engine,
  request: AccessRequest,
  evaluation: Evaluation,
  allowed: boolean,
): Explanation {
  const explanation = explain(engine, evaluation, allowed);
  audited(engine, request, evaluation, allowed);
  return explanation;
}

function enforce(
  engine: Engine,
  request: AccessRequest,
  evaluation: Evaluation,
  allowed: boolean,
): void {
  if (!allowed) throw new AccessDeniedError(explained(engine, request, evaluation, false));
  audited(engine, request, evaluation, true);
}
