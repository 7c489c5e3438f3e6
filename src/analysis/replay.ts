import { MATCH } from '../../conditions/outcome.js';
import { Steps } from '../../conditions/steps.js';
import type { Meter } from '../../conditions/operator.js';
import type { Binding } from '../engine/binding.js';
import { checkLengths, decide, stopAtLimit } from '../engine/decide.js';
import { Evaluation } from '../engine/evaluation.js';
import { allowsPath } from '../engine/paths/ask-path.js';
import type { AccessRequest } from '../engine/request.js';
import { APPLIES_FROM, type Rule } from '../engine/rule.js';
import type { Goal } from './goal.js';
import type { Side } from './side.js';

/** Lets the engine itself judge one request. This is `evaluate` without its call of `onDecision`. */
export class Replay {
  constructor(
    private readonly request: AccessRequest,
    private readonly paths: boolean,
    private readonly meter: Meter,
  ) {}

  /** `covering` are the statements that cover the request's action. The goal's `rule` is one of them. */
  confirms(
    { rule, mustMatch, unless, allowedBy, alsoAllowedBy, refusedBy }: Goal,
    covering: readonly Rule[],
    sideOf: (rule: Rule) => Side,
  ): boolean {
    return (
      (!rule || this.applies(rule, sideOf(rule), mustMatch)) &&
      (!unless || !covering.includes(unless) || !this.applies(unless, sideOf(unless))) &&
      (!allowedBy || this.#allows(allowedBy)) &&
      (!alsoAllowedBy || this.#allows(alsoAllowedBy)) &&
      (!refusedBy || !this.#allows(refusedBy))
    );
  }

  applies({ statement, checks }: Rule, side: Side, mustMatch = false): boolean {
    const least = mustMatch ? MATCH : APPLIES_FROM[statement.effect];
    return this.#ask(side, (evaluation) => {
      try {
        checkLengths(evaluation);
        return checks.every((check) => check.test(evaluation) >= least);
      } catch (error) {
        return stopAtLimit(error, evaluation);
      }
    });
  }

  #allows(side: Side): boolean {
    this.meter.spend(Steps.libraryCall);
    // A proof is about policies alone, so the catalog's tenant check stays out of it.
    const { policies, boundaries, limits } = side.engine;
    return this.#ask(side, (evaluation) => decide({ policies, boundaries, limits }, evaluation));
  }

  #ask({ engine, binding }: Side, test: (evaluation: Evaluation) => boolean): boolean {
    const ask = (request: AccessRequest, bound: Binding) => {
      const evaluation = new Evaluation(request, bound, engine.limits);
      // Always a finite number, so that what was spent can be told.
      const before = (evaluation.workLeft = Math.min(evaluation.workLeft, Number.MAX_SAFE_INTEGER));
      const answer = test(evaluation);
      this.meter.spend(Steps.lookUp + before - evaluation.workLeft);
      return answer;
    };
    return this.paths ? allowsPath(this.request, binding, ask) : ask(this.request, binding);
  }
}
