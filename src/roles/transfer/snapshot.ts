// Reads a scope in pages, so that no other tenant waits, and still as it stood at one moment.
import type { Database } from '../data/database.js';
import { changesSince, startFollowing } from '../data/following.js';
import { addressOf, itemKey, jobKey, scopePrefix, type Kind } from '../data/keys.js';
import { decodeItem, type Bodies } from '../data/records.js';
import { BATCH, JobRunning } from '../data/store-reader.js';
import { DirectoryError } from '../directory-error.js';
import type { Imported } from './export-format.js';

type Body = Bodies[Kind] | null;

/** The scope changed in a way that its history does not tell. */
class UntracedChange extends DirectoryError {
  constructor() {
    super(
      'conflict',
      'The scope changed during the export, and its history does not tell how. Try again, or raise history.keep.',
    );
  }
}

/** The scope's items as they were at the first page. The history tells what later writes replaced. */
export async function* snapshotInPages(
  database: Database,
  scope: string,
): AsyncGenerator<Imported[]> {
  let seen = await database.read(scope, startFollowing);
  /** For items that have changed and are not yet given, what they held at the start. */
  const originals = new Map<string, Body>();

  for (let after: string | undefined = ''; after !== undefined;) {
    database.checkOpen();
    const from: string = after;
    const page = await database.store.scan(scopePrefix(scope), from, BATCH);
    const { ledger, entries } = await database.read(scope, (reader) => changesSince(reader, seen));
    if (!entries) throw new UntracedChange();
    seen = ledger;
    for (const { kind, name, before } of entries) {
      const key = itemKey({ scope, kind: kind as Kind, name });
      if (key > from && !originals.has(key)) originals.set(key, before as Body);
    }

    after = page[BATCH - 1]?.[0];
    const bodies = new Map<string, Body>(
      page.map(([key, text]) => [key, decodeItem(addressOf(key), text).body]),
    );
    for (const [key, body] of originals) {
      if (after !== undefined && key > after) continue;
      bodies.set(key, body);
      originals.delete(key);
    }
    yield [...bodies.keys()].sort().flatMap((key) => {
      const [{ kind, name }, body] = [addressOf(key), bodies.get(key)];
      return body ? [{ kind, name, body }] : [];
    });
  }
}

/** Where the history cannot help, one long scan still gives one moment. */
export async function snapshot(database: Database, scope: string): Promise<Imported[]> {
  const pages: Imported[][] = [];
  try {
    for await (const page of snapshotInPages(database, scope)) pages.push(page);
    return pages.flat();
  } catch (error) {
    if (!(error instanceof UntracedChange)) throw error;
  }
  return database.read(scope, async (reader) => {
    await reader.waitForJob();
    const items = await reader.scanItems(scopePrefix(scope));
    // The scan is of one moment whatever else was written, unless a job had begun.
    const [job] = await reader.store.get([jobKey(scope)]);
    if (job !== undefined) throw new JobRunning();
    return items;
  });
}
