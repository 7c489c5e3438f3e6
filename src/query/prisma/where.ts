// Prisma drops an empty `OR` or `NOT` from a filter, so constants must fold away before it sees them.
import { isPlain } from '../../../conditions/value-kind.js';

export type Filter = Record<string, unknown>;
export type Where = Filter | boolean;

export const PROVIDERS = ['postgresql', 'mysql', 'sqlite'] as const;
export type Provider = (typeof PROVIDERS)[number];

/** Makes a filter on one field from Prisma's operators, such as `{ gt: 1 }`. */
export type Field = (operators: Filter) => Filter;

type Word = 'AND' | 'OR';

function joined(word: Word, given: readonly Where[]): Where {
  const decisive = word === 'OR';
  const parts = withSharedJoins(word, given);
  if (parts.includes(decisive)) return decisive;
  const filters = parts.filter((part) => typeof part !== 'boolean');
  return filters.length > 1 ? { [word]: filters } : (filters[0] ?? !decisive);
}

export const asFilter = (where: Filter | true): Filter => (where === true ? {} : where);

/** The to-one relation has a record, for which `inner` holds. */
export function related(relation: string, inner: Where): Where {
  return inner && { [relation]: { is: asFilter(inner) } };
}

interface RelationTest {
  readonly relation: string;
  readonly inner: Where;
  readonly isNegated: boolean;
}

function relationTestOf(part: Where, isNegated = false): RelationTest | undefined {
  if (typeof part === 'boolean') return undefined;
  const [relation, value] = Object.entries(part)[0] as [string, Filter];
  if (relation === 'NOT') return relationTestOf(value, !isNegated);
  if (!isPlain(value.is)) return undefined;
  return { relation, inner: Object.keys(value.is).length === 0 || value.is, isNegated };
}

/**
 * Prisma joins a table again for each `is`. MySQL takes 61 tables, and PostgreSQL plans only the
 * first few together. So the tests of one relation become one, and stand before the other parts.
 */
function withSharedJoins(word: Word, parts: readonly Where[]): Where[] {
  const groups = new Map<string, RelationTest[]>();
  const others: Where[] = [];
  for (const part of parts) {
    const test = relationTestOf(part);
    if (!test) others.push(part);
    else if (groups.has(test.relation)) groups.get(test.relation)!.push(test);
    else groups.set(test.relation, [test]);
  }
  return [...Array.from(groups, ([relation, tests]) => merged(word, relation, tests)), ...others];
}

/** An `OR` is the negation of the `AND` of its negated parts. */
function merged(word: Word, relation: string, tests: readonly RelationTest[]): Where {
  const isOr = word === 'OR';
  const needsRecord = ({ isNegated }: RelationTest) => isNegated === isOr;
  const all = tests.some(needsRecord)
    ? related(
        relation,
        allOf(...tests.map((one) => (needsRecord(one) ? one.inner : not(one.inner)))),
      )
    : not(related(relation, anyOf(tests.map(({ inner }) => inner))));
  return isOr ? not(all) : all;
}

export const allOf = (...parts: Where[]): Where => joined('AND', parts);
export const anyOf = (parts: readonly Where[]): Where => joined('OR', parts);

export function not(part: Where): Where {
  if (typeof part === 'boolean') return !part;
  // Each filter has one key.
  const [name, value] = Object.entries(part)[0] as [string, Filter];
  if (name === 'NOT') return value;
  const wanted = value.some;
  if (!isPlain(wanted)) return { NOT: part };
  return { [name]: wanted.NOT ? { every: wanted.NOT } : { none: wanted } };
}

export function among(field: Field, values: readonly unknown[]): Where {
  if (values.length <= 1) return values.length === 1 && field({ equals: values[0] });
  // Prisma spreads a long `in` over several queries and joins their rows, which is wrong under a
  // `NOT` or a `none`. It never does that to a query that has a `notIn`.
  return not(field({ notIn: values }));
}
