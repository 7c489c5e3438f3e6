import {
  isListColumn,
  lengthToCheck,
  type SomeTest,
  type Column,
  type Test,
  type ValueTest,
} from '../tree.js';
import { quotedName, type Dialect } from './dialect.js';
import { allOf, raw, sql, type Clause, type Sql } from './fragment.js';
import { inRanges, isAddress } from './postgres-ip.js';
import { dates, integers, numbers, type OrderedType } from './postgres-ordered.js';
import {
  among,
  compareText,
  inIgnoreCase,
  inText,
  isWithin,
  like,
  overlaps,
} from './postgres-text.js';

const nameOf = (column: Column): Sql => quotedName(column, '"');

function orderedTypeOf({ type, storedAs }: Column): OrderedType | undefined {
  if (type === 'number') return storedAs ? integers : numbers;
  return type === 'date' ? dates : undefined;
}

function fits(column: Column, node: Test): Clause {
  const name = nameOf(column);
  if (isListColumn(column)) {
    return allOf([
      // A driver reads an array of more dimensions as lists within a list.
      sql`coalesce(array_ndims(${name}), 1) = 1`,
      column.maxMembers === undefined || sql`cardinality(${name}) <= ${raw(column.maxMembers)}`,
    ]);
  }
  const maxLength = lengthToCheck(column, node);
  if (maxLength !== undefined) return isWithin(name, maxLength);
  return column.type === 'ip' ? isAddress(name) : (orderedTypeOf(column)?.fits(name) ?? true);
}

/** A GIN index can serve this test, and never one on single members. */
function narrow({ column, member, condition }: SomeTest): Clause {
  if (condition.op !== 'in' || condition.column.member !== member.member) return true;
  const isText = column.type === 'string[]' && !column.storedAs;
  return !isText || overlaps(nameOf(column), condition.values as string[]);
}

function test(node: ValueTest & Test): Clause {
  if (node.op === 'compareText') return compareText(node, nameOf);
  const { column } = node;
  const name = nameOf(column);
  const ordered = orderedTypeOf(column);
  switch (node.op) {
    case 'in':
      if (ordered) return ordered.among(name, node.values as never[]);
      if (column.type === 'boolean') return among(name, node.values, 'boolean');
      if (column.type === 'binary') return among(name, node.values, 'bytea');
      if (column.storedAs === 'uuid') return among(name, node.values, 'uuid');
      return inText(name, node.values as string[]);
    case 'inIgnoreCase':
      return inIgnoreCase(name, node.values);
    case 'inRange':
      return inRanges(name, node.values);
    case 'like':
      return like(name, node.pattern);
    case 'compare':
      return ordered!.compare(name, node.relation, node.value as never);
    case 'compareColumns': {
      // An integer and another kind of number compare as any two numbers do.
      const shared = ordered === orderedTypeOf(node.other) ? ordered : numbers;
      const [relation, other] = [raw(node.relation), nameOf(node.other)];
      return shared?.compareColumns(name, relation, other) ?? sql`${name} ${relation} ${other}`;
    }
  }
}

export const postgres: Dialect = {
  name: 'PostgreSQL',
  // The protocol allows twice as many, but some drivers count them in a signed 16-bit number.
  mostParameters: 32_767,
  placeholder: (position) => `$${position}`,
  nameOf,
  fits,
  test,
  narrow,
  members: (list, member) => sql`unnest(${nameOf(list)}) AS ${nameOf(member)}`,
};
