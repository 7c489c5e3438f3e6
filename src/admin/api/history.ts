import { quote } from '../../policy/wording.js';
import { deletedGrantsOf, grantsPolicyOf } from '../../roles/acl/grants-policy.js';
import { inForce } from '../../roles/data/expiry.js';
import { checkName } from '../../roles/data/names.js';
import { scopeOf } from '../../roles/tenant.js';
import type { HistoryEntry } from '../../roles/types.js';
import { PolicyError } from '../../validate/policy-error.js';
import { DELETE, KINDS, PLURALS, PUT, type Body, type Change, type Kind } from '../items.js';
import { ANY_USER } from '../keys.js';
import { checked, Problem, toProblem } from '../problem.js';
import type { HistoryDetail, HistoryHeading } from '../wire.js';
import { effectsOf } from './effects.js';
import { limitOf } from './paging.js';
import { reviewUpload } from './review-upload.js';
import type { Call, Reply, Route } from './route.js';
import { TITLES } from './schemas.js';
import { write, type Draft } from './write.js';

type Entry = HistoryEntry & Change;

export const HISTORY_ROUTES: readonly Route[] = [
  {
    method: 'GET',
    path: 'history',
    id: 'listHistoryPage',
    summary: 'The changes that the caller may see, newest first',
    needs: { some: ['pbac:ReadHistory'] },
    query: ['after', 'limit', 'kind', 'name'],
    gives: 'HistoryPage',
    run: list,
  },
  ...KINDS.flatMap((kind): Route[] => {
    const path = `history/${PLURALS[kind]}/{name}/{revision}`;
    const needs = { action: 'pbac:ReadHistory', kind } as const;
    return [
      {
        method: 'GET',
        path,
        id: `get${TITLES[kind]}Change`,
        summary: `One change to a ${kind}, with what it allowed and refused`,
        needs,
        gives: 'HistoryDetail',
        run: (call) => show(call, kind),
      },
      {
        method: 'POST',
        path: `${path}/restore`,
        id: `restore${TITLES[kind]}`,
        summary: `Write a ${kind} as that change left it. This also needs all that such a write needs`,
        needs,
        gives: 'Saved',
        run: (call) => restore(call, kind),
      },
    ];
  }),
];

async function list(call: Call): Promise<Reply> {
  const { access, query } = call;
  const { name } = query;
  if (name !== undefined) checked(() => checkName(name, 'name'));
  if (!/^\d{1,15}$/.test(query.after ?? '0'))
    throw new Problem('bad-request', '"after" must be the "next" of a page of history.');
  const filter = { kind: query.kind as Kind | undefined, name, limit: limitOf(call, 50, 100) };
  const isVisible = async ({ kind, name }: HistoryEntry) =>
    kind === 'import'
      ? access.may('pbac:ReadHistory', 'user', name, ANY_USER)
      : kind !== 'boundary' && access.may('pbac:ReadHistory', kind, name);
  for (let { after } = query; ;) {
    const { items, next } = await access.tenant.history({ ...filter, after });
    const visible: HistoryHeading[] = [];
    for (const entry of items) if (await isVisible(entry)) visible.push(headingOf(entry));
    // A cursor of the history names no item, so an empty page can carry it on to a fresh budget.
    if (visible.length > 0 || next === undefined || access.work.spent > access.work.left)
      return { body: { items: visible, next } };
    after = next;
  }
}

function headingOf({ before, after, ...heading }: HistoryEntry): HistoryHeading {
  return {
    ...heading,
    change: !after ? 'deleted' : before ? 'changed' : 'created',
  } as HistoryHeading;
}

async function find({ access, names: { name, revision } }: Call, kind: Kind): Promise<Entry> {
  let after: string | undefined;
  do {
    const page = await access.tenant.history({ kind, name, after });
    const entry = page.items.find((one) => one.revision === revision);
    if (entry) return entry as Entry;
    after = page.next;
  } while (after !== undefined);
  throw new Problem('not-found', `The history has no such version of the ${kind} ${quote(name)}.`);
}

async function show(call: Call, kind: Kind): Promise<Reply> {
  const entry = await find(call, kind);
  const mayRead = await call.access.may('pbac:Read', kind, entry.name);
  const effects = await effectsOf(call, entry).catch((error: unknown) => {
    // An old version may name what is gone, and must still be shown.
    if (error instanceof Problem || error instanceof PolicyError) return undefined;
    throw error;
  });
  const versions = mayRead && { before: entry.before, after: entry.after };
  return { body: { ...headingOf(entry), ...versions, effects } satisfies HistoryDetail };
}

async function restore(call: Call, kind: Kind): Promise<Reply> {
  const entry = await find(call, kind);
  const { name } = entry;
  await call.access.require((entry.after ? PUT : DELETE)[kind], kind, name);
  const query = { reason: `Restored the version of ${entry.at}`, ...call.query };
  const run = async () => {
    const draft = await draftOf(call, entry);
    return write({ ...call, query }, kind, name, () => draft);
  };
  if (await call.access.may('pbac:Read', kind, name)) return run();
  // The caller did not send this version and may not read it, and findings would quote from it.
  const reply = await run().catch((error: unknown) => {
    const { code } = toProblem(error);
    if (code !== 'invalid-policy' && code !== 'unknown-name') throw error;
    throw new Problem(code, 'This version is no longer valid, and you may not read it.');
  });
  return { ...reply, body: { ...reply.body, diagnostics: [] } };
}

async function draftOf(call: Call, { kind, name, after }: Entry): Promise<Draft> {
  if (after !== null && kind === 'role') await checkGrantsExist(call, name, after);
  if (after === null || kind === 'role') return { after };
  if (kind === 'user') return { after: inForce(after) };
  // The plan may have shrunk since.
  return { after, diagnostics: (await reviewUpload(call, after.document)).diagnostics };
}

/**
 * The directory's own `restore` brings a role's grants back with it. Here a policy needs rights and
 * a review of its own, and without it the name could mean a shared policy.
 */
async function checkGrantsExist({ access }: Call, role: string, body: Body<'role'>): Promise<void> {
  if (!(await scopeOf(access.tenant).read((reader) => deletedGrantsOf(reader, role, body)))) return;
  throw new Problem(
    'unknown-name',
    `The policy ${quote(grantsPolicyOf(role))} was deleted with this role. Restore that policy first.`,
  );
}
