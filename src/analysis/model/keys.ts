import { meaningOf } from '../../../conditions/meanings.js';
import { NO_MATCH, Unreadable } from '../../../conditions/outcome.js';
import { Steps, stepsToScan } from '../../../conditions/steps.js';
import { foldCase } from '../../../conditions/values.js';
import type { Finding } from '../../engine/finding.js';
import type { Outcomes } from '../../engine/logic.js';
import type { KeyStates } from '../../engine/lowering/leaves.js';
import type { Key } from '../../policy/key.js';
import { allConditions } from '../../policy/normal-form.js';
import { isPathKey, SPELLINGS } from '../../policy/path-form.js';
import { soleVariable } from '../../policy/template.js';
import type { CatalogIndex } from '../../validate/catalog.js';
import { splitKeyType } from '../../validate/catalog-keys.js';
import { FALSE, not, TRUE, truth, type Formula } from '../logic/formulas.js';
import { rulesOf, type Side } from '../side.js';
import { IMPLIED, kindOfType } from './kinds.js';
import type { Term } from './term.js';
import type { Atoms } from './atoms.js';

/** A key whose value is not known. Exactly one of its four states holds. */
export interface KeyModel extends KeyStates<Formula, Term> {
  readonly id: string;
  /** Its value, or the list of which its members are made. */
  readonly term: Term;
}

/** A key that an example can give. `present` outranks `blocked`, which outranks `list`. */
export interface FreeKey {
  readonly name: string;
  readonly term: Term;
  readonly present: Formula;
  readonly blocked: Formula;
  readonly list: Formula;
}

/** What the requests under study have in common. */
export interface Assumptions {
  readonly sides: readonly Side[];
  readonly catalog: CatalogIndex | undefined;
  /** Resources are the paths of URLs, and the sides are in the normal form for those. */
  readonly paths: boolean;
  /** Only requests that name a field count. */
  readonly needsField?: boolean;
}

type Use = 'list' | 'single' | 'range';

/**
 * Keys are independent of each other, even two spellings of one name and a key beneath another:
 * a flat context can give each its own value. Only a key that the catalog names has one value.
 */
export class Keys {
  /** By the member that has them. The request's stand under `undefined`. */
  readonly free = new Map<Term | undefined, FreeKey[]>();
  readonly #models = new Map<string, KeyModel | undefined>();
  /** The lists that the catalog says hold objects, and their members. */
  readonly #ofObjects = new Set<Term>();
  #uses: Set<string> | undefined;

  constructor(
    private readonly atoms: Atoms,
    private readonly assumptions: Assumptions,
  ) {}

  /** `undefined` if the side has bound the key to a value that the engine can read. */
  ofRequest(key: Key, side: Side, findBound: () => Finding): KeyModel | undefined {
    if (this.assumptions.paths && (key === SPELLINGS || isPathKey(key)))
      return this.#model('path', (id) => this.#path(id));
    const requested = () =>
      this.#model(`request ${this.#nameOf(key)}`, (id) => this.#open(id, key, true));
    if (side.binding.contexts.length === 0) return requested();
    return this.#model(`${side.identity} ${key.name}`, (id) => {
      const { kind, value } = findBound();
      if (kind === 'unnamed') return requested();
      // It may be lazy, and once `evaluateAsync` has loaded it, anything at all.
      return value instanceof Unreadable ? this.#open(id, key, false) : undefined;
    });
  }

  ofMember(key: Key, member: Term): KeyModel {
    const name = this.#nameOf(key, this.#ofObjects.has(member.list!));
    return this.#model(`member ${member.id} ${name}`, (id) => this.#open(id, key, true, member))!;
  }

  isObject(member: Term): Formula {
    const { isNatural, formulas } = this.atoms;
    return isNatural || this.#ofObjects.has(member.list!)
      ? TRUE
      : formulas.flag(`object ${member.id}`);
  }

  #nameOf(key: Key, isDeclarable = true): string {
    const { isNatural, meter } = this.atoms;
    const isOne =
      isNatural || (isDeclarable && this.assumptions.catalog?.keyAt(key.path, meter)?.isNamed);
    return isOne ? foldCase(key.name) : key.name;
  }

  #model(id: string, make: (id: string) => KeyModel | undefined): KeyModel | undefined {
    this.atoms.meter.spend(Steps.lookUp + stepsToScan(id.length));
    if (!this.#models.has(id)) this.#models.set(id, make(id));
    return this.#models.get(id);
  }

  /** A guard binds the path, and it is the resource too. */
  #path(id: string): KeyModel {
    const { resource: term, outcomes } = this.atoms;
    const single = { value: term, only: (formula: Formula) => formula };
    return {
      id,
      term,
      absent: FALSE,
      blocked: FALSE,
      list: FALSE,
      single,
      someMember: () => outcomes.always(NO_MATCH),
    };
  }

  #open(id: string, key: Key, isRequested: boolean, member?: Term): KeyModel {
    const { formulas, terms, isNatural, meter } = this.atoms;
    // The catalog speaks of the request's keys, and not of a bound value or what lies within one.
    const isDeclarable = isRequested && (!member || this.#ofObjects.has(member.list!));
    const known = isDeclarable ? this.assumptions.catalog?.keyAt(key.path, meter) : undefined;
    // A member may lack the key, so a list that is gathered from members can hold anything.
    const declared = known?.gatheredFrom && !isNatural ? undefined : known;
    const type = declared?.type && splitKeyType(declared.type);
    const kind = type && kindOfType(type.member);
    const widened = kind === 'ip' && this.#isUsed(key, 'range') ? 'range' : kind;
    const term = terms.free(id, key.fullName, widened && IMPLIED[widened], member?.depth, declared);
    if (declared?.members) this.#ofObjects.add(term);
    const present = formulas.flag(`present ${id}`);
    const blocked = declared || isNatural ? FALSE : formulas.flag(`blocked ${id}`);
    let list = declared ? truth(type?.isList ?? true) : formulas.flag(`list ${id}`);
    if (!declared && isNatural && !this.#isUsed(key, 'list')) list = FALSE;
    else if (!declared && isNatural && !this.#isUsed(key, 'single')) list = TRUE;
    if (isRequested) {
      if (!this.free.has(member)) this.free.set(member, []);
      this.free.get(member)!.push({ name: key.name, term, present, blocked, list });
    }
    const isList = formulas.and([list, present, not(blocked)]);
    const isSingle = formulas.and([present, not(list), not(blocked)]);
    return {
      id,
      term,
      absent: not(present),
      blocked: formulas.and([blocked, present]),
      list: isList,
      single:
        isSingle === FALSE
          ? undefined
          : { value: term, only: (formula) => formulas.and([formula, isSingle]) },
      someMember: (test, outer) =>
        this.atoms.outcomes.onlyIf(isList, this.#some(term, test, outer)),
    };
  }

  #some(
    list: Term,
    test: (member: Term) => Outcomes<Formula>,
    outer: Term | undefined,
  ): Outcomes<Formula> {
    const { formulas, terms, outcomes } = this.atoms;
    const depth = Math.max(list.depth, outer?.depth ?? 0);
    const tested = new Map<Term, Outcomes<Formula>>();
    const testOnce = (member: Term) =>
      tested.get(member) ?? tested.set(member, test(member)).get(member)!;
    // Tests are the same if they say the same of one stand-in, which must not be `outer` itself.
    const ofStandIn = testOnce(terms.member(list, `any ${depth}`, depth + 1));
    return outcomes.bySide((side) => {
      if (ofStandIn[side] === FALSE) return FALSE;
      return formulas.named(`∃${list.id} ${depth} ${ofStandIn[side]}`, () => ({
        type: 'some',
        list,
        depth,
        test: (member) => testOnce(member)[side],
      }));
    });
  }

  #isUsed({ fullName }: Key, use: Use): boolean {
    return (this.#uses ??= usesIn(this.assumptions.sides)).has(`${use} ${foldCase(fullName)}`);
  }
}

function usesIn(sides: readonly Side[]): Set<string> {
  const uses = new Set<string>();
  const note = (use: Use, { fullName }: Key) => uses.add(`${use} ${foldCase(fullName)}`);
  for (const { statement } of sides.flatMap(rulesOf)) {
    for (const condition of allConditions(statement.conditions)) {
      if (condition.members) {
        note('list', condition.key);
        continue;
      }
      const { form, key, values } = condition;
      if (form.kind !== 'presence') note(form.quantifier ? 'list' : 'single', key);
      if (meaningOf(form)?.operand !== 'range') continue;
      for (const { template } of values) {
        const variable = template && soleVariable(template);
        if (variable) note('range', variable.key);
      }
    }
  }
  return uses;
}
