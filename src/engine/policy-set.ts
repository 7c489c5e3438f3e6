import { Budget } from '../policy/limits.js';
import type { Policy } from '../policy/normal-form.js';
import { ActionIndex } from './action-index.js';
import { Shortlist } from './shortlist.js';
import { Rule } from './rule.js';

const LONGEST_CACHED_ACTION = 200;
const MOST_CACHE_BYTES = 12_000_000;

// An object finds a name by identity, in half the time that a Map takes to compare its text.
const emptyTable = () => Object.create(null) as Record<string, Shortlist | undefined>;

/** Policies that are decided together, indexed by action. */
export class PolicySet {
  readonly #policies: Policy[] = [];
  readonly #index = new ActionIndex();
  // These hold which rules to try, never a decision. Actions that match the same patterns share a plan.
  #byAction = emptyTable();
  readonly #byPatterns = new Map<string, Shortlist>();
  #cacheBytes = 0;
  #ruleCount = 0;

  constructor(policies: readonly Policy[]) {
    this.add(policies);
  }

  get policies(): Policy[] {
    return this.#policies;
  }

  add(policies: readonly Policy[]): void {
    for (const policy of policies) {
      const position = this.#policies.push(policy) - 1;
      for (const statement of policy.statements)
        this.#index.add(new Rule(statement, policy, position));
      this.#ruleCount += policy.statements.length;
    }
    if (this.#cacheBytes > 0) this.#forget();
  }

  /** Matching the action has a budget of its own, so that no decision depends on the cache. */
  shortlistFor(action: string, work: number): Shortlist {
    return this.#byAction[action] ?? this.#makeShortlist(action, work);
  }

  #makeShortlist(action: string, work: number): Shortlist {
    const groups = this.#index.groupsFor(action, new Budget(work));
    const room = 200_000 + 1000 * (this.#index.size + this.#ruleCount);
    if (this.#cacheBytes > Math.min(room, MOST_CACHE_BYTES)) this.#forget();
    const patterns = groups.map(({ id }) => id).join();
    let shortlist = this.#byPatterns.get(patterns);
    if (!shortlist) {
      shortlist = new Shortlist(this.#index.rulesFor(groups));
      this.#byPatterns.set(patterns, shortlist);
      this.#cacheBytes += shortlist.bytes + patterns.length;
    }
    if (action.length <= LONGEST_CACHED_ACTION) {
      this.#byAction[action] = shortlist;
      this.#cacheBytes += 80 + 2 * action.length;
    }
    return shortlist;
  }

  #forget(): void {
    this.#byAction = emptyTable();
    this.#byPatterns.clear();
    this.#cacheBytes = 0;
  }
}
