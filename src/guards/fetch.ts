// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Only users of Hono have its types. */
import type { Context } from 'hono';
import { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { readFetchCall } from './fetch-call.js';
import { guardHttp } from './http.js';
import { asError } from './maybe-async.js';
import { readOptions, type CommonOptions, type HandlerPBAC, type Settings } from './options.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

export interface GuardOptions<Args extends unknown[] = [Request]> extends CommonOptions<Args> {
  /** May return a `Response` in place of the guard's. A 200 gets the refusal's status. */
  readonly onDenied?: ((denial: Denial, ...args: Args) => unknown) | undefined;
}

export type GuardedRequest<Req extends Request = Request> = Req & { readonly pbac: HandlerPBAC };

// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore As above. */
declare module 'hono' {
  interface ContextVariableMap {
    /** The caller's engine, as the guard bound it. On a public path, it allows nothing. */
    pbac: HandlerPBAC;
  }
}

/**
 * Wraps a handler of web-standard requests. It gets the bound engine as `request.pbac`.
 *
 * @example
 * export default { fetch: guard({ policies }, (request) => new Response('Hello')) };
 */
export function guard<Req extends Request = Request, Rest extends unknown[] = []>(
  options: GuardOptions<[Req, ...unknown[]]>,
  handler: (request: GuardedRequest<Req>, ...rest: Rest) => Response | Promise<Response>,
): (request: Req, ...rest: Rest) => Promise<Response>;
/**
 * Middleware for Hono. Handlers get the bound engine as `c.get('pbac')`.
 *
 * @example
 * app.use(guard({ policies: (c) => directory.for(c.get('user')), public: ['/health'] }));
 */
export function guard<Ctx = Context>(
  options: GuardOptions<[Ctx]>,
): (c: Context, next: () => Promise<void>) => Promise<Response | undefined>;
export function guard(options: unknown, ...handlers: unknown[]): unknown {
  refuseOptions(handlers, 'guard(options) or guard(options, handler)');
  const settings = readOptions(options, { paths: true });
  if (handlers.length === 0) return middleware(settings);
  const [handler] = handlers;
  if (typeof handler !== 'function') throw new TypeError('The handler must be a function.');
  return async function (this: unknown, ...args: [Request, ...unknown[]]): Promise<unknown> {
    const refusal = await admit(settings, args, args[0], args[1], true);
    return refusal ?? Reflect.apply(handler, this, args);
  };
}

function middleware(settings: Settings) {
  return async function pbacGuard(c: Context, next: () => Promise<void>) {
    if (typeof next !== 'function')
      throw new TypeError(
        'guard(options) is middleware. Wrap a handler with guard(options, handler).',
      );
    const { raw, path } = c.req;
    // Middleware since the last guard may have replaced the request.
    (raw as { pbac?: unknown }).pbac ??= c.get('pbac');
    // Hono has dropped the slash from `path`, unless it routes strictly.
    const refusal = await admit(settings, [c], raw, c.env, path.endsWith('/'), c);
    // Hono ignores what middleware returns once `onDenied` has set `c.res`.
    if (refusal) return c.finalized ? (c.res = refusal) : refusal;
    c.set('pbac', (raw as GuardedRequest).pbac);
    await next();
    return undefined;
  };
}

/** Gives the refusal, or else binds the engine to the request. */
async function admit(
  settings: Settings,
  args: readonly unknown[],
  request: Request & { pbac?: PBAC },
  bindings: unknown,
  slashMatters: boolean,
  hono?: Context,
): Promise<Response | undefined> {
  try {
    const ruling = await guardHttp(settings, readFetchCall(args, request, bindings, slashMatters));
    if (ruling instanceof PBAC) return void (request.pbac = ruling);
    const { status } = ruling;
    hono?.status(status);
    const returned = await settings.onDenied?.(ruling, ...args);
    const answer = isResponse(returned) ? returned : hono?.finalized && hono.res;
    // A `Response` has the status 200 unless its maker thought of another.
    if (answer)
      return answer.status === 200
        ? new Response(answer.body, { status, headers: answer.headers })
        : answer;
    const init = { status, headers: new Headers({ 'Content-Type': PROBLEM_TYPE }) };
    return hono ? hono.newResponse(problemOf(ruling), init) : new Response(problemOf(ruling), init);
  } catch (thrown) {
    throw asError(thrown);
  }
}

/** Servers for Node replace the global `Response`, so `instanceof` misses some. */
function isResponse(value: unknown): value is Response {
  return value instanceof Response || Object.prototype.toString.call(value) === '[object Response]';
}
