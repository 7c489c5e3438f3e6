import { MATCH, NO_MATCH, UNREADABLE, type Outcome } from '../../conditions/outcome.js';
import { ignoreRejection } from '../../conditions/values.js';
import { LimitReached } from '../policy/limits.js';
import { decide, stopAtLimit } from './decide.js';
import type { Engine } from './engine.js';
import type { Check, Rule } from './rule.js';
import type { LazyEntry, Scope } from './scope.js';

/**
 * Decides with the lazy entries unreadable, then loads one that could change the answer, and so
 * on. An allow is final, since making a value readable never takes one away.
 */
export async function decideAsync(engine: Engine, scope: Scope): Promise<boolean> {
  scope.loaded = [];
  for (const context of [...scope.bound, scope.context]) {
    for (const entry of Object.values(Object.getOwnPropertyDescriptors(context ?? {})))
      ignoreRejection(entry.value);
  }
  for (;;) {
    scope.workLeft = scope.limits.work;
    if (decide(engine, scope)) return true;
    const entry = scope.wanted && !scope.exceeded ? neededEntry(engine, scope) : undefined;
    if (!entry) return false;
    await load(entry, scope);
  }
}

/** After `decideAsync`: loads the entries that still leave some statement's outcome open. */
export async function loadForExplanation(
  { policies, boundaries, limits }: Engine,
  scope: Scope,
): Promise<void> {
  if (scope.exceeded) return;
  try {
    for (const set of [policies, ...boundaries]) {
      scope.workLeft = limits.work;
      for (const rule of set.planFor(scope.action, limits.work).rules) {
        for (let open = probe(rule, scope).wanted; open; open = probe(rule, scope).wanted)
          await load(open, scope);
      }
    }
  } catch (error) {
    // The decision stands. The explanation will meet the same limit, and say that it is incomplete.
    if (!(error instanceof LimitReached)) throw error;
  }
}

async function load({ context, name, value }: LazyEntry, scope: Scope): Promise<void> {
  const result: unknown = await (typeof value === 'function' ? value.call(context) : value);
  scope.loaded?.push({ context, name, value: result });
  scope.wanted = undefined;
}

/** `undefined` if the request is denied whatever the entries hold. */
function neededEntry(
  { policies, boundaries, limits }: Engine,
  scope: Scope,
): LazyEntry | undefined {
  scope.workLeft = limits.work;
  let forAllow: LazyEntry | undefined;
  let forDeny: LazyEntry | undefined;
  try {
    for (const set of [policies, ...boundaries]) {
      const rules = set.planFor(scope.action, limits.work).candidates(scope.resource);
      const allows = rules.filter(({ isDeny }) => !isDeny).map((rule) => probe(rule, scope));
      if (!allows.some(({ outcome }) => outcome === MATCH)) {
        const wanted = allows.find((allow) => allow.wanted && !allow.garbled)?.wanted;
        if (!wanted) return undefined;
        forAllow ??= wanted;
      }
      for (const rule of rules.filter(({ isDeny }) => isDeny)) {
        const { outcome, wanted } = probe(rule, scope);
        if (outcome !== NO_MATCH && !wanted) return undefined;
        forDeny ??= wanted;
      }
    }
  } catch (error) {
    stopAtLimit(error, scope);
    return undefined;
  }
  return forAllow ?? forDeny;
}

interface Probe {
  outcome: Outcome;
  /** An entry without which the outcome stays open. */
  wanted?: LazyEntry | undefined;
  /** Some check is unreadable whatever is loaded. */
  garbled?: boolean;
}

function probe(rule: Rule, scope: Scope): Probe {
  const result: Probe = { outcome: MATCH };
  for (const check of rule.checks) {
    const [outcome, wanted] = run(check, scope);
    if (outcome === NO_MATCH) return { outcome };
    if (outcome === MATCH) continue;
    result.outcome = UNREADABLE;
    result.wanted ??= wanted;
    result.garbled ||= !wanted;
  }
  return result;
}

/** The check's outcome, and the lazy entry that it asked for. */
function run(check: Check, scope: Scope): [Outcome, LazyEntry | undefined] {
  scope.wanted = undefined;
  return [check.test(scope), scope.wanted];
}
