// What `with({ boundaries })` does: it gives the same engine with more boundaries.
import { BoundEngine } from './bound-engine.js';
import { settingsForLoading } from './create-engine.js';
import { PolicySet } from './engine/policy-set.js';
import { withGapsMarked } from './engine/snapshot/added-boundaries.js';
import { rebind } from './engine/snapshot/stored-binding.js';
import { readPolicyLists } from './validate/read-document.js';

/** Each boundary is the inside of a `PBAC`, or else a document or a list of documents. */
export function narrow(
  { engine, binding }: BoundEngine,
  boundaries: readonly unknown[],
): BoundEngine {
  // Each document keeps its position, so that a fault names the boundary that it is in.
  const documents = boundaries.map((one) => (one instanceof BoundEngine ? [] : one));
  const [, ...lists] = readPolicyLists([[], ...documents], settingsForLoading(engine));
  const added = boundaries.flatMap((one, position) =>
    one instanceof BoundEngine ? setsOf(one) : new PolicySet(lists[position]!),
  );
  const { restored } = engine;
  if (!restored)
    return new BoundEngine({ ...engine, boundaries: [...engine.boundaries, ...added] }, binding);
  // The snapshot's gaps are marked for the policies as they are now, so later ones must stay out.
  const fixed = added.map(({ policies }) => new PolicySet(policies));
  const marked = withGapsMarked(restored, [engine.policies, ...engine.boundaries], fixed);
  return new BoundEngine(
    { ...engine, boundaries: [...engine.boundaries, ...fixed], restored: marked },
    rebind(binding, restored, marked),
  );
}

/** A request must pass the engine's own boundaries too. */
function setsOf({ engine, binding }: BoundEngine): PolicySet[] {
  // Its policies would be decided without those values, which could disarm one of its Denies.
  if (binding.contexts.length > 0 || binding.principal !== undefined)
    throw new TypeError(
      'A boundary cannot be a view with a context or a principal of its own. Pass the engine that it came from, or its policies.',
    );
  return [engine.policies, ...engine.boundaries];
}
