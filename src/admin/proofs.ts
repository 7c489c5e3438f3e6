// The console's proofs. Each draws on the request's budget, and other work runs between them.
import { differencesOf, type Differences } from '../analysis/differences.js';
import { excessesOf, type Question } from '../analysis/excesses.js';
import { boundTo, readOptions, toBound, type AnalysisOptions } from '../analysis/inputs.js';
import { rulesOf, toSide } from '../analysis/side.js';
import type { BoundEngine } from '../bound-engine.js';
import type { Engine } from '../create-engine.js';
import { LazyContext } from '../engine/lazy-context.js';
import { toPBAC } from '../pbac.js';
import { Budget } from '../policy/limits.js';
import type { Policy } from '../policy/normal-form.js';
import type { Work } from '../roles/work.js';
import { readPolicyLists } from '../validate/read-document.js';

export interface ProofOptions extends Pick<AnalysisOptions, 'catalog' | 'paths'> {
  readonly work: Work;
  /** The most that this proof may take of the request's budget. */
  readonly steps?: number;
}

/** A proof cannot pause, so this bounds how long one holds the process. */
export const STEPS_FOR_A_PROOF = 1_000_000;
/** Preparing the statements is work that a proof does not count itself. */
export const STEPS_FOR_A_STATEMENT = 50;

export function allowedOnlyBy(
  one: BoundEngine,
  other: BoundEngine,
  options: ProofOptions,
): Promise<Differences> {
  return prove(one, other, options, differencesOf);
}

/** Whether the engine has allowed some request. A proof that ends in doubt gives `false`. */
export function allowsSomething(one: BoundEngine, options: ProofOptions): Promise<boolean> {
  return prove(one, boundTo([], one.engine.settings), options, (question) => {
    for (const { result } of excessesOf(question)) if (result === 'found') return true;
    return false;
  });
}

async function prove<Result>(
  one: BoundEngine,
  other: BoundEngine,
  { work, catalog, paths, steps: share = STEPS_FOR_A_PROOF }: ProofOptions,
  run: (question: Question) => Result,
): Promise<Result> {
  await work.pause();
  const sideOf = (bound: BoundEngine) =>
    toSide(toBound(toPBAC(bound), bound.engine.settings, paths));
  const [candidate, ceiling] = [sideOf(one), sideOf(other)];
  const steps = Math.max(0, Math.min(share, work.left));
  const budget = new Budget(steps);
  const result = run({ ...readOptions({ catalog, paths }), steps, budget, candidate, ceiling });
  const statements = rulesOf(candidate).length + rulesOf(ceiling).length;
  work.spend(steps - Math.max(0, budget.left) + statements * STEPS_FOR_A_STATEMENT);
  return result;
}

/** A proof cannot wait, so the lazy entries must be loaded before it. */
export async function loadLazyEntries(contexts: readonly unknown[]): Promise<void> {
  // An entry that fails stays unreadable. It may be one that no policy needs.
  for (const context of contexts)
    if (context instanceof LazyContext) await Promise.allSettled(context.loadAll());
}

/** Compiles without the catalog's checks, since an old version may name what the catalog has lost. */
export function compile(document: unknown, { settings }: Engine): Policy {
  return readPolicyLists([[document]], { ...settings, checks: [] })[0]![0]!;
}
