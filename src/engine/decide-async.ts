// Decides while lazy entries are unreadable, loads one that could change the answer, and so on.
import { MATCH, NO_MATCH } from '../../conditions/outcome.js';
import { LimitReached } from '../policy/limits.js';
import { decideSoFar } from './decide.js';
import type { Evaluation } from './evaluation.js';
import { loadable, type LazyEntry } from './lazy-context.js';
import type { Rule } from './rule.js';
import type { Rulebook } from './rulebook.js';

/** Lets the evaluation load its contexts' lazy entries. `prepare` may share them with other decisions. */
export function expectLazyEntries(evaluation: Evaluation, prepare = loadable): Evaluation {
  evaluation.bound = evaluation.bound.map((context) => prepare(context));
  evaluation.context = prepare(evaluation.context);
  evaluation.canWait = true;
  return evaluation;
}

/** It gives a promise only if an entry has to load. See `decideSoFar` for `forEveryField`. */
export function decideWaiting(
  rulebook: Rulebook,
  evaluation: Evaluation,
  forEveryField = false,
): boolean | Promise<boolean> {
  const standing = decideSoFar(rulebook, evaluation, forEveryField);
  // Entries that are not loaded cost extra work. Only a limit that is passed without them counts.
  const next = evaluation.exceeded
    ? (evaluation.firstWanted ?? evaluation.wanted ?? false)
    : standing;
  if (typeof next === 'boolean') return next;
  return next.load(() => {
    evaluation.exceeded = undefined;
    evaluation.forget();
    evaluation.restart();
    return decideWaiting(rulebook, evaluation, forEveryField);
  });
}

/** After `decideWaiting`: loads the entries that still leave some statement's outcome open. */
export async function loadForExplanation(
  { policies, boundaries, limits }: Rulebook,
  evaluation: Evaluation,
): Promise<void> {
  if (evaluation.exceeded) return;
  try {
    for (const set of [policies, ...boundaries]) {
      evaluation.restart();
      for (const rule of set.shortlistFor(evaluation.action, limits.work).rules) {
        for (let entry; (entry = entryLeavingOpen(rule, evaluation));)
          await entry.load(() => evaluation.forget());
      }
    }
  } catch (error) {
    // The decision stands. The explanation will meet the same limit, and say that it is incomplete.
    if (!(error instanceof LimitReached)) throw error;
  }
}

/** An explanation also tells of an Allow that can no longer apply, so `standingIn` would stop too soon. */
function entryLeavingOpen({ checks }: Rule, evaluation: Evaluation): LazyEntry | undefined {
  let entry: LazyEntry | undefined;
  for (const check of checks) {
    evaluation.wanted = undefined;
    const outcome = check.test(evaluation);
    if (outcome === NO_MATCH) return undefined;
    if (outcome !== MATCH) entry ??= evaluation.wanted;
  }
  return entry;
}
