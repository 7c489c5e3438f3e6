import type { Differences } from '../../analysis/differences.js';
import type { Example } from '../../analysis/excesses.js';
import { BoundEngine } from '../../bound-engine.js';
import { PolicySet } from '../../engine/policy-set.js';
import { OutOfWork } from '../../roles/work.js';
import type { Change } from '../items.js';
import { allowedOnlyBy, compile, STEPS_FOR_A_PROOF, type ProofOptions } from '../proofs.js';
import type { Effects } from '../wire.js';
import { hiddenPolicies } from './hidden.js';
import type { Call } from './route.js';
import { isOverLimit, WhatIf } from './what-if.js';

const MOST_EXAMPLES = 30;
const ALLOW_ALL = { Statement: { Effect: 'Allow', Action: '*', Resource: '*' } };

/**
 * What a change allows and refuses. `undefined` if the caller may not examine the item, or if it is
 * too large to examine.
 */
export function effectsOf(call: Call, change: Change): Promise<Effects | undefined> {
  return workOutEffects(call, change).catch((error: unknown) => {
    if (error instanceof OutOfWork || isOverLimit(error)) return undefined;
    throw error;
  });
}

async function workOutEffects(call: Call, change: Change): Promise<Effects | undefined> {
  const { access, settings } = call;
  const { kind, name } = change;
  const action = kind === 'policy' ? 'pbac:Read' : 'pbac:Explain';
  if (!(await access.may(action, kind, name))) return undefined;
  const whatIf = new WhatIf(call, change);
  const [before, after] = [await whatIf.ofItem('before'), await whatIf.ofItem('after')];
  const [deniesBefore, deniesAfter] = [deniesOf(before), deniesOf(after)];
  const hidden = await hiddenPolicies(access, before.engine, after.engine);
  const { catalog } = access.engine;
  const options = { work: access.work, catalog, paths: settings.review.paths };
  const onlyBy = async (one: BoundEngine, other: BoundEngine) => {
    const differences = await byAction(one, other, options);
    return hidden.size > 0 ? withoutContents(differences, catalog !== undefined) : differences;
  };
  return {
    newlyAllowed: await onlyBy(after, before),
    newlyRefused: await onlyBy(before, after),
    newlyDenied: await onlyBy(deniesBefore, deniesAfter),
    noLongerDenied: await onlyBy(deniesAfter, deniesBefore),
  };
}

/**
 * A proof gives one example for a statement, so `*` would read as one harmless action. This asks
 * again without the catalog's actions that it has shown, until none is left.
 */
async function byAction(
  one: BoundEngine,
  other: BoundEngine,
  options: ProofOptions,
): Promise<Differences> {
  const { catalog, work } = options;
  if (!catalog) return allowedOnlyBy(one, other, options);
  const examples: Example[] = [];
  let left = Object.entries(catalog.actions);
  let reason: string | undefined;
  const spentAtStart = work.spent;
  while (left.length > 0) {
    const narrowed = { ...catalog, actions: Object.fromEntries(left) };
    // The rounds share the steps of one proof.
    const steps = STEPS_FOR_A_PROOF - (work.spent - spentAtStart);
    const round = await allowedOnlyBy(one, other, { ...options, catalog: narrowed, steps });
    if (examples.length === 0 && round.result !== 'found') return round;
    reason = round.reason ?? reason;
    if (round.result !== 'found') break;
    if (examples.length >= MOST_EXAMPLES) {
      reason = 'More actions change than are shown.';
      break;
    }
    examples.push(...round.examples);
    left = left.filter(([name]) => !round.examples.some(({ request }) => request.action === name));
  }
  return { result: 'found', examples, ...(reason !== undefined && { reason }) };
}

/**
 * An example is built from the patterns and values of every policy in the proof, so one hidden
 * policy can show in any of them. Only the catalog's names for actions are safe to keep.
 */
function withoutContents(
  { result, examples, reason }: Differences,
  hasCatalog: boolean,
): Differences {
  if (result === 'none') return { result, examples };
  const byName = new Map(examples.map((example) => [example.request.action, example]));
  return {
    result,
    examples: Array.from(hasCatalog ? byName : [], ([action, { statement }]) => ({
      request: { action },
      statement: { document: statement.document, index: statement.index },
    })),
    reason:
      'The details are hidden, since you may not read every policy that is involved.' +
      (reason === undefined ? '' : ' The list is not complete.'),
  };
}

/** An engine that refuses only what these policies deny. */
function deniesOf({ engine, binding }: BoundEngine): BoundEngine {
  const denies = engine.policies.policies.map((policy) => ({
    ...policy,
    statements: policy.statements.filter(({ effect }) => effect !== 'Allow'),
  }));
  const policies = new PolicySet([compile(ALLOW_ALL, engine), ...denies]);
  return new BoundEngine({ ...engine, policies }, binding);
}
