import { MATCH, UNREADABLE } from '../../conditions/outcome.js';
import type { Policy, Statement } from '../policy/normal-form.js';
import { checksOf, type Check } from './check.js';
import type { Evaluation } from './evaluation.js';
import type { FailedCheck } from './explanation.js';
import { standingOf, toTable, type Row, type Standing } from './fast/table.js';
import { prefixesOf, type ResourcePrefixes } from './resource-prefixes.js';

/** The least outcome at which a statement applies. */
export const APPLIES_FROM = { Allow: MATCH, Deny: UNREADABLE } as const;

/** A statement at its place in a policy set. It is compiled on first use. */
export class Rule {
  readonly isDeny: boolean;
  #table: Row | null | undefined;
  #checks: readonly Check[] | undefined;
  #prefixes: ResourcePrefixes | undefined;

  constructor(
    readonly statement: Statement,
    readonly policy: Policy,
    /** The policy's position in its set. */
    readonly document: number,
  ) {
    this.isDeny = statement.effect === 'Deny';
  }

  get checks(): readonly Check[] {
    return (this.#checks ??= checksOf(this.statement));
  }

  get resourcePrefixes(): ResourcePrefixes {
    return (this.#prefixes ??= prefixesOf(this.statement));
  }

  /** Whether the rule applies, given that the index offered it for the request's resource. */
  standingIn(
    evaluation: Evaluation,
    ignoresField: boolean,
    failures: FailedCheck[] | undefined,
  ): Standing {
    const table = this.#table === undefined ? this.#compile() : this.#table;
    return standingOf(table, this.isDeny, evaluation, ignoresField, failures);
  }

  #compile(): Row | null {
    // Most rules are never explained, so the list of their checks is not kept.
    const checks = this.#checks ?? checksOf(this.statement);
    // The index may have settled the resource by offering the rule.
    const open = checks.filter(
      ({ element }) => element !== 'Resource' || !this.resourcePrefixes.suffice,
    );
    return (this.#table = toTable(open));
  }
}
