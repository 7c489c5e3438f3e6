// The general path's test for each element of a statement. The action is left to the index.
import { applyForm, outcomeWhenAbsent, threw, toOperands, toPlain } from '../../conditions/form.js';
import {
  MATCH,
  NO_MATCH,
  UNREADABLE,
  Unreadable,
  negateIf,
  type Outcome,
} from '../../conditions/outcome.js';
import { isValueObject } from '../../conditions/plain-value.js';
import { Steps, stepsToCompare } from '../../conditions/steps.js';
import type { Meter } from '../../conditions/operator.js';
import { isCollection, isList, sizeOf } from '../../conditions/value-kind.js';
import { readText } from '../../conditions/values.js';
import { matchesEverything, matchWildcard } from '../../conditions/wildcard.js';
import type {
  Condition,
  Element,
  MemberCondition,
  PrincipalElement,
  ResourcePattern,
  Statement,
  ValueCondition,
} from '../policy/normal-form.js';
import { hasKeys, readMemberKey } from './context.js';
import type { ContextReader } from './context-reader.js';
import type { KeyValue } from './finding.js';
import { isContainer, readProperty } from './properties.js';
import { fillOperands, fillTexts } from './variables.js';

/** With a `member`, the condition's key is read from it. Variables are always the request's. */
export type ConditionTest<Reader = ContextReader> = (reader: Reader, member?: object) => Outcome;

/** A condition's test, once its key has been read. */
type ValueTest<Reader = ContextReader> = (value: KeyValue, reader: Reader) => Outcome;

export function matchResource(
  { negated, values }: Element<ResourcePattern>,
  resource: string,
  reader: ContextReader,
): Outcome {
  let outcome: Outcome = NO_MATCH;
  for (const { pattern, variables } of values) {
    reader.spend(Steps.visit);
    const slots = variables.length > 0 ? fillTexts(variables, reader) : undefined;
    if (slots === UNREADABLE) outcome = UNREADABLE;
    else if (slots !== NO_MATCH && matchWildcard(pattern, resource, reader, slots))
      return negateIf(negated, MATCH);
  }
  return negateIf(negated, outcome);
}

/** Whether the statement covers the field, or with `undefined`, the record as such. */
export function coversField(
  { effect, field: element }: Statement,
  field: string | undefined,
  meter: Meter,
): boolean {
  if (!element) return true;
  const { negated, values } = element;
  meter.spend(Steps.visit * values.length);
  if (field === undefined) {
    return (
      effect === 'Allow' || (!negated && values.some(({ itself }) => matchesEverything(itself)))
    );
  }
  meter.spend(stepsToCompare(field.length));
  const isNested = field.includes('.');
  for (const { itself, beneath } of values) {
    if (matchWildcard(itself, field, meter) || (isNested && matchWildcard(beneath, field, meter)))
      return !negated;
  }
  return negated;
}

export function matchPrincipal(
  { negated, everyone, ids }: PrincipalElement,
  reader: ContextReader,
): Outcome {
  if (everyone || reader.principal == null) return negateIf(negated, everyone ? MATCH : NO_MATCH);
  let result: Outcome = NO_MATCH;
  for (const [type, listed] of ids) {
    const outcome = matchIds(type, listed, reader);
    if (outcome === MATCH) return negateIf(negated, MATCH);
    if (outcome === UNREADABLE) result = reader.noteCause({ fullName: `principal.${type}` });
  }
  return negateIf(negated, result);
}

/** Whether the principal gives its ids as properties. `Headers` does not, and nor does an id. */
export function isReadablePrincipal(principal: unknown): principal is object {
  return isContainer(principal) && !isCollection(principal) && !isValueObject(principal);
}

function matchIds(type: string, listed: ReadonlySet<string>, reader: ContextReader): Outcome {
  const { principal } = reader;
  try {
    reader.spend(Steps.allocate);
    if (!isReadablePrincipal(principal)) return reader.unreadable('wrong-type');
    const given = readProperty(principal, type) ?? [];
    if (given instanceof Unreadable) return reader.unreadable(given.cause);
    const ids = isList(given) ? given : [given];
    if (sizeOf(ids) > reader.limits.requestList) return reader.unreadable('too-large');
    let outcome: Outcome = NO_MATCH;
    for (const member of ids) {
      const id = toPlain(member, reader);
      const text = typeof id === 'boolean' ? undefined : readText(id, reader);
      reader.spend(Steps.lookUp + stepsToCompare(text?.length ?? 0));
      if (text === undefined) outcome = reader.unreadable('wrong-type');
      else if (listed.has(text) || listed.has('*')) return MATCH;
    }
    return outcome;
  } catch {
    return threw(reader);
  }
}

export function compileCondition(condition: Condition): ConditionTest {
  const { key } = condition;
  const test = condition.members
    ? compileListTest(condition, compileCondition)
    : compileValueTest(condition);
  return (reader, member) =>
    test(member ? readMemberKey(member, key, reader) : reader.read(key), reader);
}

export function compileValueTest(condition: ValueCondition): ValueTest {
  const { form, key, values } = condition;
  const fixed = values.some(({ template }) => template)
    ? undefined
    : toOperands(
        form.operator,
        values.map(({ operand }) => operand),
      );
  return (value, reader) => {
    if (value === undefined) {
      if (key.isRequired) return reader.noteUnreadable(key, 'required');
      if (key.list && reader.declared?.has(key) === false)
        return reader.noteUnreadable(key, 'undeclared');
      reader.noteAbsent(key);
      const whenAbsent = outcomeWhenAbsent(form);
      if (whenAbsent !== undefined) return whenAbsent;
    } else if (value instanceof Unreadable) return reader.noteUnreadable(key, value.cause);
    const operands = fixed ?? fillOperands(condition, reader);
    reader.cause = undefined;
    const outcome = applyForm(form, value, operands, reader);
    return outcome === UNREADABLE ? reader.noteCause(key) : outcome;
  };
}

/** The rule for `AnyMember` and its kin. `compile` gives the test for each condition on a member. */
export function compileListTest<Reader extends ContextReader>(
  { name, key, members }: MemberCondition,
  compile: (condition: Condition) => ConditionTest<Reader>,
): ValueTest<Reader> {
  const tests = members.map((condition) => compile(condition));
  // "Every member does" is "no member does not".
  const wanted = name === 'EveryMember' ? NO_MATCH : MATCH;
  const negated = name !== 'AnyMember';

  function testMember(member: unknown, reader: Reader): Outcome {
    reader.spend(Steps.lookUp);
    if (!hasKeys(member))
      return reader.noteUnreadable(key, member instanceof Unreadable ? member.cause : 'wrong-type');
    let result: Outcome = MATCH;
    for (let index = 0; index < tests.length; index++) {
      reader.spend(Steps.visit);
      const outcome = tests[index]!(reader, member);
      if (outcome === NO_MATCH) return outcome;
      if (outcome === UNREADABLE) result = outcome;
    }
    return result;
  }

  return (list, reader) => {
    // An absent list may be a relation that was not loaded. Only `[]` says that there are none.
    if (list === undefined) return reader.noteUnreadable(key, 'required');
    let result: Outcome = NO_MATCH;
    try {
      if (!isList(list))
        return reader.noteUnreadable(key, list instanceof Unreadable ? list.cause : 'wrong-type');
      if (sizeOf(list) > reader.limits.requestList) return reader.noteUnreadable(key, 'too-large');
      for (const member of list) {
        const outcome = testMember(member, reader);
        if (outcome === wanted) return negateIf(negated, MATCH);
        if (outcome === UNREADABLE) result = outcome;
      }
    } catch {
      threw(reader);
      return reader.noteCause(key);
    }
    return negateIf(negated, result);
  };
}
