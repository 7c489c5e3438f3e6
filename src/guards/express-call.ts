// Reads and refuses a request of Express, Connect or Restify. The guard for Nest uses this too.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { TLSSocket } from 'node:tls';
import { rawPathOf } from '../engine/paths/read-path.js';
import type { PBAC } from '../pbac.js';
import type { Denial } from './denial.js';
import { knownAddress } from './facts.js';
import type { HttpCall } from './http.js';
import { adopt, andThen, asError, type Pending } from './maybe-async.js';
import type { Settings } from './options.js';
import {
  hasStrictRouter,
  hasTrailingSlash,
  paramTookSlash,
  type ExpressPart,
} from './strict-routers.js';
import { watchCalls } from './watch-calls.js';

/** What Express, Connect or Restify may have put on the request. */
export interface NodeRequest extends IncomingMessage {
  pbac?: PBAC;
  ip?: string;
  secure?: boolean;
  originalUrl?: string;
  baseUrl?: string;
  route?: { readonly path?: unknown };
  params?: unknown;
  app?: ExpressPart;
  next?: ((error?: unknown) => void) | undefined;
  _currentHandler?: string;
}

/** These return before they have sent anything. */
const LATE_ANSWERS = ['render', 'sendFile', 'sendfile', 'download'];

export function readExpressCall(req: NodeRequest, res: ServerResponse): HttpCall {
  const { url = '', originalUrl, baseUrl } = req;
  // Express sets both of these, Connect only `originalUrl`, and Restify neither.
  const isConnect = originalUrl !== undefined && baseUrl === undefined;
  return {
    args: [req, res],
    method: req.method?.toUpperCase() ?? '',
    target: originalUrl ?? url,
    routed: (baseUrl ?? '') + rawPathOf(url),
    mayBeMounted: isConnect,
    dotEndsMount: isConnect,
    slashMatters:
      (hasTrailingSlash(url) || hasTrailingSlash(originalUrl ?? '')) && slashMatters(req),
    address: knownAddress(req.ip ?? req.socket.remoteAddress),
    secure: req.secure ?? (req.socket as TLSSocket).encrypted === true,
    previous: req.pbac,
  };
}

function slashMatters({ originalUrl, app, route, params }: NodeRequest): boolean {
  if (originalUrl !== undefined) return hasStrictRouter(app);
  // Restify routes strictly, and has no route yet in its `pre` handlers.
  return !route || String(route.path).endsWith('/') || paramTookSlash(params);
}

/** Runs `onDenied`, and tells whether it has begun to answer. `fail` gets that answer's failure. */
export function offerExpressAnswer(
  { onDenied }: Settings,
  denial: Denial,
  req: NodeRequest,
  res: ServerResponse,
  fail: (error: Error) => void,
): Pending<boolean> {
  res.statusCode = denial.status;
  if (!onDenied) return res.headersSent;
  let hasBegun = false;
  res.once('pipe', () => (hasBegun = true));
  watchCalls(res, LATE_ANSWERS, () => {
    hasBegun = true;
    // A file would go out with the status 206 to whoever asks for a range.
    delete req.headers.range;
  });
  const { next } = req;
  if (next) {
    // Given a folder, `sendFile` calls this without an error, and the handler would run.
    req.next = (error) => {
      hasBegun = true;
      req.next = next;
      fail(asError(error));
    };
  }
  return andThen(adopt(onDenied(denial, req, res)), () => hasBegun || res.headersSent);
}
