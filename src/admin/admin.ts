import type { IncomingMessage, ServerResponse } from 'node:http';
import { readFetchCall } from '../guards/fetch-call.js';
import { expressMiddleware, fastifyPlugin } from './frameworks.js';
import { handle } from './handler.js';
import { readSettings, type AdminOptions } from './options.js';

export interface Admin<Native = unknown> {
  /** A web-standard handler. `native` is passed on to `caller`. Under Hono, give its context. */
  readonly fetch: (request: Request, native?: Native) => Promise<Response>;
  /** Middleware for Express 4 and 5: `app.use(access.express)`. */
  readonly express: (
    req: IncomingMessage,
    res: ServerResponse,
    next: (error?: unknown) => void,
  ) => void;
  /** A plugin for Fastify: `app.register(access.fastify)`. */
  readonly fastify: (app: unknown) => Promise<void>;
}

/**
 * A JSON API and a page on which each tenant manages its own policies, roles and users.
 *
 * @example
 * const access = admin({ directory, basePath: '/access', caller: (request) => sessionOf(request) });
 * await access.fetch(request);
 */
export function admin<Native = unknown>(options: AdminOptions<Native>): Admin<Native> {
  const settings = readSettings(options);
  return {
    fetch: async (request, native) => {
      // Hono's context has the server's bindings as `env`. A server itself passes them directly.
      const bindings = (native as { env?: unknown } | undefined)?.env ?? native;
      const http = readFetchCall([], request, bindings, true);
      return handle(settings, { request, native, http, basePath: settings.basePath ?? '' });
    },
    express: expressMiddleware(settings),
    fastify: fastifyPlugin(settings),
  };
}
