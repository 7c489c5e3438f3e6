import { describe, quote } from '../../policy/wording.js';
import { DirectoryError } from '../directory-error.js';
import { readOptions } from '../read-options.js';
import type { HistoryEntry, HistoryOptions, Page } from '../types.js';
import {
  bodiesKey,
  historyKey,
  historyPrefix,
  sequenceOf,
  type Address,
  type Kind,
} from './keys.js';
import { checkId } from './names.js';
import { rangeOf } from './pages.js';
import { decodeRecord, label, toAscii, type Bodies } from './records.js';
import type { StoreReader } from './store-reader.js';
import type { Transaction } from './transaction.js';

export interface Author {
  readonly by?: string | undefined;
  readonly reason?: string | undefined;
}

/** An entry without its bodies. `previous` is the revision of `before`. */
type Heading = Omit<HistoryEntry, 'before' | 'after'> & { readonly previous: string | null };

interface Found {
  readonly key: string;
  readonly heading: Heading;
}

/** What a scope's ledger knows of its history. */
export interface HistoryState {
  /** The number of changes so far. The history has those after `forgotten`. */
  readonly sequence: number;
  readonly forgotten: number;
  /** The sequence and the bytes of each large entry. */
  readonly large: readonly (readonly [number, number])[];
}

export const KINDS: readonly Kind[] = ['policy', 'role', 'user', 'boundary'];

/** When many entries are due at once, each write forgets this many more than it adds. */
const MOST_EXTRA_FORGOTTEN = 100;

/** A count alone would let one tenant fill the store, by writing a large policy again and again. */
const LARGE_ENTRY_BYTES = 64 * 1024;
const MOST_LARGE_BYTES = 32 * 1024 * 1024;

export function entryOf<Rest>(
  { by, reason }: Author,
  revision: string,
  rest: Rest,
): Pick<HistoryEntry, 'at' | 'by' | 'reason' | 'revision'> & Rest {
  return {
    at: new Date().toISOString(),
    by: by ?? null,
    reason: reason ?? null,
    ...rest,
    revision,
  };
}

/** Adds the transaction's changes to its commit as entries, and deletes the oldest ones. */
export function writeHistory(
  transaction: Transaction,
  last: HistoryState,
  author: Author,
  keep: number,
): HistoryState & { entries: HistoryEntry[] } {
  const { scope, revision, staged } = transaction;
  // Users come first, so that a large import does not push its own policies and roles out.
  const changes = [...transaction.changes].sort(
    (a, b) => Number(b.kind === 'user') - Number(a.kind === 'user'),
  );
  const entries = changes.map(({ kind, name, body, before }) =>
    entryOf(author, revision, { kind, name, before: before?.body ?? null, after: body ?? null }),
  ) as HistoryEntry[];
  if (staged)
    entries.push(
      entryOf(author, revision, {
        kind: 'import' as const,
        name: '',
        before: null,
        after: { users: staged.users },
      }),
    );

  const sequence = last.sequence + entries.length;
  const recent = entries
    .slice(Math.max(0, entries.length - keep))
    .map(({ before, after, ...heading }, place, all) => ({
      number: sequence - all.length + place + 1,
      heading: {
        ...heading,
        previous: changes[entries.length - all.length + place]?.before?.revision ?? null,
      },
      bodies: toAscii({ before, after }),
    }));
  const added = recent
    .filter(({ bodies }) => bodies.length > LARGE_ENTRY_BYTES)
    .map(({ number, bodies }) => [number, bodies.length] as const);
  const large = [...last.large, ...added];
  const due = Math.max(last.forgotten, sequence - keep, lastThatDoesNotFit(large));

  let { forgotten } = last;
  const reach = Math.min(due, last.sequence, forgotten + entries.length + MOST_EXTRA_FORGOTTEN);
  while (forgotten < reach) {
    const key = historyKey(scope, ++forgotten);
    for (const old of [key, bodiesKey(key)]) transaction.set(old, undefined);
  }
  if (forgotten === last.sequence) forgotten = due;
  for (const { number, heading, bodies } of recent.filter(({ number }) => number > due)) {
    transaction.set(historyKey(scope, number), toAscii(heading));
    transaction.set(bodiesKey(historyKey(scope, number)), bodies);
  }
  return { entries, sequence, forgotten, large: large.filter(([number]) => number > forgotten) };
}

/** The newest large entry always stays. Gives 0 if all of them fit. */
function lastThatDoesNotFit(large: HistoryState['large']): number {
  let total = 0;
  const newestFirst = [...large].reverse();
  return (
    newestFirst.find(([, bytes], place) => (total += bytes) > MOST_LARGE_BYTES && place > 0)?.[0] ??
    0
  );
}

/** The newest `limit` headings that pass the test, from those older than the key `after`. */
async function search(
  reader: StoreReader,
  after: string,
  limit: number,
  test: (heading: Heading) => boolean,
): Promise<Found[]> {
  const found: Found[] = [];
  for await (const page of reader.scanInPages(historyPrefix(reader.scope), after)) {
    for (const [key, text] of page) {
      const heading = decodeRecord<Heading>(text, 'history');
      if (test(heading) && found.push({ key, heading }) === limit) return found;
    }
  }
  return found;
}

/** Leaves out an entry that was forgotten after its heading was read. */
async function withBodies(reader: StoreReader, found: readonly Found[]): Promise<HistoryEntry[]> {
  const texts = await reader.values(found.map(({ key }) => bodiesKey(key)));
  return found.flatMap(({ heading: { previous, ...heading } }, place) => {
    const text = texts[place];
    return text === undefined
      ? []
      : [{ ...heading, ...decodeRecord<object>(text, 'history') } as HistoryEntry];
  });
}

/** Checks the options at once, and gives the reading. */
export function pageOfHistory(
  options: HistoryOptions,
): (reader: StoreReader) => Promise<Page<HistoryEntry>> {
  const { kind, name: given, ...page } = readOptions(options, ['kind', 'name', 'after', 'limit']);
  if (kind !== undefined && kind !== 'import') checkKind(kind);
  const name = given === undefined || given === '' ? given : checkId(given, 'name');
  const { after, limit } = rangeOf(page);
  if (!/^\d{0,15}$/.test(after))
    throw new TypeError('"after" must be the "next" of a page of history.');
  const matches = (heading: Heading) =>
    heading.kind === (kind ?? heading.kind) && heading.name === (name ?? heading.name);
  return async (reader) => {
    const found = await search(
      reader,
      after && historyKey(reader.scope, Number(after)),
      limit + 1,
      matches,
    );
    const next = found.length > limit ? String(sequenceOf(found[limit - 1]!.key)) : undefined;
    return { items: await withBodies(reader, found.slice(0, limit)), next };
  };
}

export function checkKind(kind: unknown): Kind {
  if (KINDS.includes(kind as Kind)) return kind as Kind;
  throw new TypeError(`A kind is "policy", "role", "user" or "boundary", not ${describe(kind)}.`);
}

/** What the item held at a revision. `undefined` if that revision deleted it. */
export async function bodyAt(
  reader: StoreReader,
  address: Address,
  revision: string,
): Promise<Bodies[Kind] | undefined> {
  const found = await search(
    reader,
    '',
    1,
    ({ kind, name, ...heading }) =>
      kind === address.kind &&
      name === address.name &&
      [heading.revision, heading.previous].includes(revision),
  );
  const [entry] = await withBodies(reader, found);
  if (entry)
    return (
      ((entry.revision === revision ? entry.after : entry.before) as Bodies[Kind] | null) ??
      undefined
    );
  const [item] = await reader.items([address]);
  if (item?.revision === revision) return item.body;
  throw new DirectoryError(
    'not-found',
    `The history has no revision ${quote(revision)} of ${label(address)}.`,
  );
}

/** What an item held before its last change, if that change deleted it together with `companion`. */
export async function bodyDeletedWith<Of extends Kind>(
  reader: StoreReader,
  address: Address<Of>,
  companion: Address,
): Promise<Bodies[Of] | undefined> {
  async function lastEntry({ kind, name }: Address, revision?: string) {
    const matches = (heading: Heading) =>
      heading.kind === kind &&
      heading.name === name &&
      heading.revision === (revision ?? heading.revision);
    return (await withBodies(reader, await search(reader, '', 1, matches)))[0];
  }
  const own = await lastEntry(address);
  if (own?.after !== null) return undefined;
  const other = await lastEntry(companion, own.revision);
  return other?.after === null ? (own.before as Bodies[Of]) : undefined;
}

/** The entries after `from` up to `to`, oldest first. `undefined` if any has been forgotten. */
export async function entriesBetween(
  reader: StoreReader,
  from: number,
  to: number,
): Promise<HistoryEntry[] | undefined> {
  const { scope } = reader;
  const page =
    to > from ? await reader.scan(historyPrefix(scope), historyKey(scope, to + 1), to - from) : [];
  const found = page
    .filter(([key]) => sequenceOf(key) > from)
    .map(([key, text]) => ({ key, heading: decodeRecord<Heading>(text, 'history') }));
  const entries = await withBodies(reader, found.reverse());
  return entries.length === to - from ? entries : undefined;
}
