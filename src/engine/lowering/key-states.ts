import { threw } from '../../../conditions/form.js';
import { NO_MATCH, UNREADABLE, Unreadable } from '../../../conditions/outcome.js';
import { Steps } from '../../../conditions/steps.js';
import { isList, sizeOf } from '../../../conditions/value-kind.js';
import type { Key } from '../../policy/key.js';
import { readMemberKey } from '../context.js';
import type { Outcomes } from '../logic.js';
import { Known, type KeyStates, type Leaves } from './leaves.js';

/** What a test gives in each state of its key. A blocked key is always unreadable. */
interface Cases<Formula, Value> {
  single(value: Value): Outcomes<Formula>;
  /** It must be no match where the key is no list. */
  list(): Outcomes<Formula>;
  /** Without it, an absent key is unreadable. */
  absent?: (() => Outcomes<Formula>) | undefined;
}

/** A state that cannot occur is not asked about. */
export function inEveryState<Formula, Value>(
  { outcomes }: Pick<Leaves<Formula, unknown>, 'outcomes'>,
  { single, list, absent, blocked }: KeyStates<Formula, Value>,
  cases: Cases<Formula, Value>,
): Outcomes<Formula> {
  const { no } = outcomes.logic;
  const ofSingle = single && cases.single(single.value);
  const never = outcomes.always(NO_MATCH);
  return outcomes.anyOf([
    ofSingle ? outcomes.bySide((side) => single.only(ofSingle[side])) : never,
    list === no ? never : cases.list(),
    absent === no
      ? never
      : outcomes.onlyIf(absent, cases.absent?.() ?? outcomes.always(UNREADABLE)),
    outcomes.unreadableIf(blocked),
  ]);
}

/** The states of a key of the request, or of one member of a list. */
export function statesOf<Formula, Open>(
  leaves: Leaves<Formula, Open>,
  key: Key,
  member: Open | Known | undefined,
): KeyStates<Formula, Open | Known> {
  const { reader } = leaves;
  if (member instanceof Known) return knownStates(leaves, readMemberKey(member.value, key, reader));
  if (member !== undefined) return leaves.openWithin(member, key);
  return leaves.open(key) ?? knownStates(leaves, reader.read(key));
}

function knownStates<Formula, Open>(
  { outcomes, reader }: Leaves<Formula, Open>,
  value: unknown,
): KeyStates<Formula, Known> {
  const { yes, no } = outcomes.logic;
  const members: unknown[] = [];
  let isShortList = false;
  try {
    // A list past the limit counts as one value, which no operator but `Null` can read.
    isShortList = isList(value) && sizeOf(value) <= reader.limits.requestList;
    if (isShortList) for (const member of value as Iterable<unknown>) members.push(member);
  } catch {
    threw(reader);
    members.push(new Unreadable('threw'));
  }
  reader.spend(Steps.visit * members.length);
  const isSingle = value !== undefined && !isShortList && !(value instanceof Unreadable);
  return {
    absent: value === undefined ? yes : no,
    blocked: value instanceof Unreadable ? yes : no,
    list: isShortList ? yes : no,
    single: isSingle ? { value: new Known(value), only: (formula) => formula } : undefined,
    someMember: (test) => outcomes.anyOf(members.map((member) => test(new Known(member)))),
  };
}
