import { outcomeWhenAbsent, type Form } from '../../../conditions/form.js';
import { meaningOf, type Meaning, type Relation } from '../../../conditions/meanings.js';
import { MATCH, UNREADABLE } from '../../../conditions/outcome.js';
import { APPLIES_FROM } from '../../engine/rule.js';
import type { Key } from '../../policy/key.js';
import { Budget } from '../../policy/limits.js';
import type {
  Condition,
  ConditionValue,
  MemberCondition,
  Statement,
  ValueCondition,
} from '../../policy/normal-form.js';
import { hasVariableSyntax, soleVariable } from '../../policy/template.js';
import type { CatalogIndex } from '../../validate/catalog.js';
import { inSentence, quoted, series, written, type Phrase } from './parts.js';

/** How a test reads, and how its negation does. */
type Verbs = readonly [string, string];

const IS: Verbs = ['is', 'is not'];
const VERBS: Record<Exclude<Meaning['test'], 'order'>, Verbs> = {
  exact: IS,
  caseless: ['is, in any letter case,', 'is not, in any letter case,'],
  pattern: ['matches', 'does not match'],
  arn: ['matches the ARN', 'does not match the ARN'],
  path: ['matches', 'does not match'],
  range: ['is within', 'is not within'],
};
const FOR_NUMBERS: Record<Relation, string> = {
  '=': '',
  '<': ' less than',
  '<=': ' at most',
  '>': ' more than',
  '>=': ' at least',
};
const FOR_DATES: Record<Relation, string> = {
  '=': ' exactly',
  '<': ' before',
  '<=': ' at or before',
  '>': ' after',
  '>=': ' at or after',
};
const MEMBERS: Record<MemberCondition['name'], string> = {
  AnyMember: 'at least one',
  NoMember: 'none',
  EveryMember: 'each',
};

/** All of the conditions, which must hold together for a statement with this effect to apply. */
export function describeConditions(
  conditions: readonly Condition[],
  catalog: CatalogIndex | undefined,
  effect: Statement['effect'] = 'Allow',
): Phrase {
  return describeAll(conditions, catalog, APPLIES_FROM[effect] <= UNREADABLE);
}

/** With `unreadableHolds`, a test counts as passed when its value cannot be read. */
function describeAll(
  conditions: readonly Condition[],
  catalog: CatalogIndex | undefined,
  unreadableHolds: boolean,
): Phrase {
  const clauses = conditions.map((condition) =>
    condition.members
      ? describeMembers(condition, catalog, unreadableHolds)
      : describeValues(condition, catalog, unreadableHolds),
  );
  // A comma keeps an "or" within one clause apart from the "and" between two.
  return clauses.map((clause, at) => [at === 0 ? '' : ', and ', clause]);
}

/** "Literally" tells a `${…}` that an old `Version` leaves as text from a variable. */
export function literally({
  source,
  template,
  pieces,
}: Pick<ConditionValue, 'source' | 'template' | 'pieces'>): string {
  return !template && !pieces && typeof source === 'string' && hasVariableSyntax(source)
    ? 'literally '
    : '';
}

function describeMembers(
  { name, key, members }: MemberCondition,
  catalog: CatalogIndex | undefined,
  unreadableHolds: boolean,
): Phrase {
  const orNone = name === 'EveryMember' ? ', if there are any,' : '';
  // `NoMember` holds where the tests inside it fail, so a doubt counts the other way for them.
  const holdsInside = name === 'NoMember' ? !unreadableHolds : unreadableHolds;
  return [
    `for ${MEMBERS[name]} of `,
    describeKey(key, catalog),
    orNone,
    ' (',
    describeAll(members, catalog, holdsInside),
    ')',
    // An absent list is unreadable, whether or not it is required.
    unreadableHolds ? ' (or the list is absent)' : '',
  ];
}

function describeValues(
  condition: ValueCondition,
  catalog: CatalogIndex | undefined,
  unreadableHolds: boolean,
): Phrase {
  const { name, form, key, values } = condition;
  const subject = describeKey(key, catalog);
  const listed = values.map((value) => describeValue(value, form, catalog));
  // A required key that is absent is unreadable, whatever the operator is.
  const whenAbsent = key.isRequired ? UNREADABLE : outcomeWhenAbsent(form);
  const holdsIfAbsent = whenAbsent === MATCH || (whenAbsent === UNREADABLE && unreadableHolds);
  const orAbsent = holdsIfAbsent ? ' (or is absent)' : '';
  const meaning = meaningOf(form);
  if (!meaning) {
    const operator: Phrase = { kind: 'operator', text: quoted(name) };
    return [subject, ' passes the test ', operator, ' with ', series(listed, 'or'), orAbsent];
  }
  if (form.kind === 'presence') {
    const fixed = whenAbsent === undefined ? undefined : holdsIfAbsent;
    return [subject, describePresence(values, listed, fixed)];
  }
  const [verb, negation] = verbsOf(meaning);
  const test = [
    ` ${form.negated ? negation : verb} `,
    form.negated && listed.length > 1 ? 'any of ' : '',
    series(listed, 'or'),
  ];
  if (form.quantifier === 'ForAllValues')
    return [
      'every value of ',
      subject,
      test,
      holdsIfAbsent ? ' (or there is none)' : ' (or the list is empty)',
    ];
  return [form.quantifier ? 'some value of ' : '', subject, test, orAbsent];
}

/**
 * `Null` never looks into a list. A set prefix or a required key only fixes the answer for an absent
 * key, whatever the values ask for. `holdsIfAbsent` is that answer, if there is one.
 */
function describePresence(
  values: readonly ConditionValue[],
  listed: readonly Phrase[],
  holdsIfAbsent: boolean | undefined,
): Phrase {
  const orAbsent = holdsIfAbsent ? ' (or is absent)' : '';
  const butNever = holdsIfAbsent === false ? ' (but here its absence never counts)' : '';
  if (values.some(({ template }) => template))
    return [' is absent just when ', series(listed, 'or'), ' is true', orAbsent, butNever];
  const states = new Set(values.map(({ operand }) => (operand ? 'absent' : 'present')));
  return [` is ${[...states].join(' or ')}`, states.has('absent') ? butNever : orAbsent];
}

function verbsOf(meaning: Meaning): Verbs {
  if (meaning.test !== 'order') return VERBS[meaning.test];
  const words = (meaning.reads === 'date' ? FOR_DATES : FOR_NUMBERS)[meaning.relation];
  return [IS[0] + words, IS[1] + words];
}

function describeValue(
  value: ConditionValue,
  form: Form,
  catalog: CatalogIndex | undefined,
): Phrase {
  const { source, template, operand } = value;
  const variable = template && soleVariable(template);
  if (variable) {
    const { key, fallback } = variable;
    const isList = catalog?.keyAt(key.path, new Budget(Infinity))?.type?.endsWith('[]');
    const otherwise: Phrase =
      fallback === undefined
        ? ''
        : [' (by default ', { kind: 'value', text: quoted(fallback) }, ')'];
    return [isList ? 'one of ' : '', describeKey(key, catalog), otherwise];
  }
  const reads = meaningOf(form)?.reads;
  const isBare = !template && (reads === 'number' || reads === 'boolean');
  // A date that is given as a number says nothing to a reader, and may not be the one that was meant.
  const date =
    reads === 'date' && !template && !/^\d{4}-/.test(String(source))
      ? new Date(Number(operand)).toJSON()
      : undefined;
  const text =
    date ?? (isBare ? String(operand) : quoted(reads === 'text' ? String(source) : source));
  return [literally(value), { kind: 'value', text }];
}

/** The description of a wildcard key would not say which of its keys this is. */
function describeKey(key: Key, catalog: CatalogIndex | undefined): Phrase {
  const known = catalog?.keyAt(key.path, new Budget(Infinity));
  const text = known?.isNamed && !known.gatheredFrom ? inSentence(known.description) : undefined;
  return text ? { kind: 'key', text } : [key.list ? 'its ' : '', written('key', key.name)];
}
