import { audit, startAudited, type Engine } from '../create-engine.js';
import { decideWaiting } from '../engine/decide-async.js';
import { explain } from '../engine/explain.js';
import type { AccessRequest } from '../engine/request.js';
import { Evaluation } from '../engine/evaluation.js';
import type { BoundEngine } from '../bound-engine.js';
import { toPBAC, type PBAC } from '../pbac.js';
import { auditedContext } from './audited-context.js';
import { withGuardContext, type GuardBinding } from './caller.js';
import { forbidden, UNKNOWN_CALLER, type Denial } from './denial.js';
import { startClock } from './facts.js';
import { andThen, inTurn, type Pending } from './maybe-async.js';
import { resolveActions, resolveResource, type ActionList, type Settings } from './options.js';
import type { Call } from './resolve.js';

/** The bound engine if the call may go on, or else why not. */
export type Ruling = PBAC | Denial;

/** One way to read a call. Every reading of it must be allowed. */
export interface Question {
  readonly bound: BoundEngine;
  readonly action: string;
  readonly resource: string;
  /** For a call that is allowed as such: gives a field that it sets and may not. */
  readonly deniedField?: () => Pending<string | undefined>;
}

/** What a call asks for. The action and the resource are values or callbacks, as in the options. */
export interface Target {
  readonly action: unknown;
  readonly resource: unknown;
  /** What the caller sent, from which callbacks may build the two. */
  readonly input: unknown;
  /** Default: one question. */
  readonly questionsFor?: Questions | undefined;
}

export interface Answer {
  readonly engine: Engine;
  readonly request: AccessRequest;
  readonly evaluation: Evaluation;
  readonly allowed: boolean;
}

export type Questions = (
  bound: BoundEngine,
  action: string,
  resource: string | undefined,
) => readonly Question[];

const oneQuestion: Questions = (bound, action, resource = '') => [{ bound, action, resource }];

/** Decides a call. */
export function judge(
  caller: BoundEngine | undefined,
  settings: Settings,
  call: Call,
  { action, resource, input, questionsFor = oneQuestion }: Target,
): Pending<Ruling> {
  if (!caller) return UNKNOWN_CALLER;
  return andThen(resolveActions(action, call, input), (actions) =>
    andThen(resource === undefined ? undefined : resolveResource(resource, call, input), (name) =>
      settings.guardContexts.length === 0
        ? judgeActions(caller, caller, actions, name, questionsFor)
        : andThen(withGuardContext(caller, settings, call), (bound) =>
            judgeActions(caller, bound, actions, name, questionsFor),
          ),
    ),
  );
}

/**
 * `bound` is asked, and the handler gets `caller`. `onDecision` hears of the actions that settled
 * the call, and of each only once.
 */
function judgeActions(
  caller: BoundEngine,
  bound: BoundEngine,
  { names, needsAll }: ActionList,
  resource: string | undefined,
  questionsFor: Questions,
): Pending<Ruling> {
  if (names.length === 1)
    return andThen(askAll(questionsFor(bound, names[0]!, resource)), (answer) =>
      rule(caller, [answer]),
    );
  const judgeAction = (action: string) => askAll(questionsFor(bound, action, resource));
  const settles = ({ allowed }: Answer) => allowed !== needsAll;
  return andThen(inTurn(names, judgeAction, settles), (answers) =>
    rule(caller, settles(answers.at(-1)!) ? answers.slice(-1) : answers),
  );
}

function rule(caller: BoundEngine, deciding: readonly Answer[]): Ruling {
  for (const { engine, request, evaluation, allowed } of deciding) {
    if (!engine.onDecision) continue;
    // The context is bound, and stands in the request only for `onDecision` to see.
    const context = auditedContext((caller.binding as GuardBinding).layers[0]?.context);
    const { action, resource, field } = request;
    const told =
      field === undefined ? { action, resource, context } : { action, resource, context, field };
    audit(engine, told, evaluation, allowed);
  }
  const { engine, evaluation, allowed } = deciding[0]!;
  if (!allowed) return forbidden(() => explain(engine, evaluation, false));
  startClock((caller.binding as GuardBinding).transport);
  return toPBAC(caller);
}

/** The answer to the first question that is denied, or else to the first of all. */
function askAll(questions: readonly Question[]): Pending<Answer> {
  if (questions.length === 1) return ask(questions[0]!);
  const isDenied = ({ allowed }: Answer) => !allowed;
  return andThen(inTurn(questions, ask, isDenied), (all) => all.find(isDenied) ?? all[0]!);
}

function ask(question: Question): Pending<Answer> {
  const { deniedField, bound } = question;
  if (!deniedField) return askEngine(question);
  return andThen(askEngine(question), (answer) =>
    andThen(answer.allowed ? deniedField() : undefined, (field) => {
      if (field === undefined) return answer;
      const request = { ...answer.request, field };
      const evaluation = new Evaluation(request, bound.binding, bound.engine.limits);
      return { engine: bound.engine, request, evaluation, allowed: false };
    }),
  );
}

/** A guard has made its contexts `loadable` already, once for the whole request. */
export function askEngine({
  bound: { engine, binding },
  action,
  resource,
}: Question): Pending<Answer> {
  const request = { action, resource };
  const evaluation = startAudited(engine, request, binding);
  evaluation.canWait = true;
  return andThen(decideWaiting(engine, evaluation), (allowed) => ({
    engine,
    request,
    evaluation,
    allowed,
  }));
}
