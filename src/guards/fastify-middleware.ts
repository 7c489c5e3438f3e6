// Stops the start if middleware from `app.use()` can answer a request that a guard has not judged.
import type { FastifyInstance } from 'fastify';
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
import { warn } from './warn.js';

/** The stages before the handler, in their order. */
const BEFORE_HANDLER = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
/** Middleware in these stages comes too late to answer. */
const AFTER_ANSWER = ['onResponse', 'onTimeout'];
/** The functions of the packages `cors` and `helmet`, which must run first and serve no data. */
const HARMLESS = ['corsMiddleware', 'helmetMiddleware'];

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

/**
 * Throws if middleware can answer before `check`, which is the hook function of the guard on
 * `app`, or before a `routeGuard` that is the hook of a scope within. Call it when all is loaded.
 */
export function refuseEarlyMiddleware(
  app: FastifyInstance,
  check: object,
  mayBeUnguarded: (handle: unknown) => boolean,
): void {
  const scopes = scopesWithin(app).filter((scope) => 'use' in scope);
  const verify = () => {
    const early = scopes
      .flatMap((scope) => earlyMiddlewareOf(scope, check))
      .find(({ handle }) => !mayBeUnguarded(handle));
    if (early) throw new TypeError(faultOf(early));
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

function earlyMiddlewareOf(scope: FastifyInstance, check: object): Middleware[] {
  const guardsOf = (one: FastifyInstance) =>
    BEFORE_HANDLER.flatMap((stage) => hooksOf(one, stage)).filter(
      (hook) => hook === check || routeGuards.has(hook),
    );
  const guards = guardsOf(scope);
  const parent = parentOf(scope);
  const outer = parent && guardsOf(parent).length < guards.length ? parent : undefined;
  return MIDDLEWARE_PLUGINS.flatMap((plugin) => {
    const own = runsAfter(scope, plugin, guards) ? [] : (middlewareOf(scope, plugin) ?? []);
    // A path without a route goes to the outer scope, where the guards of this one do not run.
    const fromOutside = (outer && middlewareOf(outer, plugin)) ?? [];
    return [
      ...own.filter(({ path }) => mayOverlap(path, scope.prefix)),
      ...fromOutside.filter(({ path }) => liesWithin(path, scope.prefix)),
    ];
  });
}

/** Middleware in `onSend` or `onError` does not count as after, since a refusal runs those too. */
function runsAfter(
  scope: FastifyInstance,
  plugin: MiddlewarePlugin,
  guards: readonly object[],
): boolean {
  const stage = [...BEFORE_HANDLER, ...AFTER_ANSWER].find(
    (one) => runnerPosition(scope, one, plugin) >= 0,
  );
  if (stage === undefined) return false;
  if (AFTER_ANSWER.includes(stage)) return true;
  const earlier: object[] = [
    ...BEFORE_HANDLER.slice(0, BEFORE_HANDLER.indexOf(stage)).flatMap((one) => hooksOf(scope, one)),
    ...hooksOf(scope, stage).slice(0, runnerPosition(scope, stage, plugin)),
  ];
  return guards.every((guard) => earlier.includes(guard));
}

function mayOverlap(path: unknown, prefix: string): boolean {
  if (typeof path !== 'string') return true;
  const [mount, scope] = [fixedStartOf(path), fixedStartOf(prefix)];
  return mount.startsWith(scope) || scope.startsWith(mount);
}

function liesWithin(path: unknown, prefix: string): boolean {
  const scope = fixedStartOf(prefix);
  return typeof path === 'string' && scope !== '/' && fixedStartOf(path).startsWith(scope);
}

/** The segments before the first one with a parameter or a pattern, as `/orgs/` for `/Orgs/:id`. */
function fixedStartOf(path: string): string {
  return /^(?:\/[\w.~-]+)*\//.exec(`/${path}/`.replace(/\/+/g, '/').toLowerCase())![0];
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

function faultOf({ path, handle }: Middleware): string {
  const name = nameOf(handle) && ` ${quote(nameOf(handle))}`;
  const place = typeof path === 'string' ? ` at ${quote(path)}` : '';
  return (
    `The middleware${name}${place} can answer before the guard from pbac-engine. ` +
    'Register the guard before @fastify/middie or @fastify/express, on the same instance, with hook: "onRequest". Give a routeGuard of a whole scope the same place. ' +
    'If the middleware is meant to run first, list it in the guard\'s option "unguardedMiddleware", or set that option to true.'
  );
}
