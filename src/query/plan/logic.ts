import {
  childrenOf,
  columnsOf,
  type Column,
  type RowCondition,
  type SomeTest,
  type Test,
} from '../tree.js';

/** A condition while it is being built. Constants fold away, and take what they decide with them. */
export type Formula = RowCondition | boolean;

/** Stands for a test that has no exact translation. It is an error only if it stays in the tree. */
export type Gap = Test & { readonly reason: string };

export function gap(reason: string): RowCondition {
  const column: Column = { name: '', type: 'string' };
  const node: Gap = { op: 'present', column, reason };
  return node;
}

export function isGap(node: RowCondition): node is Gap {
  return 'reason' in node;
}

export function present(column: Column): Formula {
  return column.member === undefined ? { op: 'present', column } : true;
}

export function unreadable(column: Column): Formula {
  return { op: 'unreadable', column };
}

export function not(formula: Formula): Formula {
  if (typeof formula === 'boolean') return !formula;
  return formula.op === 'not' ? formula.condition : { op: 'not', condition: formula };
}

export function some(column: Column, member: Column, formula: Formula): Formula {
  if (formula === false) return false;
  const condition = formula === true ? { op: 'present' as const, column: member } : formula;
  return { op: 'some', column, member, condition };
}

export const and = (...formulas: Formula[]): Formula => join('and', formulas);
export const or = (...formulas: Formula[]): Formula => join('or', formulas);

export function join(op: 'and' | 'or', formulas: readonly Formula[]): Formula {
  const decisive = op === 'or';
  if (formulas.includes(decisive)) return decisive;
  const flat = formulas.flatMap((formula) => {
    if (typeof formula === 'boolean') return [];
    return formula.op === op ? formula.conditions : [formula];
  });
  const distinct = dropRepeats(flat);
  if (!distinct) return decisive;
  const conditions = decisive ? mergeAlternatives(distinct) : distinct;
  return conditions.length > 1 ? { op, conditions } : (conditions[0] ?? !decisive);
}

/** Keeps each test of presence or readability once. Gives nothing if one stands beside its negation. */
function dropRepeats(nodes: readonly RowCondition[]): RowCondition[] | undefined {
  const signs = { present: new Map<Column, boolean>(), unreadable: new Map<Column, boolean>() };
  const kept: RowCondition[] = [];
  for (const node of nodes) {
    const test = node.op === 'not' ? node.condition : node;
    if (test.op === 'present' || test.op === 'unreadable') {
      const sign = signs[test.op].get(test.column);
      if (sign === (test === node)) continue;
      if (sign !== undefined && !isGap(test)) return undefined;
      signs[test.op].set(test.column, test === node);
    }
    kept.push(node);
  }
  return kept;
}

/** A thousand statements that each grant one id become one list. */
function mergeAlternatives(nodes: readonly RowCondition[]): RowCondition[] {
  const groups: RowCondition[][] = [];
  const byColumn = new Map<Column, RowCondition[]>();
  for (const node of nodes) {
    const column = node.op === 'in' ? node.column : node.op === 'some' ? node.member : undefined;
    const group = column && byColumn.get(column);
    if (group && group[0]!.op === node.op) group.push(node);
    else if (groups.push([node]) && column) byColumn.set(column, groups.at(-1)!);
  }
  return groups.map((group) => {
    const first = group[0]!;
    if (group.length === 1) return first;
    if (first.op === 'in') {
      const values = group.flatMap((node) => (node as typeof first).values);
      return { ...first, values: [...new Set(values)] };
    }
    const list = first as SomeTest;
    return {
      ...list,
      ...(some(list.column, list.member, join('or', group.flatMap(childrenOf))) as Test),
    };
  });
}

export function sizeOf(formula: Formula): number {
  return typeof formula === 'boolean'
    ? 0
    : childrenOf(formula).reduce((sum, part) => sum + sizeOf(part), 1);
}

/** The formula, made false wherever the column is absent or unreadable. */
export function ifReadable(column: Column, formula: Formula): Formula {
  return needs(formula, column) ? formula : and(present(column), not(unreadable(column)), formula);
}

/** Whether the formula is plainly false unless the column has a readable value. */
export function needs(formula: Formula, column: Column): boolean {
  if (typeof formula === 'boolean') return !formula;
  if (formula.op === 'and') return formula.conditions.some((part) => needs(part, column));
  if (formula.op === 'or') return formula.conditions.every((part) => needs(part, column));
  if (formula.op === 'not' || formula.op === 'present' || formula.op === 'unreadable') return false;
  if (formula.op === 'some' && needs(formula.condition, column)) return true;
  return columnsOf(formula).includes(column);
}
