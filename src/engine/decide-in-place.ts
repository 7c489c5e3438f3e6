// A decision whose evaluation nobody reads afterwards can use the same evaluation as the one before.
// It then allocates nothing.
import { UNBOUND, type Binding } from './binding.js';
import { decide } from './decide.js';
import { Evaluation } from './evaluation.js';
import type { AccessRequest } from './request.js';
import type { Rulebook } from './rulebook.js';

let spare: Evaluation | undefined;

export function decideInPlace(
  rulebook: Rulebook,
  request: AccessRequest,
  binding: Binding,
): boolean {
  let evaluation = spare;
  // A getter or an operator may start another decision, which must not get this evaluation. If the
  // decision throws, its evaluation is never used again.
  spare = undefined;
  if (evaluation === undefined) evaluation = new Evaluation(request, binding, rulebook.limits);
  else evaluation.begin(request, binding, rulebook.limits);
  const allowed = decide(rulebook, evaluation);
  evaluation.forget();
  evaluation.bound = UNBOUND.contexts;
  evaluation.context = evaluation.principal = evaluation.exceeded = undefined;
  evaluation.declared = evaluation.refusal = undefined;
  spare = evaluation;
  return allowed;
}
