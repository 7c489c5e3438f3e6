import type { HttpCall } from '../guards/http.js';
import { Access } from './access.js';
import { answer } from './api/router.js';
import { serveAsset } from './assets.js';
import { refuseCrossSite } from './cross-site.js';
import { identify } from './identity.js';
import type { Settings } from './options.js';
import { Problem, toProblem } from './problem.js';

export interface Incoming {
  readonly request: Request;
  readonly native: unknown;
  /** The request as a guard for the same framework would read it. */
  readonly http: HttpCall;
  readonly basePath: string;
  /** What may be missing of a body that the application's parser has read first. */
  readonly loss?: 'some' | 'all' | undefined;
}

const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

export const isWithin = (path: string, basePath: string): boolean =>
  path === basePath || path.startsWith(`${basePath}/`);

/** It never rejects. */
export async function handle(settings: Settings, incoming: Incoming): Promise<Response> {
  const response = await respond(settings, incoming).catch((error: unknown) => {
    const problem = toProblem(error);
    if (problem.status >= 500) settings.onError(error);
    return problem.toResponse();
  });
  return secured(incoming.request.method === 'HEAD' ? new Response(null, response) : response);
}

export function secured(response: Response): Response {
  const { headers } = response;
  for (const [name, value] of Object.entries(SECURITY_HEADERS)) headers.set(name, value);
  if (!headers.has('cache-control')) headers.set('cache-control', 'no-store');
  return response;
}

async function respond(settings: Settings, incoming: Incoming): Promise<Response> {
  const { request, native, http, basePath } = incoming;
  const { pathname } = new URL(request.url);
  if (!isWithin(pathname, basePath)) throw new Problem('not-found', 'There is no such page.');
  const path = pathname.slice(basePath.length);
  if (!['GET', 'HEAD'].includes(request.method)) refuseCrossSite(request, settings.origins);
  const identity = identify(await settings.caller(request, native));
  if (path.startsWith('/api/'))
    return answer(
      path.slice('/api/'.length),
      incoming,
      await Access.of(identity, settings, http),
      settings,
    );
  return serveAsset(basePath, path, request, settings.css);
}
