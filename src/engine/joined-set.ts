import type { Policy } from '../policy/normal-form.js';
import { PolicySet } from './policy-set.js';
import type { Shortlist } from './shortlist.js';

/** Some policies of its own, and those of other sets. It follows what is added to those sets. */
export class JoinedSet extends PolicySet {
  /** For each of the other sets, the number of its policies that this one has taken. */
  readonly #taken: Map<PolicySet, number>;

  constructor(own: readonly Policy[], others: readonly PolicySet[]) {
    super(own);
    this.#taken = new Map(others.map((set) => [set, 0]));
  }

  override get policies(): Policy[] {
    this.#catchUp();
    return super.policies;
  }

  override shortlistFor(action: string, work: number): Shortlist {
    this.#catchUp();
    return super.shortlistFor(action, work);
  }

  #catchUp(): void {
    for (const [set, taken] of this.#taken) {
      if (set.policies.length === taken) continue;
      this.add(set.policies.slice(taken));
      this.#taken.set(set, set.policies.length);
    }
  }
}
