// Reads a web-standard request. The console uses this too.
import type { PBAC } from '../pbac.js';
import { knownAddress } from './facts.js';
import type { HttpCall } from './http.js';

/** The bindings of `@hono/node-server`. */
interface NodeBindings {
  readonly incoming?: { readonly socket?: { remoteAddress?: string; encrypted?: boolean } };
}

export function readFetchCall(
  args: readonly unknown[],
  request: Request & { pbac?: PBAC },
  bindings: unknown,
  slashMatters: boolean,
): HttpCall {
  const socket = (bindings as NodeBindings | undefined)?.incoming?.socket;
  return {
    args,
    method: request.method.toUpperCase(),
    target: request.url,
    slashMatters,
    address: socket && knownAddress(socket.remoteAddress),
    // A client can put `https:` in the URL, by sending an absolute target.
    secure: socket ? socket.encrypted === true : request.url.startsWith('https:'),
    previous: request.pbac,
  };
}
