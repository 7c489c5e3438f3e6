// Lowering turns a statement into a formula, for requests of which some keys are not known yet.
// The rules for absent keys, lists, members and variables stand in this folder, once. Row filters
// and proofs each supply the leaves: what their open keys are, and how one value is tested.
import type { Meaning, ReadAs } from '../../../conditions/meanings.js';
import type { Wildcard } from '../../../conditions/wildcard.js';
import type { Key } from '../../policy/key.js';
import type { Statement, ValueCondition } from '../../policy/normal-form.js';
import type { Template } from '../../policy/template.js';
import type { ContextReader } from '../context-reader.js';
import type { Outcomes, ThreeValued } from '../logic.js';
import type { Check } from '../check.js';

/** A value that is the same in every row or request. */
export class Known {
  constructor(readonly value: unknown) {}
}

/** The states that a key can be in. `Open` stands for a value that is not known, such as a column. */
export interface KeyStates<Formula, Open> {
  readonly absent: Formula;
  /** Unreadable for every operator, as a function or an ambiguous spelling is. */
  readonly blocked: Formula;
  readonly list: Formula;
  /** Where it is a list, but `Null` cannot read it. Default: nowhere. */
  readonly blockedForNull?: Formula;
  /** Left out if the key never holds one value. `only` narrows a formula to where it does. */
  readonly single: { readonly value: Open; only(formula: Formula): Formula } | undefined;
  /** OR over the members, and no match where it is no list. The test compares them with `outer`. */
  someMember(test: (member: Open) => Outcomes<Formula>, outer?: Open): Outcomes<Formula>;
}

/** A condition whose operator has a known meaning. */
export type MeantCondition = ValueCondition & { readonly meaning: Meaning };

/** A test must not match where one of its open values is absent or unreadable. */
export interface Leaves<Formula, Open> {
  readonly outcomes: ThreeValued<Formula>;
  /** Reads the keys that are not open, and counts the work. */
  readonly reader: ContextReader;
  /** The same object for the same key. `undefined` if the reader knows the key's value. */
  open(key: Key): KeyStates<Formula, Open> | undefined;
  openWithin(member: Open, key: Key): KeyStates<Formula, Open>;
  /** Where the value cannot be read so. A member operator needs an `object`. */
  unreadable(as: ReadAs | 'object', value: Open): Formula;
  /** Whether the value matches one of these, which the operator has read. */
  againstValues(
    condition: MeantCondition,
    value: Open,
    operands: readonly unknown[],
  ): Outcomes<Formula>;
  /** Against a variable that is a whole policy value. */
  againstVariable(
    condition: MeantCondition,
    value: Open | Known,
    variable: Open,
  ): Outcomes<Formula>;
  /** Against text with variables. At least one of `fills` is open. */
  againstTemplate(
    condition: MeantCondition,
    value: Open | Known,
    template: Template,
    fills: readonly (Open | string)[],
  ): Outcomes<Formula>;
  /** For an operator without a meaning, where its key is present. `run` is set if no key is open. */
  custom(
    condition: ValueCondition,
    member: Open | Known | undefined,
    run: (() => Outcomes<Formula>) | undefined,
  ): Outcomes<Formula>;
  resource(
    pattern: Wildcard,
    fills: readonly (Open | string)[],
    statement: Statement,
  ): Outcomes<Formula>;
  /** For a `Principal` or a `Field`. */
  element(check: Check, statement: Statement): Outcomes<Formula>;
  /** What takes the place of a test that reads these keys, if they cannot be lowered. */
  objection?(keys: readonly Key[]): Outcomes<Formula> | undefined;
  /** What takes the place of a lowered check that reads these keys. Default: the check's outcome. */
  amend?(keys: readonly Key[], outcome: Outcomes<Formula>, statement: Statement): Outcomes<Formula>;
}
