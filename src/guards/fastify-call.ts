// Reads and refuses a request of Fastify. The guard for Nest uses this too.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Denial } from './denial.js';
import { knownAddress } from './facts.js';
import { hasMiddlewareInPreHandler } from './fastify-middleware.js';
import type { HttpCall } from './http.js';
import type { Settings } from './options.js';
import { hasTrailingSlash, paramTookSlash } from './strict-routers.js';
import { watchCalls } from './watch-calls.js';

// `reply.sent` stays false while hooks run or a file is opened, so the call itself is what counts.
const ANSWERS = ['send', 'callNotFound', 'sendFile', 'download', 'view'];

interface RouterOptions {
  readonly ignoreTrailingSlash?: boolean | undefined;
}

export function readFastifyCall(request: FastifyRequest, reply: FastifyReply): HttpCall {
  const url = routedUrlOf(request);
  return {
    args: [request, reply],
    method: request.method,
    target: url,
    slashMatters:
      hasTrailingSlash(url) && (paramTookSlash(request.params) || isSlashRoute(request)),
    address: knownAddress(request.ip),
    secure: request.protocol === 'https',
    previous: request.pbac,
  };
}

/**
 * `@fastify/express` decodes `url` after routing, and the guard would decode it a second time. That
 * plugin keeps the routed URL as `originalUrl`, and leaves the request's logger beside it.
 */
function routedUrlOf(request: FastifyRequest): string {
  const raw = request.raw as { originalUrl?: string; log?: unknown };
  return raw.originalUrl !== undefined && raw.log === request.log ? raw.originalUrl : request.url;
}

/** Whether the route is declared with a trailing slash, and serves no path without it. */
function isSlashRoute({ routeOptions, server }: FastifyRequest): boolean {
  const { url, prefixTrailingSlash } = routeOptions as {
    url?: string;
    prefixTrailingSlash?: string;
  };
  if (!url?.endsWith('/')) return false;
  // The route `/` of a scope with a prefix serves the prefix with and without the slash.
  if (url === `${server.prefix}/` && prefixTrailingSlash === 'both') return false;
  const config = server.initialConfig as RouterOptions & { routerOptions?: RouterOptions };
  return !(config.routerOptions?.ignoreTrailingSlash ?? config.ignoreTrailingSlash);
}

/** Runs `onDenied`, and tells whether it has begun to answer. */
export async function offerFastifyAnswer(
  { onDenied }: Settings,
  denial: Denial,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<boolean> {
  // `redirect` would keep a status that is set through the reply.
  reply.raw.statusCode = denial.status;
  if (!onDenied) return reply.sent;
  // Fastify would run that middleware on its way to the not-found handler, for a refused caller.
  if (hasMiddlewareInPreHandler(request.server))
    reply.callNotFound = () => void reply.code(404).send({ error: 'Not Found', statusCode: 404 });
  let hasBegun = false;
  watchCalls(reply, ANSWERS, () => (hasBegun = true));
  const result = onDenied(denial, request, reply);
  // To await a reply is to wait until it is sent, which `(…) => reply.header(…)` never does.
  if (result !== reply) await result;
  return hasBegun || reply.sent;
}
