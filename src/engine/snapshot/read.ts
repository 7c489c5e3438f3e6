import { Unreadable, type UnreadableCause } from '../../../conditions/outcome.js';
import { isRecord } from '../../../conditions/values.js';
import type { Limits } from '../../policy/limits.js';
import type { Language } from '../../policy/normalizing.js';
import { KeyTable } from '../entries.js';
import { FORMATS } from './format.js';

/** What a snapshot holds of a view's bound values. */
export interface StoredValues {
  /** The bound keys by name, if the snapshot is of a view with a context. */
  readonly context: Map<string, unknown> | undefined;
  readonly principal: unknown;
  /** See `Snapshot.bound`. Format 1 has none. */
  readonly marks: readonly number[] | undefined;
}

/** The parts of a snapshot. Its documents and limits are still to be checked. */
export interface SnapshotParts extends StoredValues {
  readonly policies: readonly unknown[];
  readonly boundaries: readonly unknown[];
  readonly limits: Partial<Limits>;
  readonly isRequired: Language['isRequired'];
}

export const NOT_STORED = new Unreadable('not-stored');

function damaged(): never {
  throw new TypeError('This snapshot is damaged.');
}

export function readSnapshot(input: unknown): SnapshotParts {
  const snapshot = typeof input === 'string' ? (JSON.parse(input) as unknown) : input;
  if (!isRecord(snapshot) || typeof snapshot.format !== 'number')
    throw new TypeError('This is not a snapshot from toJSON().');
  const { format, policies, boundaries, context, principal, limits = {}, ...rest } = snapshot;
  const { shared = [], required = [], bound, ...unknown } = rest;
  if (!FORMATS.includes(format))
    throw new TypeError(
      `This snapshot has format ${format}, and this version of pbac-engine reads formats ${FORMATS.join(' and ')}.`,
    );
  const isWhole =
    [policies, boundaries, shared, required, bound ?? []].every(Array.isArray) &&
    (required as unknown[]).every(Array.isArray) &&
    isRecord(limits) &&
    (context === undefined || isRecord(context)) &&
    Object.keys(unknown).length === 0;
  if (!isWhole) damaged();
  const known: unknown[] = [];
  for (const value of shared as unknown[]) known.push(decode(value, known));
  const paths = new Set((required as unknown[]).map((path) => JSON.stringify(path)));
  return {
    policies: policies as unknown[],
    boundaries: boundaries as unknown[],
    limits: Object.fromEntries(
      Object.entries(limits).map(([name, value]) => [name, value ?? Infinity]),
    ),
    isRequired: (path) => paths.size > 0 && paths.has(JSON.stringify(path)),
    context: context && new Map(decodeEntries(context, known)),
    principal: isRecord(principal)
      ? Object.fromEntries(decodeEntries(principal, known))
      : principal,
    marks: bound as number[] | undefined,
  };
}

function decodeEntries(record: object, known: readonly unknown[]): [string, unknown][] {
  return Object.entries(record).map(([name, value]) => [name, decode(value, known)]);
}

/** Undoes `Encoder`. `known` holds the shared values. */
function decode(value: unknown, known: readonly unknown[]): unknown {
  if (Array.isArray(value)) return value.map((member) => decode(member, known));
  if (!isRecord(value)) return value ?? null;
  const { number, bigint, unreadable, date, bytes, set, object, shared, members, keys } = value;
  if (typeof number === 'string') return Number(number);
  if (typeof bigint === 'string') return BigInt(bigint);
  if (typeof unreadable === 'string') return new Unreadable(unreadable as UnreadableCause);
  if (typeof date === 'string') return new Date(Number(date));
  if (typeof bytes === 'string') return Uint8Array.from(atob(bytes), (char) => char.charCodeAt(0));
  if (Array.isArray(set)) return new Set(decode(set, known) as unknown[]);
  if (isRecord(object)) return Object.fromEntries(decodeEntries(object, known));
  if (typeof shared === 'number') return known[shared] ?? damaged();
  if (!isRecord(keys)) damaged();
  const list = decode(members, known);
  const columns = new Map(decodeEntries(keys, known) as [string, unknown[]][]);
  const fits = (column: unknown) =>
    Array.isArray(column) && column.length === (list as unknown[]).length;
  if (![list, ...columns.values()].every(fits)) damaged();
  // A member that is no object stands in a list of its own.
  return (list as unknown[]).map((member, at) =>
    Array.isArray(member)
      ? (member[0] as unknown)
      : new KeyTable({ get: (name) => (columns.has(name) ? columns.get(name)![at] : NOT_STORED) }),
  );
}
