// What all dialects share: the logic, the guards that keep NULL out of it, and subqueries.
import { quote } from '../../policy/wording.js';
import {
  alternativesOf,
  childrenOf,
  columnsOf,
  isMemberIn,
  lengthToCheck,
  type Column,
  type MemberTest,
  type ObjectList,
  type PlanNode,
  type SomeTest,
  type Test,
  type TextPart,
} from '../tree.js';
import { aliasOf, quoted, type Dialect } from './dialect.js';
import {
  allOf,
  anyOf,
  negation,
  raw,
  sql,
  toExpression,
  type Clause,
  type Sql,
} from './fragment.js';
import { LinkedTables, linksOf, readsThrough } from './links.js';

interface Writer {
  readonly dialect: Dialect;
  /** Each guard is made once, so that the tests of one column can share it. */
  readonly guards: Record<'plain' | 'withLength', Map<Column, Clause>>;
  readonly linked: LinkedTables;
  /** The table of the row itself, if the application has named it or a relation's join does. */
  readonly rowTable: string | undefined;
  readonly isInSubquery?: true;
}

export function toClause(node: PlanNode, dialect: Dialect, rowTable: string | undefined): Clause {
  const guards = { plain: new Map(), withLength: new Map() };
  return write(node, { dialect, guards, linked: new LinkedTables(dialect, rowTable), rowTable });
}

function write(node: PlanNode, writer: Writer): Clause {
  const { linked } = writer;
  switch (node.op) {
    case 'not':
      return negation(write(node.condition, writer));
    case 'and':
      return writeAll(node.conditions, writer);
    case 'or':
      return linked.through(linksOf(node), () =>
        anyOf(node.conditions.map((part) => write(part, writer))),
      );
    case 'anyMember':
    case 'listFlaw':
      return node.list.sql
        ? linked.through(linksOf(node), () => writeLinkedList(node, writer))
        : writeRelation(node, writer);
    default:
      return linked.through(linksOf(node), () => writeTest(placed(node, writer), writer));
  }
}

/** If one condition needs a linked row, all that read that row share one subquery. */
function writeAll(conditions: readonly PlanNode[], writer: Writer): Clause {
  const { linked } = writer;
  const link = conditions.flatMap(linksOf).find((one) => !linked.isOpen(one));
  if (!link) return allOf(conditions.map((part) => write(part, writer)));
  const inside = new Set(conditions.filter((part) => readsThrough(part, link)));
  const outside = conditions.filter((part) => !inside.has(part));
  return allOf([
    writeAll(outside, writer),
    linked.through([link], () => writeAll([...inside], writer)),
  ]);
}

/** A bare name in a subquery would mean the relation's column of that name, if it has one. */
function placed(test: Test, { linked, rowTable: table }: Writer): Test {
  const column = (one: Column): Column => {
    if (one.sql) return one.member === undefined ? linked.place(one) : one;
    return table === undefined ? one : { table, ...one };
  };
  const part = (one: TextPart) => (typeof one === 'string' ? one : column(one));
  if (test.op === 'compareText')
    return { ...test, text: test.text.map(part), other: test.other.map(part) };
  if (test.op === 'compareColumns')
    return { ...test, column: column(test.column), other: column(test.other) };
  return { ...test, column: column(test.column) };
}

const likely = (clause: Clause, dialect: Dialect) => dialect.likely?.(clause) ?? clause;
const unlikely = (clause: Clause, dialect: Dialect) =>
  dialect.likely ? negation(dialect.likely(negation(clause))) : clause;

function writeTest(test: Test, writer: Writer): Clause {
  const { dialect } = writer;
  const hasValue = (column: Column) => {
    const name = dialect.nameOf(column);
    return dialect.hasValue?.(name) ?? sql`${name} IS NOT NULL`;
  };
  if (test.op === 'present') return test.column.member !== undefined || hasValue(test.column);
  if (test.op === 'unreadable') {
    const { column } = test;
    const misfits = negation(dialect.fits(column, test));
    const isUnreadable =
      column.member === undefined
        ? allOf([hasValue(column), misfits])
        : anyOf([negation(hasValue(column)), misfits]);
    return unlikely(isUnreadable, dialect);
  }
  // NULL AND false is false, so these keep NULL out of the logic, and leave indexes usable.
  const guards = columnsOf(test).map((column) => {
    const known = writer.guards[lengthToCheck(column, test) === undefined ? 'plain' : 'withLength'];
    if (!known.has(column)) {
      const fits = column.alwaysReadable || dialect.fits(column, test);
      known.set(column, likely(allOf([hasValue(column), fits]), dialect));
    }
    return known.get(column)!;
  });
  const holds = test.op === 'some' ? writeSome(test, writer) : dialect.test(test);
  return allOf([holds, ...guards]);
}

function writeSome(test: SomeTest, writer: Writer): Clause {
  const { dialect } = writer;
  const overlaps: Clause[] = [];
  const rest: PlanNode[] = [];
  for (const part of alternativesOf(test.condition)) {
    const overlap = isMemberIn(part, test)
      ? dialect.overlaps?.(test.column, part.values)
      : undefined;
    if (overlap === undefined) rest.push(part);
    else overlaps.push(overlap);
  }
  if (rest.length === 0) return anyOf(overlaps);
  const members = dialect.members(test.column, test.member, test);
  const wanted = anyOf(rest.map((part) => write(part, writer)));
  const where = toExpression(allOf([wanted, dialect.uncached ?? true]));
  const exists = sql`EXISTS (SELECT 1 FROM ${members} WHERE ${where})`;
  const isRare = rest.every(({ op }) => op === 'unreadable');
  return anyOf([...overlaps, isRare ? unlikely(exists, dialect) : exists]);
}

/** `count` gives the number of the relation's rows, and `exists` whether one of them is wanted. */
function writeMembers(
  test: MemberTest,
  dialect: Dialect,
  count: () => Sql,
  exists: (condition: PlanNode | undefined) => Clause,
): Clause {
  const { maxMembers } = test.list;
  const isShort = () =>
    maxMembers === undefined || likely(sql`${count()} <= ${raw(maxMembers)}`, dialect);
  // A relation is never absent, and all its members are rows.
  if (test.op === 'listFlaw') return test.flaw === 'unreadable' && negation(isShort());
  return allOf([exists(test.condition), isShort()]);
}

function writeLinkedList(test: MemberTest, writer: Writer): Clause {
  const { dialect, linked } = writer;
  const { link } = test.list.sql!;
  return writeMembers(
    test,
    dialect,
    () => linked.count(link),
    (condition) =>
      linked.exists(link, test.list.depth, () => !condition || write(condition, writer)),
  );
}

function writeRelation(test: MemberTest, writer: Writer): Clause {
  const { dialect, rowTable, isInSubquery } = writer;
  const { list } = test;
  const { join, within } = list;
  if (!join) throw new TypeError(`The list ${quote(list.name)} needs a "join" for SQL.`);
  const name = (...names: string[]) => quoted(dialect.quoteMark, ...names);
  const alias = aliasOf(list);
  const holder = within ? aliasOf(within) : join.to.table;
  const members = sql`FROM ${name(join.table)} AS ${name(alias)} WHERE ${name(alias, join.on)} = ${name(holder, join.to.column)}`;
  const exists = (condition: PlanNode | undefined) => {
    const inner: Writer = { ...writer, rowTable: rowTable ?? holder, isInSubquery: true };
    const wanted = !condition || write(condition, inner);
    const isPlainJoin = !isInSubquery && staysWithin(test, list);
    const where = toExpression(allOf([wanted, isPlainJoin || (dialect.uncached ?? true)]));
    return sql`EXISTS (SELECT 1 ${members} AND ${where})`;
  };
  return writeMembers(test, dialect, () => sql`(SELECT count(*) ${members})`, exists);
}

/** Whether all that lies beneath the node reads only the list's own columns. */
function staysWithin(node: PlanNode, list: ObjectList): boolean {
  return childrenOf(node).every((child) => {
    if ('list' in child) return false;
    const isLogic = child.op === 'and' || child.op === 'or' || child.op === 'not';
    const isOwn = isLogic || columnsOf(child).every(({ within }) => within === list);
    return isOwn && staysWithin(child, list);
  });
}
