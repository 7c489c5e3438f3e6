// What Prisma makes of a value in `data`. Only the schema says whether it is data or a nested write.
import { isRecord } from '../../../conditions/values.js';
import { PRISMA_RAW_MARK } from '../key-reader.js';
import { dataOf, hasParts, isOneValue } from '../values.js';
import { isDefined, type Entry } from './entries.js';
import { isFlat } from './judge.js';

/** The operations that only a relation has. A column has `set` too. */
const RELATION_OPERATIONS = new Set(
  'connect disconnect create createMany connectOrCreate update updateMany upsert delete deleteMany'.split(
    ' ',
  ),
);
/** With one of these keys, Prisma's serializer sends other entries than those that the object shows. */
const DISGUISES = new Set(['__proto__', PRISMA_RAW_MARK]);
/** Prisma's protocol tags its own values with this key. */
const TYPE_TAG = '$type';

/** The entries of an object as Prisma sees them, and `undefined` for any other value. */
export function partsOf(value: unknown): Entry[] | undefined {
  const data = dataOf(value, '');
  if (!isRecord(data) || !hasParts(data) || isOneValue(value)) return undefined;
  const parts: Entry[] = [];
  // Prisma uses this loop too, which includes inherited keys.
  for (const key in data) parts.push([key, data[key]]);
  return parts.filter(isDefined);
}

/** Whether any of an object's parts is one that a nested write has. */
export function mayBeNestedWrite(parts: readonly Entry[]): boolean {
  return parts.some(
    ([name, operand]) =>
      isOnlyForRelations(name) || DISGUISES.has(name) || (name === 'set' && mayBeRecords(operand)),
  );
}

/**
 * A stricter test, for data that may not be Prisma's. It leaves out objects that Prisma would refuse
 * as a nested write, such as `{ create: true, update: false }`, since a JSON column may hold them.
 */
export function looksLikeNestedWrite(value: unknown): boolean {
  const parts = partsOf(value) ?? [];
  if (parts.some(([name]) => DISGUISES.has(name))) return true;
  if (!parts.every(([name]) => isOnlyForRelations(name) || name === 'set')) return false;
  if (parts.some(([, operand]) => !isFlat(operand))) return true;
  const given = parts.filter(([, operand]) => operand !== null);
  const fitsRelation = ([name, operand]: Entry) =>
    mayBeRecords(operand) || name === 'disconnect' || name === 'delete';
  return given.length > 0 && given.every(fitsRelation);
}

function isOnlyForRelations(name: string): boolean {
  return RELATION_OPERATIONS.has(name) || name === TYPE_TAG;
}

/** An empty list counts, since `set: []` unlinks every record of a relation. */
function mayBeRecords(operand: unknown): boolean {
  return !isFlat(operand) || (Array.isArray(operand) && operand.length === 0);
}
