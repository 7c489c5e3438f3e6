import type { Form } from '../../../conditions/form.js';
import type { Range } from '../../../conditions/ip.js';
import type { Meter } from '../../../conditions/operator.js';
import type { Ordered } from '../../../conditions/ordered.js';
import type { Syntax, Wildcard } from '../../../conditions/wildcard.js';
import type { Column, PatternPart, Relation, Value } from '../tree.js';
import { gap, join, type Formula } from './logic.js';
import {
  compareText,
  equalsFolded,
  equalsText,
  hasText,
  isString,
  likeText,
  oneOf,
} from './text-tests.js';
import { partsOf } from './tokens.js';

/** How one built-in operator tests columns. Values come as the operator itself has read them. */
export interface Family {
  fits(column: Column): boolean;
  /** The key is a column, and the policy's values are known. */
  columnToValues(column: Column, operands: readonly unknown[], meter: Meter): Formula;
  /** The key's value is known, and the policy's value is a column. */
  valueToColumn(request: unknown, column: Column): Formula;
  columnToColumn(column: Column, other: Column): Formula;
  /** How a value that mixes text and variables is read, if it can be planned. */
  readonly mixed?: Syntax | 'exact' | 'ignoreCase';
}

const exactText: Family = {
  fits: hasText,
  columnToValues: (column, operands) => equalsText(column, operands as string[]),
  valueToColumn: (request, column) => equalsText(column, [request as string]),
  columnToColumn: (column, other) => compareText([column], 'equals', [other]),
  mixed: 'exact',
};

const foldedText: Family = {
  fits: hasText,
  columnToValues: (column, operands) => equalsFolded(column, operands as string[]),
  valueToColumn: (request, column) => equalsFolded(column, [request as string]),
  columnToColumn: (column, other) => compareText([column], 'equalsIgnoreCase', [other]),
  mixed: 'ignoreCase',
};

// What a variable fills in is plain text, so a column as the whole pattern tests for equality.
const like: Family = {
  ...exactText,
  columnToValues: (column, operands, meter) =>
    join(
      'or',
      operands.map((pattern) =>
        likeText(column, partsOf(pattern as Wildcard) as PatternPart[], meter),
      ),
    ),
  mixed: 'plain',
};

const arn: Family = { ...like, fits: isString, mixed: 'arn' };

function equality(type: Column['type'], toValue: (operand: never) => Value): Family {
  return {
    fits: (column) => column.type === type,
    columnToValues: (column, operands) => oneOf(column, (operands as never[]).map(toValue)),
    valueToColumn: (request, column) => oneOf(column, [toValue(request as never)]),
    columnToColumn: (column, other) => ({ op: 'compareColumns', column, relation: '=', other }),
  };
}

const MIRRORED = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

function ordering(
  type: Column['type'],
  toValue: (operand: Ordered) => Ordered | Date,
  relation: Exclude<Relation, '='>,
): Family {
  const isLooser = (next: Ordered, best: Ordered) =>
    relation[0] === '<' ? next > best : next < best;
  return {
    fits: (column) => column.type === type,
    columnToValues(column, operands) {
      if (operands.length === 0) return false;
      const loosest = (operands as Ordered[]).reduce((best, next) =>
        isLooser(next, best) ? next : best,
      );
      return { op: 'compare', column, relation, value: toValue(loosest) };
    },
    valueToColumn: (request, column) => ({
      op: 'compare',
      column,
      relation: MIRRORED[relation],
      value: toValue(request as Ordered),
    }),
    columnToColumn: (column, other) => ({ op: 'compareColumns', column, relation, other }),
  };
}

function ordered(
  name: string,
  type: Column['type'],
  toValue: (operand: Ordered) => Ordered | Date,
) {
  return {
    [`${name}Equals`]: equality(type, toValue),
    [`${name}LessThan`]: ordering(type, toValue, '<'),
    [`${name}LessThanEquals`]: ordering(type, toValue, '<='),
    [`${name}GreaterThan`]: ordering(type, toValue, '>'),
    [`${name}GreaterThanEquals`]: ordering(type, toValue, '>='),
  };
}

function toCidr({ first, prefixLength }: Range): string {
  const address =
    typeof first === 'number'
      ? [24, 16, 8, 0].map((shift) => (first >>> shift) & 0xff).join('.')
      : first.toString(16).padStart(32, '0').match(/..../g)!.join(':');
  return `${address}/${prefixLength}`;
}

const rangeInColumn = () => gap('a column cannot stand for an IP range.');

const ip: Family = {
  fits: ({ type }) => type === 'ip',
  columnToValues: (column, operands) =>
    operands.length > 0 && { op: 'inRange', column, values: (operands as Range[]).map(toCidr) },
  valueToColumn: rangeInColumn,
  columnToColumn: rangeInColumn,
};

const FAMILIES: Readonly<Record<string, Family>> = {
  StringEquals: exactText,
  StringEqualsIgnoreCase: foldedText,
  StringLike: like,
  ArnEquals: arn,
  ArnLike: arn,
  ...ordered('Numeric', 'number', (number) => number),
  ...ordered('Date', 'date', (time) => new Date(Number(time))),
  Bool: equality('boolean', (value: boolean) => value),
  BinaryEquals: equality('binary', (bytes: string) =>
    Uint8Array.from(bytes, (char) => char.charCodeAt(0)),
  ),
  IpAddress: ip,
};

export function familyOf({ builtIn, base }: Form): Family | undefined {
  return builtIn ? FAMILIES[base] : undefined;
}
