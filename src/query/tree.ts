import type { Relation } from '../../conditions/meanings.js';
import type { KeyType } from '../validate/catalog-keys.js';

/** `Extra` is `MemberTest` if the columns have a list of objects. */
export type QueryPlan<Extra = never> =
  | { readonly kind: 'always' }
  | { readonly kind: 'never' }
  | { readonly kind: 'conditional'; readonly condition: RowCondition<Extra> };

export type Storage = 'integer' | 'uuid' | 'objectId';

/** What the schema says of a column beyond its type. A filter trusts it. */
export interface ColumnFacts {
  /** Every value but `NULL` is of the column's type and within the limits, so no filter checks it. */
  readonly alwaysReadable?: boolean | undefined;
  /** All the strings that the column can hold. */
  readonly enum?: readonly string[] | undefined;
  /** The unit of a date that SQLite holds as an integer. */
  readonly epoch?: 'seconds' | 'milliseconds' | undefined;
  /** The field is required in Prisma's schema, so Prisma refuses to compare it with `null`. */
  readonly notNull?: boolean | undefined;
  /** Whether the column's collation tells all strings apart. Prisma cannot choose another. */
  readonly exactCollation?: boolean | undefined;
}

/** A step from one row to the rows of `table` whose column `on` equals its column `from`. */
export interface Link {
  /** The relations from the listed row up to this one, as in `project.team`. */
  readonly path: string;
  readonly table: string;
  readonly on: string;
  readonly from: string;
}

export interface Column extends ColumnFacts {
  readonly name: string;
  /** Set in a model's plan, where `name` is a path of fields: the column, and the to-one links to its table. */
  readonly sql?: { readonly name: string; readonly via: readonly Link[] };
  readonly table?: string;
  readonly type: KeyType;
  readonly storedAs?: Storage;
  /** A longer string is unreadable. It counts UTF-16 code units, as `limits.requestString` does. */
  readonly maxLength?: number;
  /** A list with more members is unreadable. */
  readonly maxMembers?: number;
  /** Set if this stands for one member of the list. It tells nested `some` tests apart. */
  readonly member?: number;
  /** Set if the column is not the row's, but that of one object in this list. */
  readonly within?: ObjectList;
}

/** The rows of `table` whose column `on` equals the column `to` of the row that has them. */
export interface Join {
  readonly table: string;
  readonly on: string;
  readonly to: { readonly table: string; readonly column: string };
}

/** A list of objects: a relation, or an array in a document. */
export interface ObjectList {
  readonly name: string;
  readonly join?: Join;
  /** Set in a model's plan, in place of `join`: the to-one links to the list's holder, and the link to its members. */
  readonly sql?: { readonly via: readonly Link[]; readonly link: Link };
  /** A list with more members is unreadable. */
  readonly maxMembers?: number;
  /** From 1. Tests within each other have different depths, so it can serve for an alias. */
  readonly depth: number;
  /** Set if the list is not the row's, but that of one object in another list. */
  readonly within?: ObjectList;
}

/** It is missing or null; it is no list, or too long; or it is readable and has a member that is no object. */
export type ListFlaw = 'absent' | 'unreadable' | 'mixed';

export type MemberTest = { readonly statement?: StatementPlace; readonly list: ObjectList } &
  /** The list is readable, and has an object for which the condition holds, if there is one. */
  (
    | { readonly op: 'anyMember'; readonly condition?: RowCondition<MemberTest> }
    | { readonly op: 'listFlaw'; readonly flaw: ListFlaw }
  );

/** Where a statement stands, as in an explanation. */
export interface StatementPlace {
  readonly boundary?: number;
  readonly document: number;
  readonly policy?: string;
  readonly index: number;
  readonly sid?: string;
}

export type Value = string | number | bigint | boolean | Date | Uint8Array;
export type { Relation };
export type TextRelation = 'equals' | 'equalsIgnoreCase' | 'startsWith' | 'endsWith' | 'contains';

/** Plain text, or a wildcard. A confined one matches no colon. */
export type PatternPart = string | { readonly wildcard: '*' | '?'; readonly confined: boolean };
export type TextPart = string | Column;

/** Each of these is false if one of its columns is absent or unreadable. */
export type ValueTest =
  | { readonly op: 'in'; readonly column: Column; readonly values: readonly Value[] }
  | { readonly op: 'inIgnoreCase'; readonly column: Column; readonly values: readonly string[] }
  | { readonly op: 'inRange'; readonly column: Column; readonly values: readonly string[] }
  | { readonly op: 'like'; readonly column: Column; readonly pattern: readonly PatternPart[] }
  | {
      readonly op: 'compare';
      readonly column: Column;
      readonly relation: Exclude<Relation, '='>;
      readonly value: number | bigint | Date;
    }
  | {
      readonly op: 'compareColumns';
      readonly column: Column;
      readonly relation: Relation;
      readonly other: Column;
    }
  | {
      readonly op: 'compareText';
      readonly text: readonly TextPart[];
      readonly relation: TextRelation;
      readonly other: readonly TextPart[];
    };

export type ValueTestOf<Op extends ValueTest['op']> = Extract<ValueTest, { op: Op }>;

export type Test<Extra = MemberTest> = { readonly statement?: StatementPlace } & (
  | ValueTest
  | { readonly op: 'present'; readonly column: Column }
  | { readonly op: 'unreadable'; readonly column: Column }
  | {
      readonly op: 'some';
      readonly column: Column;
      readonly member: Column;
      readonly condition: RowCondition<Extra>;
    }
);

export type SomeTest = Extract<Test, { op: 'some' }>;

/** What a row must satisfy. Every node is true or false: there is no third value as in SQL. */
export type RowCondition<Extra = never> =
  | { readonly op: 'and'; readonly conditions: readonly RowCondition<Extra>[] }
  | { readonly op: 'or'; readonly conditions: readonly RowCondition<Extra>[] }
  | { readonly op: 'not'; readonly condition: RowCondition<Extra> }
  | Test<Extra>
  | Extra;

/** Any node of any plan. */
export type PlanNode = RowCondition<MemberTest>;

export function columnsOf(test: Test): Column[] {
  if (test.op === 'compareColumns') return [test.column, test.other];
  if (test.op !== 'compareText') return [test.column];
  return [...test.text, ...test.other].filter((part) => typeof part !== 'string');
}

/** Whether a database could take it as the name of a table or a column. */
export function isName(name: unknown): name is string {
  return typeof name === 'string' && /^[^\0\p{Cs}]+$/u.test(name);
}

export function isColumn(value: Column | ObjectList): value is Column {
  return 'type' in value;
}

export function isListColumn({ type }: Column): boolean {
  return type.endsWith('[]');
}

/** Whether the condition of a `some` only asks if the member is one of some values. */
export function isMemberIn(node: PlanNode, { member }: SomeTest): node is ValueTestOf<'in'> {
  return node.op === 'in' && node.column.member === member.member;
}

/** The conditions of an `or`, or else the node alone. */
export function alternativesOf(node: PlanNode): readonly PlanNode[] {
  return node.op === 'or' ? node.conditions : [node];
}

/** The length that the test must check. The values of `in` are all within it already. */
export function lengthToCheck(column: Column, { op }: Test): number | undefined {
  return op === 'in' || isListColumn(column) ? undefined : column.maxLength;
}

export function childrenOf(node: PlanNode): readonly PlanNode[] {
  if ('conditions' in node) return node.conditions;
  return 'condition' in node && node.condition ? [node.condition] : [];
}

/** A mistaken argument, such as a promise of a plan, must not read as "no filter". */
export function conditionOf(plan: QueryPlan<MemberTest>): PlanNode | boolean {
  const kind = (plan as QueryPlan<MemberTest> | null | undefined)?.kind;
  if (kind === 'always' || kind === 'never') return kind === 'always';
  if (kind === 'conditional' && 'condition' in plan && typeof plan.condition === 'object')
    return plan.condition;
  throw new TypeError('Expected a plan from planQuery.');
}
