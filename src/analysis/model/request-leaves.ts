// What the engine's lowering needs to turn a statement into a formula about requests.
import { toPlain } from '../../../conditions/form.js';
import type { ReadAs } from '../../../conditions/meanings.js';
import { MATCH, UNREADABLE, type Outcome } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import { matchesEverything, type Wildcard } from '../../../conditions/wildcard.js';
import type { ContextReader } from '../../engine/context-reader.js';
import { findBoundKey } from '../../engine/context.js';
import type { Outcomes, ThreeValued } from '../../engine/logic.js';
import { Known, type Leaves, type MeantCondition } from '../../engine/lowering/leaves.js';
import { compileCondition, coversField, matchPrincipal } from '../../engine/match.js';
import type { Check } from '../../engine/check.js';
import type { Key } from '../../policy/key.js';
import {
  variablesOf,
  type PrincipalElement,
  type Statement,
  type ValueCondition,
} from '../../policy/normal-form.js';
import { SPELLINGS } from '../../policy/path-form.js';
import type { Template } from '../../policy/template.js';
import { not, TRUE, truth, type Formula } from '../logic/formulas.js';
import { operatorIdentity, SideReader, wordingOfValues, type Side } from '../side.js';
import type { KeyModel } from './keys.js';
import { spellingsFor } from './path-atoms.js';
import type { Term } from './term.js';
import { ValueAtoms } from './value-atoms.js';
import type { World } from './world.js';

/** The leaves for one side's statements. Both sides share the world, and so its terms and atoms. */
export class RequestLeaves implements Leaves<Formula, Term> {
  readonly outcomes: ThreeValued<Formula>;
  readonly reader: ContextReader;

  constructor(
    private readonly world: World,
    private readonly side: Side,
  ) {
    this.outcomes = world.outcomes;
    this.reader = new SideReader(side, world.meter);
  }

  open(key: Key): KeyModel | undefined {
    return this.world.keys.ofRequest(key, this.side, () => findBoundKey(key, this.reader));
  }

  openWithin(member: Term, key: Key): KeyModel {
    return this.world.keys.ofMember(key, member);
  }

  unreadable(as: ReadAs | 'object', term: Term): Formula {
    return not(as === 'object' ? this.world.keys.isObject(term) : this.world.readable(as, term));
  }

  againstValues(
    condition: MeantCondition,
    term: Term,
    operands: readonly unknown[],
  ): Outcomes<Formula> {
    return this.outcomes.matchIf(this.#atoms(condition, term).againstValues(operands));
  }

  againstVariable(
    condition: MeantCondition,
    value: Term | Known,
    variable: Term,
  ): Outcomes<Formula> {
    return this.outcomes.matchIf(this.#atoms(condition, value).againstVariable(variable));
  }

  againstTemplate(
    condition: MeantCondition,
    value: Term | Known,
    template: Template,
    fills: readonly (Term | string)[],
  ): Outcomes<Formula> {
    return this.#atoms(condition, value).againstTemplate(template, this.#terms(fills));
  }

  resource(pattern: Wildcard, fills: readonly (Term | string)[]): Outcomes<Formula> {
    const { world } = this;
    return this.outcomes.matchIf(
      matchesEverything(pattern)
        ? TRUE
        : world.matches(world.resource, pattern, this.#terms(fills)),
    );
  }

  element({ element }: Check, statement: Statement): Outcomes<Formula> {
    return element.endsWith('Field')
      ? this.outcomes.matchIf(this.#field(statement))
      : this.#principal(statement.principal!);
  }

  /** All that is known is that the same operator, asked the same, gives the same answer. */
  custom(condition: ValueCondition, member: Term | Known | undefined): Outcomes<Formula> {
    const { world, side } = this;
    const { name, form, key, values } = condition;
    const variables = values.flatMap(variablesOf).map((variable) => variable.key);
    const bound = (one: Key) => ({
      id: `${side.identity} ${one.name}`,
      term: world.terms.fixed(`${side.identity} ${one.name}`),
    });
    const own =
      member instanceof Known
        ? { id: key.name, term: world.terms.fixed(member.value) }
        : member
          ? this.openWithin(member, key)
          : (this.open(key) ?? bound(key));
    const others = variables.map((one) => this.open(one) ?? bound(one));
    const question = JSON.stringify([
      operatorIdentity(form, side),
      name,
      form.quantifier,
      [own, ...others].map(({ id }) => id),
      wordingOfValues(values),
      variables.map(({ isRequired }) => isRequired),
    ]);
    const test = compileCondition(condition);
    const reaches = (least: Outcome): Formula =>
      world.atom(`${least} ${question}`, {
        term: own.term,
        kind: undefined,
        variables: others.map(({ term }) => term),
        variableKind: undefined,
        theory: { type: 'opaque', custom: form.base },
        hints: values.flatMap(({ source, template }) => (template ? [] : [source])),
        holds(valueOf) {
          const entry = [
            key.name,
            key === SPELLINGS ? spellingsFor(valueOf(own.term)) : valueOf(own.term),
          ] as const;
          const entries = variables.map(
            (one, at) => [one.name, valueOf(others[at]!.term)] as const,
          );
          const context = Object.fromEntries(member ? entries : [...entries, entry]);
          const holder =
            member instanceof Known
              ? (member.value as object)
              : member && Object.fromEntries([entry]);
          world.meter.spend(Steps.libraryCall);
          return test(new SideReader(side, world.meter, context), holder) >= least;
        },
      });
    const possible = reaches(UNREADABLE);
    return { possible, match: world.formulas.and([reaches(MATCH), possible]) };
  }

  #atoms(condition: MeantCondition, value: Term | Known): ValueAtoms {
    const { world } = this;
    return new ValueAtoms(
      world,
      condition,
      value instanceof Known ? world.terms.fixed(toPlain(value.value, this.reader)) : value,
    );
  }

  #terms(fills: readonly (Term | string)[]): Term[] {
    return fills.map((fill) => (typeof fill === 'string' ? this.world.terms.fixed(fill) : fill));
  }

  #principal(element: PrincipalElement): Outcomes<Formula> {
    const { world, outcomes, reader } = this;
    const { formulas } = world;
    if (element.everyone || reader.principal !== undefined)
      return outcomes.always(matchPrincipal(element, reader));
    const byType = Array.from(element.ids, ([type, listed]) => {
      const { any, ids, unreadable } = world.principalFlags(type);
      const has = (id: string) =>
        ids.get(id) ?? ids.set(id, formulas.flag(`id ${any} ${id}`)).get(id)!;
      const isListed = listed.has('*') ? TRUE : formulas.or(Array.from(listed, has));
      return outcomes.anyOf([
        outcomes.matchIf(formulas.and([isListed, any])),
        outcomes.unreadableIf(unreadable),
      ]);
    });
    return outcomes.negatedIf(element.negated, outcomes.anyOf(byType));
  }

  #field(statement: Statement): Formula {
    const { world } = this;
    const { formulas, field, hasField, meter } = world;
    const { negated, values } = statement.field!;
    const isListed = formulas.or(
      values
        .flatMap(({ itself, beneath }) => [itself, beneath])
        .map((pattern) => (matchesEverything(pattern) ? TRUE : world.matches(field, pattern))),
    );
    return formulas.or([
      formulas.and([not(hasField), truth(coversField(statement, undefined, meter))]),
      formulas.and([hasField, negated ? not(isListed) : isListed]),
    ]);
  }
}
