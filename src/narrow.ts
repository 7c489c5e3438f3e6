// What `with({ boundaries })` does: it gives the same engine with more boundaries.
import { toArray } from '../conditions/values.js';
import { BoundEngine } from './bound-engine.js';
import { settingsForLoading } from './create-engine.js';
import { JoinedSet } from './engine/joined-set.js';
import { PolicySet } from './engine/policy-set.js';
import { withGapsMarked } from './engine/snapshot/added-boundaries.js';
import { rebind } from './engine/snapshot/stored-binding.js';
import { setsToPass, setToJoin } from './prebuilt-boundary.js';
import { readPolicyLists } from './validate/read-document.js';

const isPrebuilt = (part: unknown) => part instanceof BoundEngine;

/** Each boundary is one part or a list of parts. A part is a document, or the inside of a `PBAC`. */
export function narrow(view: BoundEngine, boundaries: readonly unknown[]): BoundEngine {
  const { engine } = view;
  // A `PBAC` leaves an empty list behind, so that a fault still names the position of its boundary.
  const documents = boundaries.map((one) =>
    toArray(one).some(isPrebuilt) ? toArray(one).filter((part) => !isPrebuilt(part)) : one,
  );
  const [, ...read] = readPolicyLists([[], ...documents], settingsForLoading(engine));
  const sets = boundaries.flatMap((one, position) => {
    const parts = toArray(one);
    const prebuilt = parts.filter(isPrebuilt);
    if (parts.length === 1 && prebuilt[0]) return setsToPass(prebuilt[0], engine);
    return new JoinedSet(
      read[position]!,
      prebuilt.map((part) => setToJoin(part, engine)),
    );
  });
  return withSets(view, sets);
}

/** The view, narrowed also by whatever `with` has added to the other one. */
export function narrowLike(view: BoundEngine, { engine }: BoundEngine): BoundEngine {
  const missing = engine.narrowedBy?.filter((set) => !view.engine.narrowedBy?.includes(set));
  return missing?.length ? withSets(view, missing) : view;
}

function withSets({ engine, binding }: BoundEngine, sets: readonly PolicySet[]): BoundEngine {
  const { policies, boundaries, restored } = engine;
  const narrowedBy = [...(engine.narrowedBy ?? []), ...sets];
  if (!restored)
    return new BoundEngine(
      { ...engine, boundaries: [...boundaries, ...sets], narrowedBy },
      binding,
    );
  // The snapshot's gaps are marked for the policies as they are now, so later ones must stay out.
  const fixed = sets.map((set) => new PolicySet(set.policies));
  const marked = withGapsMarked(restored, [policies, ...boundaries], fixed);
  return new BoundEngine(
    { ...engine, boundaries: [...boundaries, ...fixed], narrowedBy, restored: marked },
    rebind(binding, restored, marked),
  );
}
