// Stops the start if middleware from `app.use()` can answer a request that a guard has not judged.
import type { FastifyInstance, RouteOptions } from 'fastify';
import { quote } from '../policy/wording.js';
import {
  hooksOf,
  MIDDLEWARE_PLUGINS,
  middlewareOf,
  parentOf,
  runnerPosition,
  scopesWithin,
  type Middleware,
  type MiddlewarePlugin,
} from './fastify-internals.js';
import { coversRoute, liesWithin, mayOverlap } from './fastify-mounts.js';
import { warn } from './warn.js';

/** The stages before the handler, in their order. */
const BEFORE_HANDLER = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
/** Middleware in these stages comes too late to answer. */
const AFTER_ANSWER = ['onResponse', 'onTimeout'];
/** The functions of the packages `cors` and `helmet`, which must run first and serve no data. */
const HARMLESS = ['corsMiddleware', 'helmetMiddleware'];

interface Route {
  readonly scope: FastifyInstance;
  readonly options: RouteOptions;
}

/** Middleware that can answer too early, with the words for the guard at fault and for the cure. */
interface Fault extends Middleware {
  readonly guard: string;
  readonly cure: string;
}

/** The hook functions that `routeGuard` has made. */
export const routeGuards = new WeakSet<object>();

/** Reads the option `unguardedMiddleware`, and gives a test for what may run before the guard. */
export function readUnguarded(option: unknown = false): (handle: unknown) => boolean {
  if (option === true) return () => true;
  const listed: unknown = option === false ? [] : option;
  if (!Array.isArray(listed) || !listed.every((one) => typeof one === 'function'))
    throw new TypeError('"unguardedMiddleware" must be true, false or a list of functions.');
  return (handle) => listed.includes(handle) || HARMLESS.includes(nameOf(handle));
}

/** Gives a list that grows by each route which is declared from now on. */
export function watchRoutes(app: FastifyInstance): readonly Route[] {
  const routes: Route[] = [];
  app.addHook('onRoute', function (options) {
    routes.push({ scope: this, options });
  });
  return routes;
}

/**
 * Throws if middleware can answer before `check`, which is the hook function of the guard on
 * `app`, or before the `routeGuard` of a scope or route within. Call it when all is loaded.
 */
export function refuseEarlyMiddleware(
  app: FastifyInstance,
  check: object,
  routes: readonly Route[],
  mayBeUnguarded: (handle: unknown) => boolean,
): void {
  const scopes = scopesWithin(app).filter((scope) => 'use' in scope);
  const verify = () => {
    const fault = [
      ...scopes.flatMap((scope) => faultsOfScope(scope, check)),
      ...routes.flatMap(faultsOfRoute),
    ].find(({ handle }) => !mayBeUnguarded(handle));
    if (fault) throw new TypeError(messageOf(fault));
  };
  verify();
  for (const scope of new Set(scopes.flatMap(withOuterScopes))) verifyAfterUse(scope, verify);
  const isUnknown = (scope: FastifyInstance) =>
    MIDDLEWARE_PLUGINS.every((plugin) => !middlewareOf(scope, plugin));
  if (scopes.some(isUnknown) && !mayBeUnguarded(undefined)) {
    warn(
      'app.use() comes from a plugin that the guard does not know, so its middleware may answer before the guard. Register the guard first, with hook: "onRequest". Then silence this with unguardedMiddleware: true.',
    );
  }
}

/** Whether middleware runs in `preHandler`, the stage that `reply.callNotFound()` runs again. */
export function hasMiddlewareInPreHandler(scope: FastifyInstance): boolean {
  return (
    'use' in scope &&
    MIDDLEWARE_PLUGINS.some((plugin) => runnerPosition(scope, 'preHandler', plugin) >= 0)
  );
}

function faultsOfScope(scope: FastifyInstance, check: object): Fault[] {
  const guards = hooksBeforeHandler(scope).filter((one) => one === check || routeGuards.has(one));
  return guards.flatMap((guard) => {
    const home = withOuterScopes(scope).findLast((one) => hooksBeforeHandler(one).includes(guard))!;
    const outer = home === scope ? parentOf(scope) : undefined;
    const early = MIDDLEWARE_PLUGINS.flatMap((plugin) => {
      const own = runsAfter(scope, plugin, guard) ? [] : (middlewareOf(scope, plugin) ?? []);
      // A path without a route goes to the outer scope, where the guards of this one do not run.
      const fromOutside = (outer && middlewareOf(outer, plugin)) ?? [];
      return [
        ...own.filter(({ path }) => mayOverlap(path, scope.prefix)),
        ...fromOutside.filter(({ path }) => liesWithin(path, scope.prefix)),
      ];
    });
    return early.map((middleware) => ({ ...middleware, ...wordsFor(home, guard === check) }));
  });
}

function wordsFor(home: FastifyInstance, isPlugin: boolean): Pick<Fault, 'guard' | 'cure'> {
  const nested = home.prefix ? `the scope ${quote(home.prefix)}` : 'a scope without a prefix';
  const place = parentOf(home) ? nested : 'the root instance';
  return isPlugin
    ? {
        guard: `the guard from pbac-engine on ${place}`,
        cure: 'register the guard before @fastify/middie or @fastify/express, on the same instance, with hook: "onRequest"',
      }
    : {
        guard: `the routeGuard on ${place}`,
        cure: 'call use() on that instance, add the routeGuard as an "onRequest" hook, and give @fastify/middie or @fastify/express the later hook "preHandler"',
      };
}

/**
 * The order of the hooks is no cure here: middleware also gets the other methods and the longer
 * paths, for which the route's hooks do not run.
 */
function faultsOfRoute({ scope, options }: Route): Fault[] {
  if (!('use' in scope)) return [];
  const hooks = BEFORE_HANDLER.flatMap((stage) => Reflect.get(options, stage) as object | object[]);
  const guard = hooks.find((hook) => routeGuards.has(hook));
  if (!guard) return [];
  return MIDDLEWARE_PLUGINS.filter((plugin) => !runsAfter(scope, plugin, guard))
    .flatMap((plugin) => middlewareOf(scope, plugin) ?? [])
    .filter(({ path }) => coversRoute(path, options.url))
    .map((middleware) => ({
      ...middleware,
      guard: `the routeGuard of ${String(options.method)} ${quote(options.url)}`,
      cure: "remove it, and answer from the route's handler",
    }));
}

function hooksBeforeHandler(scope: FastifyInstance): object[] {
  return BEFORE_HANDLER.flatMap((stage) => hooksOf(scope, stage));
}

/** Middleware in `onSend` or `onError` does not count as after, since a refusal runs those too. */
function runsAfter(scope: FastifyInstance, plugin: MiddlewarePlugin, guard: object): boolean {
  const stage = [...BEFORE_HANDLER, ...AFTER_ANSWER].find(
    (one) => runnerPosition(scope, one, plugin) >= 0,
  );
  if (stage === undefined) return false;
  if (AFTER_ANSWER.includes(stage)) return true;
  const earlier: object[] = [
    ...BEFORE_HANDLER.slice(0, BEFORE_HANDLER.indexOf(stage)).flatMap((one) => hooksOf(scope, one)),
    ...hooksOf(scope, stage).slice(0, runnerPosition(scope, stage, plugin)),
  ];
  return earlier.includes(guard);
}

function withOuterScopes(scope: FastifyInstance): FastifyInstance[] {
  const parent = parentOf(scope);
  return parent ? [scope, ...withOuterScopes(parent)] : [scope];
}

/** Unlike hooks, middleware can still be added when the server is ready. */
function verifyAfterUse(scope: FastifyInstance, verify: () => void): void {
  const holder = scope as { use?: (...args: unknown[]) => unknown };
  const { use } = holder;
  if (typeof use !== 'function' || !Object.hasOwn(scope, 'use')) return;
  holder.use = function (...args) {
    const result = use.apply(this, args);
    verify();
    return result;
  };
}

function nameOf(handle: unknown): string {
  return typeof handle === 'function' ? handle.name : '';
}

function messageOf({ path, handle, guard, cure }: Fault): string {
  const name = nameOf(handle) && ` ${quote(nameOf(handle))}`;
  const place = typeof path === 'string' ? ` at ${quote(path)}` : '';
  return (
    `The middleware${name}${place} can answer before ${guard}. ` +
    'If it serves nothing that needs protection, as with a logger or a session, list it in the guard\'s option "unguardedMiddleware", or set that option to true. ' +
    `Otherwise, ${cure}.`
  );
}
