// Fastify has no public way to list scopes, hooks or middleware, so this file reads what it keeps
// under its symbols. Nothing here runs for a request that is allowed.
import type { FastifyInstance } from 'fastify';

/** One function that `use` was given, from `@fastify/middie` or `@fastify/express`. */
export interface Middleware {
  /** With the prefix of its scope. It is `undefined` if the middleware gets every path. */
  readonly path: unknown;
  readonly handle: unknown;
}

/** The two plugins, with the symbol of their middleware and the hook functions that run it. */
export const MIDDLEWARE_PLUGINS = [
  { list: 'fastify-middie-middlewares', runners: ['runMiddie', 'runMiddieWithPayload'] },
  { list: 'fastify-express-middlewares', runners: ['runConnect'] },
] as const;

export type MiddlewarePlugin = (typeof MIDDLEWARE_PLUGINS)[number];

type Hooks = Readonly<Record<string, readonly { readonly name: string }[] | undefined>>;

export function parentOf(scope: FastifyInstance): FastifyInstance | undefined {
  const parent = Object.getPrototypeOf(scope) as Partial<FastifyInstance> | null;
  return typeof parent?.addHook === 'function' ? (parent as FastifyInstance) : undefined;
}

/** The scope, and every scope within it. */
export function scopesWithin(scope: FastifyInstance): FastifyInstance[] {
  const children = (readSymbol(scope, 'fastify.children') ?? []) as FastifyInstance[];
  return [scope, ...children.flatMap(scopesWithin)];
}

/** The scope's hook functions for one stage of a request, in the order in which they run. */
export function hooksOf(scope: FastifyInstance, stage: string): readonly { name: string }[] {
  return (readSymbol(scope, 'fastify.hooks') as Hooks | undefined)?.[stage] ?? [];
}

/** The middleware that the scope runs through the plugin, or `undefined` without that plugin. */
export function middlewareOf(
  scope: FastifyInstance,
  plugin: MiddlewarePlugin,
): Middleware[] | undefined {
  const calls = readSymbol(scope, plugin.list) as [unknown, unknown][] | undefined;
  return calls?.flatMap(([first, second]) => {
    const [path, handles] = second == null ? [undefined, first] : [first, second];
    const paths: unknown[] = [path].flat();
    return paths.flatMap((path) => [handles].flat().map((handle: unknown) => ({ path, handle })));
  });
}

/** Where the plugin's hook function stands among those of a stage, or -1. */
export function runnerPosition(
  scope: FastifyInstance,
  stage: string,
  { runners }: MiddlewarePlugin,
): number {
  return hooksOf(scope, stage).findIndex(({ name }) => runners.some((runner) => runner === name));
}

function readSymbol(scope: FastifyInstance, description: string): unknown {
  const key = Object.getOwnPropertySymbols(scope).find((one) => one.description === description);
  if (key) return Reflect.get(scope, key);
  const parent = parentOf(scope);
  return parent && readSymbol(parent, description);
}
