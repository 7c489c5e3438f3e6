// Drivers and ORMs give ids, decimals and dates as objects. This reads them without depending on
// their libraries. The methods that it calls are fixed here, and no policy can name another.
import { isLiteral, isPlain, kindOf } from './value-kind.js';

interface Bson {
  readonly _bsontype?: unknown;
  readonly sub_type: number;
  readonly buffer: Uint8Array;
  readonly position: number;
  toString(): string;
  toUUID(): { toJSON(): string };
}

const BSON_UUID = 4;
// The exponent needs its sign, or an ObjectId such as 1e34…, all digits, would pass for a number.
const SCIENTIFIC = /^(-?)(\d)(?:\.(\d+))?e([+-]\d{1,3})$/i;
// Past this, a double cannot tell a number from 0 or from infinity.
const LARGEST_EXPONENT = 308;
const INSTANT = /^(?:\d{4}|[+-]\d{6})-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)$/;
/** Temporal adds the zone's name and the calendar, as in `…+01:00[Europe/Berlin]`. */
const ANNOTATED = /^(\d{4}-\d\d-\d\d[\dT:.+-]*)(?:\[[\w/=!:+-]+\]){1,2}$/;

/**
 * What the value stands for: a primitive, or a `Date` or `Uint8Array` of this realm. An invalid
 * date object gives an invalid `Date`. Any other value comes back as it is. It may throw.
 */
export function plainValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  switch (kindOf(value)) {
    case 'boxed':
      return value.valueOf();
    case 'date':
      return value instanceof Date ? value : new Date(Date.prototype.getTime.call(value));
    case 'bytes':
      return value instanceof Uint8Array ? value : new Uint8Array(value as ArrayBuffer);
    case 'record':
      // JSON from a stranger can hold `_bsontype`, but it cannot have a class.
      return isPlain(value) || isRow(value) ? value : (bsonValue(value) ?? jsonValue(value));
    default:
      return value;
  }
}

/** Whether a record stands for one value, as an id does, and so has no data of its own beneath it. */
export function isValueObject(record: object): boolean {
  return !isLiteral(record) && plainValue(record) !== record;
}

/** A row of Mongoose or Sequelize. Its `toJSON` is slow, and an application may make it give an id. */
function isRow(instance: object): boolean {
  return '$isMongooseDocumentPrototype' in instance || 'dataValues' in instance;
}

/** The value of a BSON type whose `toJSON` is missing or gives something else. */
export function bsonValue(instance: object): unknown {
  const bson = instance as Bson;
  switch (bson._bsontype) {
    case 'Long':
      return BigInt(bson.toString());
    case 'Decimal128':
      return withoutExponent(bson.toString());
    case 'Binary':
      return bson.sub_type === BSON_UUID
        ? bson.toUUID().toJSON()
        : new Uint8Array(bson.buffer.subarray(0, bson.position));
    default:
      return undefined;
  }
}

function jsonValue(instance: { toJSON?: unknown }): unknown {
  const { toJSON } = instance;
  const isOwnMethod =
    typeof toJSON === 'function' && toJSON !== (Object.prototype as typeof instance).toJSON;
  if (!isOwnMethod) return instance;
  const json: unknown = toJSON.call(instance, '');
  // Date libraries give `null` for an invalid date.
  if (json === null) return new Date(NaN);
  if (typeof json !== 'string')
    return json !== undefined && kindOf(json) === 'scalar' ? json : instance;
  // Most are ids, which none of the patterns below can fit.
  if (!json.includes('-') && !json.includes('+')) return json;
  const text = ANNOTATED.exec(json)?.[1] ?? json;
  return INSTANT.test(text) ? new Date(text) : withoutExponent(text);
}

/** Decimal libraries write `1e-7` for 0.0000001, and the numeric operators take no exponent. */
function withoutExponent(text: string): string {
  const [, sign, first, fraction = '', written] = SCIENTIFIC.exec(text) ?? [];
  const exponent = Number(written);
  if (!(Math.abs(exponent) <= LARGEST_EXPONENT)) return text;
  const digits = first + fraction;
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  const whole = digits.slice(0, exponent + 1).padEnd(exponent + 1, '0');
  const rest = digits.slice(exponent + 1);
  return `${sign}${whole}${rest && `.${rest}`}`;
}
