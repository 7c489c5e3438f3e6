import { isPlain } from '../../conditions/value-kind.js';
import { isThenable } from '../../conditions/values.js';
import { AccessDeniedError } from '../engine/access-denied-error.js';
import { sharedLoading } from '../engine/lazy-context.js';
import type { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { copyAllowed } from './copy-allowed.js';
import { FieldTrees } from './field-node.js';
import type { Filtered } from './filtered.js';
import { RecordAccess, type RecordRequest } from './record-access.js';
import { dataOf, hasParts, isIterable, nameOfKind } from './values.js';
import { WaitingContexts } from './waiting-contexts.js';

/**
 * A copy of one record with only the fields that the request may see, at any depth.
 *
 * @example
 * filterFields(pbac, { action: 'user:read' }, { name: 'Ana', salary: 1 }); // { name: 'Ana' }
 *
 * @throws {AccessDeniedError} if the record as such is denied, or the work limit is passed.
 * @throws {TypeError} for a list of records, or a record with a cycle.
 */
export function filterFields<Action extends string, T extends object>(
  pbac: PBAC<Action>,
  request: RecordRequest<NoInfer<Action>>,
  record: T,
  ...extra: []
): Filtered<T> {
  refuseOptions(extra);
  return copyOrThrow(new RecordAccess(pbac, request), record);
}

/** Like `filterFields`, with lazy context entries as in `evaluateAsync`. */
export async function filterFieldsAsync<Action extends string, T extends object>(
  pbac: PBAC<Action>,
  request: RecordRequest<NoInfer<Action>>,
  record: T,
  ...extra: []
): Promise<Filtered<T>> {
  refuseOptions(extra);
  const access = new RecordAccess(pbac, request);
  await access.load();
  return copyOrThrow(access, record);
}

/**
 * `filterFields` for a page of records, each with its own request. Denied records are left out.
 *
 * @example
 * filterRecords(pbac, docs, (doc) => ({ action: 'doc:read', context: { doc } }));
 */
export function filterRecords<Action extends string, T extends object>(
  pbac: PBAC<Action>,
  records: Iterable<T>,
  requestFor: (record: T) => RecordRequest<NoInfer<Action>>,
  ...extra: []
): Filtered<T>[] {
  refuseOptions(extra);
  const trees = new FieldTrees();
  return listOf(records)
    .map((record) => copyOf(new RecordAccess(pbac, requestFor(record)), record, trees))
    .filter((copy) => copy !== undefined);
}

/** Like `filterRecords`. A lazy entry of a context that the requests share runs once for them all. */
export async function filterRecordsAsync<Action extends string, T extends object>(
  pbac: PBAC<Action>,
  records: Iterable<T>,
  requestFor: (
    record: T,
  ) => RecordRequest<NoInfer<Action>> | PromiseLike<RecordRequest<NoInfer<Action>>>,
  ...extra: []
): Promise<Filtered<T>[]> {
  refuseOptions(extra);
  const [loading, waiting, trees] = [sharedLoading(), new WaitingContexts(), new FieldTrees()];
  const copies = listOf(records).map(async (record) => {
    // Nothing is awaited without need, so a record is decided before the next request is made.
    const given = requestFor(record);
    const request = isThenable(given) ? await given : given;
    const access = new RecordAccess(pbac, request);
    waiting.refuseChange(request);
    const loaded = access.load(loading);
    if (loaded) {
      waiting.add(request);
      await loaded;
    }
    return copyOf(access, record, trees);
  });
  return (await Promise.all(copies)).filter((copy) => copy !== undefined);
}

function listOf<T>(records: Iterable<T>): T[] {
  if (isIterable(records)) return [...records];
  throw new TypeError(`The records must be a list, not ${nameOfKind(records)}.`);
}

function copyOf<T extends object>(
  access: RecordAccess,
  record: T,
  trees = new FieldTrees(),
): Filtered<T> | undefined {
  checkRecord(record, 'The record');
  return access.decide((isAllowed) => {
    if (!isAllowed) return undefined;
    const data = dataOf(record, '');
    checkRecord(data, "What the record's toJSON gives");
    return copyAllowed(record, data, trees.rootFor(access)) as Filtered<T>;
  });
}

function copyOrThrow<T extends object>(access: RecordAccess, record: T): Filtered<T> {
  const copy = copyOf(access, record);
  if (!copy) throw new AccessDeniedError(access.explainDenial());
  return copy;
}

function checkRecord(value: unknown, subject: string): asserts value is object {
  if (isPlain(value)) return;
  const kind = nameOfKind(value);
  // One decision for all rows would let a condition on the first row open the others.
  if (kind === 'Array' || kind === 'Set')
    throw new TypeError(
      `${subject} is a list. Use filterRecords, which gives each record its own request.`,
    );
  if (kind === 'Promise') throw new TypeError(`${subject} is a promise. Await it first.`);
  if (!hasParts(value))
    throw new TypeError(`${subject} must be an object with fields, not ${kind}.`);
}
