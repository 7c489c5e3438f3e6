// Where a column's value stands in an expression, and whether the engine could read it.
import { QueryError } from '../query-error.js';
import {
  isColumn,
  isListColumn,
  lengthToCheck,
  type Column,
  type ObjectList,
  type Test,
} from '../tree.js';
import { pathOf } from './fields.js';
import { OPTIONS } from './regex.js';

const NOTHING = ['missing', 'null', 'undefined'];

/** Unlike `$and`, `$cond` is sure not to run the second test on a value of the wrong type. */
export const andThen = (first: unknown, second: unknown): unknown => ({
  $cond: [first, second, false],
});
export const not = (test: unknown): unknown => ({ $not: [test] });
export const hasType = (field: string, types: readonly string[]): unknown => ({
  $in: [{ $type: field }, types],
});

/** The name of the variable that stands for one member. */
export function variableOf(member: Column | ObjectList): string {
  return isColumn(member) ? `member${member.member}` : `object${member.depth}`;
}

const isMember = (source: Column | ObjectList) => isColumn(source) && source.member !== undefined;
const startOf = ({ within }: Column | ObjectList) => (within ? `$$${variableOf(within)}.` : '$');

export function fieldOf(source: Column | ObjectList): string {
  return isMember(source) ? `$$${variableOf(source)}` : startOf(source) + pathOf(source);
}

/** Tests that the path runs only through objects. MongoDB would call one through a scalar absent. */
export function pathChecksOf(source: Column | ObjectList): unknown[] {
  const parts = isMember(source) ? [] : pathOf(source).split('.');
  return parts
    .slice(1)
    .map((_, at) =>
      hasType(startOf(source) + parts.slice(0, at + 1).join('.'), ['object', ...NOTHING]),
    );
}

export function isPresent(source: Column | ObjectList): unknown {
  return isMember(source) || not(hasType(fieldOf(source), NOTHING));
}

export function isReadableList(list: Column | ObjectList): unknown {
  const isArray = hasType(fieldOf(list), ['array']);
  return list.maxMembers === undefined
    ? isArray
    : andThen(isArray, { $lte: [{ $size: fieldOf(list) }, list.maxMembers] });
}

export function isReadable(column: Column, test: Test): unknown {
  if (isListColumn(column)) return isReadableList(column);
  const field = fieldOf(column);
  switch (column.type) {
    case 'ip':
    case 'binary':
      throw new QueryError(`MongoDB filters cannot test the type ${column.type}.`, test.statement);
    case 'boolean':
      return hasType(field, ['bool']);
    case 'date':
      return andThen(
        hasType(field, ['date']),
        isWithin(field, new Date(-8.64e15), new Date(8.64e15)),
      );
    case 'number': {
      const isWhole = { $eq: [{ $floor: field }, field] };
      // The engine reads no fraction past 2^53, which only a decimal can hold. A model reads none
      // in an integer, and nothing keeps one out of a document.
      const isExact = column.storedAs ? isWhole : { $or: [isSafe(field), isWhole] };
      const isFinite = isWithin(field, -Number.MAX_VALUE, Number.MAX_VALUE);
      return andThen(
        hasType(field, ['double', 'int', 'long', 'decimal']),
        andThen(isFinite, isExact),
      );
    }
    default: {
      const isText = hasType(field, [column.storedAs === 'objectId' ? 'objectId' : 'string']);
      const maxLength = lengthToCheck(column, test);
      return maxLength === undefined ? isText : andThen(isText, isShortEnough(field, maxLength));
    }
  }
}

/** A readable value as the engine compares it. It reads a decimal as the nearest double. */
export function comparable(column: Column): unknown {
  const field = fieldOf(column);
  if (column.type !== 'number' || column.storedAs) return field;
  return { $cond: [isSafe(field), { $toDouble: field }, field] };
}

/** NaN lies within no range. */
const isWithin = (field: string, least: unknown, greatest: unknown) => ({
  $and: [{ $gte: [field, least] }, { $lte: [field, greatest] }],
});
const isSafe = (field: string) =>
  isWithin(field, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

/** In UTF-16 code units, each of which takes one to three bytes. */
function isShortEnough(input: string, maxLength: number): unknown {
  const count = (regex: string) => ({
    $size: { $regexFindAll: { input, regex, options: OPTIONS } },
  });
  const takesAtMost = (bytes: number) => ({ $lte: [{ $strLenBytes: input }, bytes] });
  const byUnits = { $lte: [{ $add: [count('.'), count('[\u{10000}-\u{10ffff}]')] }, maxLength] };
  return { $cond: [takesAtMost(maxLength), true, andThen(takesAtMost(3 * maxLength), byUnits)] };
}
