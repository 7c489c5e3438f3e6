// Finds routes whose `config.pbac` no guard would read.
import type { FastifyInstance } from 'fastify';
import { parentOf } from './fastify-internals.js';

/** Set on a guard's scope. A scope inherits from the one that holds it. */
const GUARDED = Symbol('pbac-engine.guarded');
const watched = new WeakSet<FastifyInstance>();

interface Route {
  readonly method?: unknown;
  readonly url?: unknown;
  readonly config?: { readonly pbac?: unknown } | undefined;
}

/** Marks the scope as guarded, and watches the scopes around it. */
export function claimScope(scope: FastifyInstance): void {
  Object.assign(scope, { [GUARDED]: true });
  for (let outer = parentOf(scope); outer && !(GUARDED in outer); outer = parentOf(outer)) {
    if (!watched.has(outer)) watch(outer);
    watched.add(outer);
  }
}

function watch(outer: FastifyInstance): void {
  const routes: [FastifyInstance, Route][] = [];
  outer.addHook('onRoute', function (route) {
    if (route.config?.pbac !== undefined) routes.push([this, route]);
  });
  // A guard may still be registered after its routes.
  outer.addHook('onReady', (done) =>
    done(routes.map(([scope, route]) => faultOf(scope, route)).find(Boolean)),
  );
  if (parentOf(outer)) return;
  // Fastify tells no plugin of the routes before it, so those can fail only when they are called.
  outer.addHook('onRequest', (request, _reply, done) =>
    done(GUARDED in request.server ? undefined : faultOf(request.server, request.routeOptions)),
  );
}

function faultOf(scope: FastifyInstance, { method, url, config }: Route): TypeError | undefined {
  if (GUARDED in scope || config?.pbac === undefined || isPublicRoute(config.pbac))
    return undefined;
  return new TypeError(
    `${String(method)} ${String(url)} has "config.pbac", but lies outside the scope of every guard. Register the guard on the root instance, or use routeGuard.`,
  );
}

export function isPublicRoute(options: unknown): boolean {
  const route = options as { public?: unknown } | null;
  return route?.public === true && Object.keys(route).length === 1;
}
