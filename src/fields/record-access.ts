import { audit } from '../core.js';
import { checkLengths, stopAtLimit } from '../engine/decide.js';
import { explain } from '../engine/explain.js';
import type { Explanation } from '../engine/explanation.js';
import { coversField } from '../engine/match-field.js';
import type { PolicySet } from '../engine/policy-set.js';
import type { AccessRequest } from '../engine/request.js';
import { APPLIES_FROM, type Rule } from '../engine/rule.js';
import { Scope } from '../engine/scope.js';
import { PBAC, stateOf, type State } from '../pbac.js';
import type { Statement } from '../policy/normal-form.js';
import { coverAllTogether, coversAll, coversAny, type Path } from './coverage.js';

/** A request about one record. It names no field. */
export interface RecordRequest<Action extends string = string> extends AccessRequest<Action> {
  readonly field?: undefined;
}

/** The statements of one policy set that apply in all but their `Field`. */
interface Applying {
  readonly allows: readonly Statement[];
  readonly denies: readonly Statement[];
}

// Each path earns this share of the work limit, so that the work of a call grows only with the
// size of its input, and a costly policy cannot spend the whole limit on every field.
const SHARE_PER_PATH = 1 / 1000;

/** One request, with all but the fields decided once. */
export class RecordAccess {
  readonly #core: State['core'];
  readonly #request: AccessRequest;
  readonly #scope: Scope;
  readonly #sets: Applying[] = [];

  constructor(pbac: PBAC, request: AccessRequest) {
    if (!(pbac instanceof PBAC)) throw new TypeError('The first argument must be a PBAC.');
    const { core, binding } = stateOf(pbac);
    this.#core = core;
    this.#request = request;
    this.#scope = new Scope(request, binding, core.limits);
    if (this.#scope.field !== undefined)
      throw new TypeError('This request is about a whole record, so it must not name a "field".');
  }

  /**
   * Decides the record as such, runs `work`, and reports one decision. Past a limit it gives
   * `undefined` and reports a denial, so that no half-finished answer gets out.
   */
  decide<Result>(work: (isRecordAllowed: boolean) => Result): Result | undefined {
    const [core, scope] = [this.#core, this.#scope];
    let allowed: boolean;
    let result: Result | undefined;
    try {
      checkLengths(scope);
      for (const set of [core.policies, ...core.boundaries]) {
        const applying = applyingIn(set, scope);
        this.#sets.push(applying);
        if (applying.allows.length === 0) break;
      }
      // An operator may have caught the signal of the work limit.
      scope.spend(0);
      allowed = this.allows(undefined);
      result = work(allowed);
    } catch (error) {
      allowed = stopAtLimit(error, scope);
    }
    if (core.onDecision) audit(core, this.#request, scope, allowed);
    return result;
  }

  explainDenial(): Explanation {
    return explain(this.#core, this.#scope, false);
  }

  /** What `evaluate` says of the path. For the root, that is the record as such. */
  allows(path: Path): boolean {
    const covers = (statement: Statement) => coversField(statement, path, this.#scope);
    return (
      this.#admit(path) &&
      this.#sets.every(({ allows, denies }) => allows.some(covers) && !denies.some(covers))
    );
  }

  /** True only if the path, and all that could lie beneath it, is allowed. */
  allowsAll(path: Path): boolean {
    const scope = this.#scope;
    return (
      this.#admit(path) &&
      this.#sets.every(
        ({ allows, denies }) =>
          !denies.some((deny) => coversAny(deny, path, scope)) &&
          coverAllTogether(allows, path, scope),
      )
    );
  }

  /** True only if the path, and all that could lie beneath it, is denied. */
  deniesAll(path: Path): boolean {
    const scope = this.#scope;
    return (
      !this.#admit(path) ||
      this.#sets.some(
        ({ allows, denies }) =>
          denies.some((deny) => coversAll(deny, path, scope)) ||
          !allows.some((allow) => coversAny(allow, path, scope)),
      )
    );
  }

  /** `evaluate` denies such a field, whatever the policies say. */
  isTooLong(path: string): boolean {
    return path.length > this.#scope.limits.requestString;
  }

  /** To be called once for each path of the input. */
  earnWork(): void {
    const { limits, workLeft } = this.#scope;
    this.#scope.workLeft = Math.min(limits.work, workLeft + limits.work * SHARE_PER_PATH);
  }

  spend(steps: number): void {
    this.#scope.spend(steps);
  }

  #admit(path: Path): boolean {
    if (path === undefined) return true;
    if (this.isTooLong(path)) return false;
    this.spend(path.length);
    return true;
  }
}

function applyingIn(set: PolicySet, scope: Scope): Applying {
  const rules = set.planFor(scope.action, scope.limits.work).candidates(scope.resource);
  const allows = applyingOf(
    rules.filter(({ isDeny }) => !isDeny),
    scope,
  );
  const denies = allows.length > 0 ? rules.filter(({ isDeny }) => isDeny) : [];
  return { allows, denies: applyingOf(denies, scope) };
}

function applyingOf(rules: readonly Rule[], scope: Scope): Statement[] {
  const statements: Statement[] = [];
  for (const { statement, checks } of rules) {
    scope.spend(4);
    const least = APPLIES_FROM[statement.effect];
    const applies = checks.every(
      ({ element, test }) => element === 'Field' || element === 'NotField' || test(scope) >= least,
    );
    if (!applies) continue;
    // It covers every field, so the others of its effect add nothing.
    if (!statement.field) return [statement];
    statements.push(statement);
  }
  return statements;
}
