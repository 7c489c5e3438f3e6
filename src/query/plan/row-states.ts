// The states of a key that the row gives: a column, a list of objects, or a key through such a list.
import { NO_MATCH } from '../../../conditions/outcome.js';
import type { KeyStates } from '../../engine/lowering/leaves.js';
import { splitKeyType } from '../../validate/catalog-keys.js';
import { isListColumn, type Column, type ListFlaw, type ObjectList } from '../tree.js';
import {
  and,
  anyMember,
  ifPresent,
  not,
  or,
  outcomes,
  present,
  some,
  unreadable,
  type Formula,
  type RowOutcome,
} from './formulas.js';

/** A column, or a list of objects, which stands for one of its members. */
export type RowValue = Column | ObjectList;
export type RowStates = KeyStates<Formula, RowValue>;

/** Runs a test on one member of the list. Tests within each other get different lists to stand for theirs. */
export type EnterList = <Result>(test: (list: ObjectList) => Result) => Result;

/** Where a model expects a value. One that is missing there is unreadable, as it is in a record. */
export interface Expectation {
  /** A relation on the way to the value's holder is `null`. Values are then absent, and lists empty. */
  readonly hasNoHolder: Formula;
  /** The holder's row was found. Both are false for a dangling key, or a parent that was not looked up. */
  readonly hasHolder: Formula;
  readonly isOptional: boolean;
}

/** To a model, a string outside the listed values is unreadable. Other callers promise that there is none. */
function hasListedValue(column: Column, expected: Expectation | undefined): Formula {
  return !expected || !column.enum || { op: 'in', column, values: column.enum };
}

function ifUsable(column: Column, formula: Formula, expected: Expectation | undefined): Formula {
  const isListed = typeof formula === 'object' && formula.op === 'in' && formula.column === column;
  return and(ifPresent(column, formula), isListed || hasListedValue(column, expected));
}

/** In a model, `Null` cannot read a value of the wrong type. It does read one that is past a limit. */
function hasWrongType({ maxLength, maxMembers, ...unlimited }: Column): Formula {
  return unreadable(unlimited);
}

function gapsOf(
  column: Column,
  expected: Expectation | undefined,
): Pick<RowStates, 'absent' | 'blocked' | 'blockedForNull'> {
  const isPresent = present(column);
  if (!expected) return { absent: not(isPresent), blocked: false };
  const { hasNoHolder, hasHolder, isOptional } = expected;
  return {
    absent: or(hasNoHolder, isOptional && and(hasHolder, not(isPresent))),
    blocked: or(
      and(not(hasNoHolder), not(isOptional ? hasHolder : isPresent)),
      and(isPresent, not(hasListedValue(column, expected))),
    ),
    blockedForNull: hasWrongType(column),
  };
}

export function columnStates(column: Column, expected?: Expectation): RowStates {
  const isPresent = present(column);
  const shared = gapsOf(column, expected);
  if (!isListColumn(column)) {
    const only = (formula: Formula) => ifUsable(column, formula, expected);
    const single = { value: column, only };
    return { ...shared, list: false, single, someMember: () => outcomes.always(NO_MATCH) };
  }
  const { maxMembers, ...settings } = column;
  const [ofKey, ofVariable] = [1, 2].map((member): Column => ({
    ...settings,
    type: splitKeyType(column.type).member,
    member,
  }));
  return {
    ...shared,
    list: isPresent,
    single: undefined,
    someMember(test, outer) {
      const member = outer ? ofVariable! : ofKey!;
      const { match, possible } = test(member);
      return {
        match: some(column, member, match),
        possible: or(some(column, member, possible), unreadable(column)),
      };
    },
  };
}

const flawOf = (list: ObjectList, flaw: ListFlaw): Formula => ({ op: 'listFlaw', list, flaw });

export function listStates(enter: EnterList, expected?: Expectation): RowStates {
  const isMissing = enter((list) => flawOf(list, 'absent'));
  const absent = !expected && isMissing;
  const blocked = expected
    ? and(not(expected.hasNoHolder), or(not(expected.hasHolder), isMissing))
    : false;
  return {
    absent,
    blocked,
    list: not(or(absent, blocked)),
    single: undefined,
    someMember: (test) =>
      enter((list): RowOutcome => {
        const { match, possible } = test(list);
        return {
          match: anyMember(list, match),
          possible: or(
            anyMember(list, possible),
            flawOf(list, 'unreadable'),
            flawOf(list, 'mixed'),
          ),
        };
      }),
  };
}

/** The list of one column's values. A member without a value is an unreadable one in it. */
export function throughListStates(
  enter: EnterList,
  columnIn: (list: ObjectList) => Column,
  expected?: Expectation,
): RowStates {
  const states = listStates(enter, expected);
  return {
    ...states,
    blockedForNull: enter((list) => {
      const column = columnIn(list);
      const hasValue = ifUsable(column, !expected || not(hasWrongType(column)), expected);
      const hasGap = or(anyMember(list, not(hasValue)), flawOf(list, 'mixed'));
      return or(flawOf(list, 'unreadable'), and(hasGap, not(anyMember(list, hasValue))));
    }),
    someMember: (test) =>
      states.someMember((list) => {
        const column = columnIn(list as ObjectList);
        const { match, possible } = test(column);
        return {
          match: ifUsable(column, match, expected),
          possible: or(possible, not(ifUsable(column, true, expected))),
        };
      }),
  };
}
