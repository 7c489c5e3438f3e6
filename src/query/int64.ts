import type { Value, ValueTestOf } from './tree.js';

// SQLite and MongoDB hold 64-bit integers and doubles, and compare the two kinds exactly.

export function isInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** The number as a double or a 64-bit integer, or `undefined` if neither can hold it. */
function storable(value: bigint): number | bigint | undefined {
  const double = Number(value);
  if (Number.isFinite(double) && BigInt(double) === value) return double;
  return isInt64(value) ? value : undefined;
}

/** Leaves out the numbers that no row can hold. */
export function storableValues(values: readonly Value[]): Value[] {
  return values.flatMap((value): Value | [] =>
    typeof value === 'bigint' ? (storable(value) ?? []) : value,
  );
}

type Bound = Pick<ValueTestOf<'compare'>, 'relation' | 'value'>;

/** A bound that can be sent, and that parts the storable numbers at the same place. */
export function storableBound({ relation, value }: Bound): Bound {
  if (typeof value !== 'bigint') return { relation, value };
  const exact = storable(value);
  if (exact !== undefined) return { relation, value: exact };
  const nearest = Number(value);
  const [below, above] = nearest < value ? (['<=', '>'] as const) : (['<', '>='] as const);
  return { relation: relation.startsWith('<') ? below : above, value: nearest };
}
