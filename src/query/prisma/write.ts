// In Prisma as in SQL, a test of NULL is neither true nor false, and so is its `NOT`. `isNegated`
// says that a node stands under an odd number of them, where it must be plainly false for NULL.
import { quote } from '../../policy/wording.js';
import { isInt64 } from '../int64.js';
import { QueryError } from '../query-error.js';
import {
  alternativesOf,
  isListColumn,
  isMemberIn,
  type Column,
  type MemberTest,
  type ObjectList,
  type PlanNode,
  type SomeTest,
  type Test,
} from '../tree.js';
import { compare, isFinite } from './ordered.js';
import { checkCollation, inText, like, storableTexts } from './text.js';
import {
  allOf,
  among,
  anyOf,
  asFilter,
  not,
  related,
  type Field,
  type Provider,
  type Where,
} from './where.js';

export interface Position {
  readonly provider: Provider;
  readonly isNegated: boolean;
  /** The list whose members are being tested. */
  readonly within: ObjectList | undefined;
}

const refusal = (what: string, { statement }: Test | MemberTest) =>
  new QueryError(`Prisma cannot ${what}.`, statement);

export function write(node: PlanNode, position: Position): Where {
  switch (node.op) {
    case 'not':
      return not(write(node.condition, { ...position, isNegated: !position.isNegated }));
    case 'and':
    case 'or': {
      const parts = node.conditions.map((part) => write(part, position));
      return node.op === 'and' ? allOf(...parts) : anyOf(parts);
    }
    // All members of a relation are rows, and Prisma cannot count them.
    case 'listFlaw':
      return node.flaw === 'absent' && not(atPath(node.list, node, position, () => true));
    case 'anyMember':
      return atPath(node.list, node, position, (field) => anyMember(field, node, position));
    case 'compareColumns':
    case 'compareText':
      throw refusal('compare one column with another', node);
    default:
      return atPath(node.column, node, position, (field) => writeTest(field, node, position));
  }
}

/** All parts of a dotted path but the last are to-one relations. */
function atPath(
  source: Column | ObjectList,
  test: Test | MemberTest,
  { within }: Position,
  make: (field: Field) => Where,
): Where {
  if (source.within !== within) throw refusal('compare a member with a column outside it', test);
  const parts = source.name.split('.');
  if (parts.some((part) => !/^\p{L}[\p{L}\d_]*$/u.test(part) || /^(?:AND|OR|NOT)$/.test(part)))
    throw new TypeError(`The column ${quote(source.name)} is not a path of Prisma's fields.`);
  const name = parts.pop()!;
  return parts.reduceRight<Where>(
    (inner, relation) => related(relation, inner),
    make((operators) => ({ [name]: operators })),
  );
}

type AnyMember = Extract<MemberTest, { op: 'anyMember' }>;

function anyMember(field: Field, { list, condition }: AnyMember, { provider }: Position): Where {
  const inner = !condition || write(condition, { provider, isNegated: false, within: list });
  return inner && field({ some: asFilter(inner) });
}

type ColumnTest = Exclude<Test, { op: 'compareColumns' | 'compareText' }>;

function writeTest(field: Field, test: ColumnTest, { provider, isNegated }: Position): Where {
  const { column } = test;
  if (column.type === 'ip') throw refusal('test an IP address', test);
  const isList = isListColumn(column);
  if (isList && provider !== 'postgresql') throw refusal('test a list but on PostgreSQL', test);
  // Prisma gives a list that is NULL as an empty one.
  if (isList && test.op !== 'some') return test.op === 'present';
  const hasValue = (column.notNull === true && !isList) || not(field({ equals: null }));
  if (test.op === 'present') return hasValue;
  const fits = isFinite(field, column, provider);
  if (test.op === 'unreadable') return allOf(hasValue, not(fits));
  const holds = writeValueTest(field, test, provider);
  return allOf(holds, fits, (!isNegated && holds !== true) || hasValue);
}

function writeValueTest(
  field: Field,
  test: Exclude<ColumnTest, { op: 'present' | 'unreadable' }>,
  provider: Provider,
): Where {
  switch (test.op) {
    case 'some':
      return anyOf(
        alternativesOf(test.condition).map((part) => writeSome(field, part, test, provider)),
      );
    case 'like':
      return like(field, test, provider);
    case 'compare':
      return compare(field, test);
    case 'in':
      if (test.column.type === 'number' || test.column.type === 'date') return compare(field, test);
      if (test.column.type === 'binary') return among(field, test.values);
      if (test.column.type !== 'boolean') return inText(field, test, provider);
      return anyOf(test.values.map((equals) => field({ equals })));
    default:
      // Its mode `insensitive` follows the database's locale, and not the engine.
      throw refusal('ignore case as the engine does', test);
  }
}

function writeSome(field: Field, wanted: PlanNode, test: SomeTest, provider: Provider): Where {
  const { member } = test;
  const isText = member.type === 'string' || member.type === 'arn';
  const isOwn = 'column' in wanted && wanted.column.member === member.member;
  if (isText || member.type === 'boolean' || member.storedAs) {
    // Prisma fails to load a list that holds a NULL.
    if (isOwn && wanted.op === 'unreadable') return false;
    if (isOwn && wanted.op === 'present') return field({ isEmpty: false });
    if (isMemberIn(wanted, test)) {
      if (isText) checkCollation(member, provider, test);
      const values = isText
        ? storableTexts(wanted.values as string[], provider)
        : wanted.values.filter(isWhole);
      return values.length > 0 && field({ hasSome: values });
    }
  }
  throw refusal('ask more of a list than whether it has a given string, integer or boolean', test);
}

function isWhole(value: unknown): boolean {
  return typeof value === 'bigint' ? isInt64(value) : typeof value !== 'number' || value % 1 === 0;
}
