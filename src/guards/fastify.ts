import type {
  FastifyInstance,
  FastifyPluginCallback,
  FastifyReply,
  FastifyRequest,
  HookHandlerDoneFunction,
} from 'fastify';
import { isRecord } from '../../conditions/values.js';
import { RefusalError } from '../engine/access-denied-error.js';
import { PBAC } from '../pbac.js';
import { quote } from '../policy/wording.js';
import { refuseOptions } from '../policy/no-options.js';
import { unchecked } from './caller.js';
import { PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { offerFastifyAnswer, readFastifyCall } from './fastify-call.js';
import {
  readUnguarded,
  refuseEarlyMiddleware,
  routeGuards,
  watchRoutes,
} from './fastify-middleware.js';
import { claimScope, isPublicRoute } from './fastify-scopes.js';
import { guardHttp } from './http.js';
import { asError, settle } from './maybe-async.js';
import {
  readOptions,
  readRouteOptions,
  type CommonOptions,
  type HandlerPBAC,
  type Settings,
} from './options.js';
import { warn } from './warn.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

export interface GuardOptions extends CommonOptions<[FastifyRequest, FastifyReply]> {
  /** May answer in place of the guard: return the reply. The handler never runs. */
  readonly onDenied?:
    ((denial: Denial, request: FastifyRequest, reply: FastifyReply) => unknown) | undefined;
  /** Default: `preHandler`, when the body is parsed and the parameters are as the handler gets them. */
  readonly hook?: 'onRequest' | 'preValidation' | 'preHandler' | undefined;
  /**
   * The middleware of `app.use()` that may run before the guard, or `true` for all of it. Any
   * other that can, except that of `cors` and `helmet`, stops the start.
   */
  readonly unguardedMiddleware?: boolean | readonly ((...args: never[]) => unknown)[] | undefined;
}

/**
 * A route's `config.pbac`. It replaces the plugin's options, but its contexts add to theirs. Prefer
 * `routeGuard`, which adds a check and replaces none.
 */
export type RouteOptions =
  | { readonly public: true }
  | Partial<Omit<GuardOptions, 'public' | 'hook' | 'unguardedMiddleware'>>;

declare module 'fastify' {
  interface FastifyRequest {
    /** The caller's engine, as the guard bound it. On a public route, it allows nothing. */
    pbac: HandlerPBAC;
  }
  interface FastifyContextConfig {
    pbac?: RouteOptions;
  }
}

const HOOKS = ['onRequest', 'preValidation', 'preHandler'];

interface RouteConfig {
  readonly pbac?: unknown;
  readonly method?: unknown;
  readonly url?: string;
}

type Hook = (request: FastifyRequest, reply: FastifyReply, done: HookHandlerDoneFunction) => void;

/**
 * A plugin that guards every route of the scope in which it is registered, and of the scopes
 * within. Handlers get the bound engine as `request.pbac`.
 *
 * @example
 * await app.register(guard, { policies: (request) => directory.for(request.user?.id) });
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

/**
 * A hook for one route or scope, or a function for `@fastify/auth`. It refuses by passing on an
 * error with the status. It adds to every other guard, and `config.pbac` does not change it.
 *
 * @example
 * app.post('/docs', { preHandler: routeGuard({ policies, action: 'doc:create' }) }, handler);
 */
export function routeGuard(options: Omit<GuardOptions, 'hook' | 'unguardedMiddleware'>): Hook;
export function routeGuard(options: unknown, ...more: unknown[]): Hook {
  refuseOptions(more, 'routeGuard(options)');
  const settings = readOptions(options, { paths: true });
  const hook: Hook = (request, reply, done) => admit(settings, request, reply, done, passError);
  routeGuards.add(hook);
  return hook;
}

function install(app: FastifyInstance, options: GuardOptions): void {
  checkVersion(app);
  const settingsFor = routeSettings(options);
  const { hook = 'preHandler' } = options;
  if (!HOOKS.includes(hook)) throw new TypeError(`"hook" must be one of ${HOOKS.join(', ')}.`);
  const mayBeUnguarded = readUnguarded(options.unguardedMiddleware);
  if (!app.hasRequestDecorator('pbac')) app.decorateRequest('pbac');
  const metRoute = Symbol('pbac-engine.metRoute');
  app.decorateRequest(metRoute, false);
  claimScope(app);
  // This only finds faults early. It misses routes that were declared before the plugin loaded.
  app.addHook(
    'onRoute',
    ({ config, method, url }) => void settingsFor({ pbac: config?.pbac, method, url }),
  );
  const check: Hook = (request, reply, done) => {
    const config: RouteConfig = request.routeOptions.config;
    const { pbac, url } = config;
    const marks = request as unknown as Record<symbol, boolean>;
    // `callNotFound` runs the hooks again, for a request that its route has judged already.
    if (url !== undefined) marks[metRoute] = true;
    else if (marks[metRoute] && pbac === undefined) return done();
    const settings = settingsFor(config);
    if (settings) return admit(settings, request, reply, done, sendProblem);
    request.pbac = unchecked(request.pbac);
    done();
  };
  if (hook !== 'onRequest' && options.hook !== 'preHandler') checkUnroutedEarly(app, check);
  app.addHook(hook as 'preHandler', check);
  const routes = watchRoutes(app);
  app.addHook('onReady', (done) => {
    refuseEarlyMiddleware(app, check, routes, mayBeUnguarded);
    done();
  });
}

/** Older versions have no `request.routeOptions.config`. */
function checkVersion({ version }: FastifyInstance): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major < 4 || (major === 4 && minor < 23))
    throw new TypeError(`pbac-engine/fastify needs Fastify 4.23 or later, not ${version}.`);
}

/** Without a route, only middleware or the not-found handler can be meant, so `check` need not wait. */
function checkUnroutedEarly(app: FastifyInstance, check: Hook): void {
  app.addHook('onRequest', (request, reply, done) =>
    request.is404 && 'use' in request.server ? check(request, reply, done) : done(),
  );
}

/** Gives the settings for a route's `config.pbac`, or `undefined` if the route is public. */
function routeSettings(options: GuardOptions): (config: RouteConfig) => Settings | undefined {
  const shared = readOptions(options, { extra: ['hook', 'unguardedMiddleware'], paths: true });
  const known = new WeakMap<object, Settings>();
  return (config) => {
    const route = config.pbac;
    if (route === undefined) return shared;
    if (!isRecord(route)) throw new TypeError('"config.pbac" must be an object of options.');
    if (isPublicRoute(route)) return undefined;
    let settings = known.get(route);
    if (!settings) {
      if ('public' in route)
        throw new TypeError('In "config.pbac", "public" must be true, and stand alone.');
      known.set(route, (settings = readRouteOptions(shared, route)));
      if (shared.action !== undefined && settings.action !== shared.action)
        warnOfReplacedAction(config, shared.action);
    }
    return settings;
  };
}

function warnOfReplacedAction({ method, url }: RouteConfig, action: unknown): void {
  const route = url === undefined ? 'the not-found handler' : `${String(method)} ${url}`;
  const name = typeof action === 'string' ? ` ${quote(action)}` : '';
  warn(
    `The "config.pbac" of ${route} replaces the action${name} of the guard around it, which is not checked there. To check both, give the route a routeGuard in its place.`,
  );
}

function admit(
  settings: Settings,
  request: FastifyRequest,
  reply: FastifyReply,
  done: HookHandlerDoneFunction,
  refuse: (denial: Denial, reply: FastifyReply) => void,
): void {
  settle(
    () => guardHttp(settings, readFastifyCall(request, reply)),
    (ruling) => {
      if (ruling instanceof PBAC) {
        request.pbac = ruling;
        return done();
      }
      offerFastifyAnswer(settings, ruling, request, reply)
        .then((isAnswered) => isAnswered || refuse(ruling, reply))
        .catch((thrown: unknown) => done(asError(thrown)));
    },
    done,
  );
}

function sendProblem(denial: Denial, reply: FastifyReply): void {
  void reply.type(PROBLEM_TYPE).send(problemOf(denial));
}

function passError({ status, detail }: Denial): never {
  throw new RefusalError(status, detail);
}
