import { audit } from '../create-engine.js';
import { checkLengths, stopAtLimit } from '../engine/decide.js';
import { decideWaiting, expectLazyEntries } from '../engine/decide-async.js';
import { explain } from '../engine/explain.js';
import type { Explanation } from '../engine/explanation.js';
import { loadable } from '../engine/lazy-context.js';
import { BOOLEANS, permittedBy } from '../engine/logic.js';
import { coversField } from '../engine/match.js';
import { admit } from '../engine/model-mark.js';
import type { PolicySet } from '../engine/policy-set.js';
import { checkMemberNames, type AccessRequest } from '../engine/request.js';
import { Evaluation } from '../engine/evaluation.js';
import type { BoundEngine } from '../bound-engine.js';
import { PBAC, boundEngineOf } from '../pbac.js';
import type { Statement } from '../policy/normal-form.js';
import { coverAllTogether, coversAll, coversAny, type FieldPath } from './coverage.js';

/** A request about one record. It names no field. */
export interface RecordRequest<Action extends string = string> extends AccessRequest<Action> {
  readonly field?: undefined;
}

/** The statements of one policy set that apply in all but their `Field`. */
type Applying = Record<Statement['effect'], readonly Statement[]>;

// Each path earns this share of the work limit, so that the work of a call grows only with the
// size of its input, and a costly policy cannot spend the whole limit on every field.
const SHARE_PER_PATH = 1 / 1000;

/** One request, with all but the fields decided once. */
export class RecordAccess {
  readonly #pbac: PBAC;
  readonly #engine: BoundEngine['engine'];
  readonly #request: AccessRequest;
  readonly #evaluation: Evaluation;
  readonly #sets: Applying[] = [];

  constructor(pbac: PBAC, request: AccessRequest) {
    if (!(pbac instanceof PBAC)) throw new TypeError('The first argument must be a PBAC.');
    const { engine, binding } = boundEngineOf(pbac);
    checkMemberNames(request);
    this.#pbac = pbac;
    this.#engine = engine;
    this.#request = request;
    this.#evaluation = new Evaluation(request, binding, engine.limits);
    if (this.#evaluation.field !== undefined)
      throw new TypeError('This request is about a whole record, so it must not name a "field".');
  }

  /** The same request, for another action. */
  forAction(action: string): RecordAccess {
    const { resource, context, variables, principal } = this.#request;
    return new RecordAccess(this.#pbac, { action, resource, context, variables, principal });
  }

  /** Before `decide`: loads the lazy entries that any field depends on. It gives a promise only if there are any. */
  load(prepare = loadable): Promise<void> | void {
    const evaluation = expectLazyEntries(this.#evaluation, prepare);
    const loading = decideWaiting(this.#engine, evaluation, true);
    // `decide` meets a limit again, if it is passed without the cost of the entries.
    const reset = () => {
      evaluation.exceeded = undefined;
      evaluation.restart();
    };
    return typeof loading === 'boolean' ? reset() : loading.then(reset);
  }

  /**
   * Decides the record as such, runs `work`, and reports one decision. Past a limit it gives
   * `undefined` and reports a denial, so that no half-finished answer gets out.
   */
  decide<Result>(work: (isRecordAllowed: boolean) => Result): Result | undefined {
    const [engine, evaluation] = [this.#engine, this.#evaluation];
    let allowed: boolean;
    let result: Result | undefined;
    try {
      checkLengths(evaluation);
      const isAdmitted = admit(evaluation, engine.tenantKeysOf) === true;
      // A Deny may cover only some fields, so only the lack of an Allow ends this early.
      permittedBy(BOOLEANS, [engine.policies, ...engine.boundaries], (set, effect, position) => {
        const applying = (this.#sets[position] ??= { Allow: [], Deny: [] });
        if (isAdmitted) applying[effect] = applyingIn(set, effect, evaluation);
        return effect === 'Allow' && applying.Allow.length > 0;
      });
      // An operator may have caught the signal of the work limit.
      evaluation.spend(0);
      allowed = this.allows(undefined);
      result = work(allowed);
    } catch (error) {
      allowed = stopAtLimit(error, evaluation);
    }
    if (engine.onDecision) audit(engine, this.#request, evaluation, allowed);
    return result;
  }

  /** Whether the same statements apply to both, which then give the same answer for every path. */
  hasStatementsOf(other: RecordAccess): boolean {
    const isSame = (own: readonly Statement[], others: readonly Statement[]) =>
      own.length === others.length && own.every((statement, at) => statement === others[at]);
    const sets = other.#sets;
    return (
      this.#sets.length === sets.length &&
      this.#sets.every(
        ({ Allow, Deny }, at) => isSame(Allow, sets[at]!.Allow) && isSame(Deny, sets[at]!.Deny),
      )
    );
  }

  explainDenial(): Explanation {
    return explain(this.#engine, this.#evaluation, false);
  }

  /** What `evaluate` says of the path. For the root, that is the record as such. */
  allows(path: FieldPath): boolean {
    const covers = (statement: Statement) => coversField(statement, path, this.#evaluation);
    return this.#permits(path, (statements) => statements.some(covers));
  }

  /**
   * Whether a Deny's `Field` or an Allow's `NotField` keeps the path out, as opposed to its being
   * missing from a list of what is allowed. A field with two names may be kept out by neither.
   */
  keepsOut(path: FieldPath): boolean {
    const covers = (statement: Statement) => coversField(statement, path, this.#evaluation);
    const isNotField = ({ field }: Statement) => field?.negated === true;
    return !this.#permits(path, (statements, effect) =>
      effect === 'Allow'
        ? statements.some(covers) || !statements.some(isNotField)
        : statements.some((deny) => !isNotField(deny) && covers(deny)),
    );
  }

  /** True only if the path, and all that could lie beneath it, is allowed. */
  allowsAll(path: FieldPath): boolean {
    const meter = this.#evaluation;
    return this.#permits(path, (statements, effect) =>
      effect === 'Allow'
        ? coverAllTogether(statements, path, meter)
        : statements.some((deny) => coversAny(deny, path, meter)),
    );
  }

  /** True only if the path, and all that could lie beneath it, is denied. */
  deniesAll(path: FieldPath): boolean {
    return !this.#permits(path, (statements, effect) =>
      statements.some((one) =>
        (effect === 'Allow' ? coversAny : coversAll)(one, path, this.#evaluation),
      ),
    );
  }

  /** `evaluate` denies such a field, whatever the policies say. */
  isTooLong(path: string): boolean {
    return path.length > this.#evaluation.limits.requestString;
  }

  /** To be called once for each path of the input. */
  earnWork(): void {
    const { limits, workLeft } = this.#evaluation;
    this.#evaluation.workLeft = Math.min(limits.work, workLeft + limits.work * SHARE_PER_PATH);
  }

  spend(steps: number): void {
    this.#evaluation.spend(steps);
  }

  #permits(
    path: FieldPath,
    anyCovers: (statements: readonly Statement[], effect: Statement['effect']) => boolean,
  ): boolean {
    if (path !== undefined) {
      if (this.isTooLong(path)) return false;
      this.spend(path.length);
    }
    return permittedBy(BOOLEANS, this.#sets, (set, effect) => anyCovers(set[effect], effect));
  }
}

function applyingIn(
  set: PolicySet,
  effect: Statement['effect'],
  evaluation: Evaluation,
): Statement[] {
  const shortlist = set.shortlistFor(evaluation.action, evaluation.limits.work);
  const statements: Statement[] = [];
  for (const rule of shortlist.candidates(evaluation.resource)) {
    const { statement } = rule;
    if (statement.effect !== effect) continue;
    // An entry that has not loaded is unreadable, which arms a Deny and satisfies no Allow.
    const standing = rule.standingIn(evaluation, true, undefined);
    if (rule.isDeny ? standing === false : standing !== true) continue;
    // It covers every field, so the others of its effect add nothing.
    if (!statement.field) return [statement];
    statements.push(statement);
  }
  return statements;
}
