import type {
  FastifyInstance,
  FastifyPluginCallback,
  FastifyReply,
  FastifyRequest,
  HookHandlerDoneFunction,
} from 'fastify';
import { isRecord } from '../../conditions/values.js';
import { PBAC } from '../pbac.js';
import { checkOptionNames } from '../policy/options.js';
import { knownAddress, unchecked } from './caller.js';
import { PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { guardHttp, paramTookSlash } from './http.js';
import { andThen, settle, type Pending } from './maybe-async.js';
import { readOptions, type CommonOptions, type Settings } from './options.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

export interface GuardOptions extends CommonOptions<[FastifyRequest, FastifyReply]> {
  /** May answer in place of the guard: return the reply. The handler never runs. */
  readonly onDenied?:
    ((denial: Denial, request: FastifyRequest, reply: FastifyReply) => unknown) | undefined;
  /** Default: `preHandler`, when the body is parsed and the parameters are as the handler gets them. */
  readonly hook?: 'onRequest' | 'preValidation' | 'preHandler' | undefined;
}

/** A route's `config.pbac`. It replaces the plugin's options, but its `context` adds to theirs. */
export type RouteOptions =
  { readonly public: true } | Partial<Omit<GuardOptions, 'public' | 'hook'>>;

declare module 'fastify' {
  interface FastifyRequest {
    /** The caller's engine, as the guard bound it. On a public route, it allows nothing. */
    pbac: PBAC;
  }
  interface FastifyContextConfig {
    pbac?: RouteOptions;
  }
}

const HOOKS = ['onRequest', 'preValidation', 'preHandler'];
const ROUTE_OPTIONS = ['policies', 'action', 'resource', 'context', 'principal', 'onDenied'];

/**
 * A plugin that guards every route of the scope in which it is registered, and of the scopes
 * within. Handlers get the bound engine as `request.pbac`.
 *
 * @example
 * app.register(guard, { policies: (request) => directory.for(request.user?.id) });
 * app.put('/docs/:id', { config: { pbac: { action: 'doc:edit' } } }, handler);
 */
export const guard: FastifyPluginCallback<GuardOptions> = Object.assign(
  (app: FastifyInstance, options: GuardOptions, done?: (error?: Error) => void) => {
    if (!done) throw new TypeError('This guard is a plugin: write app.register(guard, options).');
    settle(
      () => install(app, options),
      () => done(),
      done,
    );
  },
  // Without the first of these, Fastify would give the plugin a scope of its own, with no routes.
  { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'pbac-engine' },
);

function install(app: FastifyInstance, options: GuardOptions): void {
  const settingsFor = routeSettings(options);
  const { hook = 'preHandler' } = options;
  if (!HOOKS.includes(hook)) throw new TypeError(`"hook" must be one of ${HOOKS.join(', ')}.`);
  if (!app.hasRequestDecorator('pbac')) app.decorateRequest('pbac');
  // This only finds faults early. It misses routes that were declared before the plugin loaded.
  app.addHook('onRoute', ({ config }) => void settingsFor(config?.pbac));
  app.addHook(
    hook as 'preHandler',
    (request: FastifyRequest, reply: FastifyReply, done: HookHandlerDoneFunction) =>
      settle(
        () => admit(settingsFor(request.routeOptions.config.pbac), request, reply),
        (pbac) => {
          if (!pbac) return;
          request.pbac = pbac;
          done();
        },
        done,
      ),
  );
}

/** Gives the settings for a route's `config.pbac`, or `undefined` if the route is public. */
function routeSettings(options: GuardOptions): (route: unknown) => Settings | undefined {
  const shared = readOptions(options, { extra: ['hook'], paths: true });
  const known = new WeakMap<object, Settings>();
  return (route) => {
    if (route === undefined) return shared;
    if (!isRecord(route)) throw new TypeError('"config.pbac" must be an object of options.');
    if (route.public === true && Object.keys(route).length === 1) return undefined;
    let settings = known.get(route);
    if (!settings) {
      if ('public' in route)
        throw new TypeError('In "config.pbac", "public" must be true, and stand alone.');
      checkOptionNames(route, ROUTE_OPTIONS, 'route option');
      const { hook, public: globs, context, ...inherited } = options;
      const principal = route.principal ?? options.principal;
      const own = readOptions({ ...inherited, ...route, principal });
      known.set(route, (settings = { ...own, contexts: [...own.contexts, ...shared.contexts] }));
    }
    return settings;
  };
}

function admit(
  settings: Settings | undefined,
  request: FastifyRequest,
  reply: FastifyReply,
): Pending<PBAC | undefined> {
  if (!settings) return unchecked(request.pbac);
  const { url } = request;
  const ruling = guardHttp(settings, {
    args: [request, reply],
    method: request.method,
    target: url,
    slashMatters: (url.endsWith('/') || url.includes('/?')) && paramTookSlash(request.params),
    address: knownAddress(request.ip),
    secure: request.protocol === 'https',
    previous: request.pbac,
  });
  return andThen(ruling, (ruling) =>
    ruling instanceof PBAC ? ruling : refuse(settings, ruling, request, reply),
  );
}

async function refuse(
  { onDenied }: Settings,
  denial: Denial,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<undefined> {
  // `reply.sent` stays false while `onSend` hooks run, so the call itself is what counts.
  let answered = false;
  const { send } = reply;
  reply.send = (...args) => {
    answered = true;
    return send.apply(reply, args);
  };
  reply.statusCode = denial.status;
  const result = onDenied?.(denial, request, reply);
  // To await a reply is to wait until it is sent, which `(…) => reply.header(…)` never does.
  if (result !== reply) await result;
  if (!answered && !reply.sent) void reply.type(PROBLEM_TYPE).send(problemOf(denial));
}
