import type { Page } from '../../roles/types.js';
import { PLURALS, toSegment, type Kind } from '../items.js';
import type { ProblemBody } from '../wire.js';

export class ApiError extends Error {
  constructor(readonly problem: ProblemBody) {
    super(problem.detail);
  }
}

export interface ApiRequest {
  readonly method?: 'GET' | 'PUT' | 'POST' | 'DELETE';
  readonly path: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  /** Text is sent as it is. */
  readonly body?: string | object;
  /** The revision that the user saw. With `null`, the item must not exist. */
  readonly revision?: string | null | undefined;
}

export const pathOf = (kind: Kind, name: string): string => `${PLURALS[kind]}/${toSegment(name)}`;

export function withQuery(path: string, query: ApiRequest['query'] = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined) as string[][];
  return given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path;
}

export async function send<Result>({
  method = 'GET',
  path,
  query,
  body,
  revision,
}: ApiRequest): Promise<Result> {
  const headers = new Headers();
  if (revision === null) headers.set('if-none-match', '*');
  else if (revision !== undefined) headers.set('if-match', `"${encodeURIComponent(revision)}"`);
  // A policy goes as plain text, which an application's JSON parser leaves alone.
  if (typeof body === 'object') headers.set('content-type', 'application/json');
  const text = typeof body === 'object' ? JSON.stringify(body) : body;
  // The script lies beside `api/`, whether or not the page's address ends in a slash.
  const response = await fetch(new URL(withQuery(`api/${path}`, query), import.meta.url), {
    method,
    headers,
    body: text,
  }).catch(() => undefined);
  const answer: unknown = await response?.json().catch(() => undefined);
  if (response?.ok && answer) return answer as Result;
  if (typeof (answer as ProblemBody | undefined)?.detail === 'string')
    throw new ApiError(answer as ProblemBody);
  const detail = response
    ? `The server gave an unexpected answer (${response.status}). You may need to sign in again.`
    : 'The server could not be reached.';
  throw new ApiError({ status: response?.status ?? 0, code: 'failed', detail });
}

/** `undefined` if the server answers with this status. */
export async function unless<Result>(
  status: number,
  answer: Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof ApiError && error.problem.status === status) return undefined;
    throw error;
  }
}

/** All the policies or roles that the caller may read. */
export async function listAll<Item>(kind: Kind): Promise<Item[]> {
  const items: Item[] = [];
  let after: string | undefined;
  do {
    const page = await unless(
      403,
      send<Page<Item>>({ path: PLURALS[kind], query: { after, limit: '1000' } }),
    );
    items.push(...(page?.items ?? []));
    after = page?.next;
  } while (after !== undefined);
  return items;
}
