// Tells whether a path with a trailing slash may reach another handler than the path without it.

/** Whether the target's path ends with a slash. The root does not count, as it has no other form. */
export function hasTrailingSlash(target: string): boolean {
  return /.\/(?:$|[?;])/.test(target);
}

/** Whether a route's parameter took in the trailing slash, as `/docs/:id` does for `/docs/`. */
export function paramTookSlash(params: unknown): boolean {
  return Object.values(params ?? {}).some(
    (value) => typeof value !== 'string' || value === '' || value.endsWith('/'),
  );
}

/** An application or a router of Express 4 or 5, or any other middleware. */
export interface ExpressPart {
  readonly strict?: boolean;
  readonly stack?: readonly { readonly handle?: ExpressPart }[];
  readonly router?: ExpressPart;
  readonly _router?: ExpressPart;
  enabled?(setting: string): boolean;
}

/** Whether the application, or any router within it, routes strictly. */
export function hasStrictRouter(app: ExpressPart | undefined): boolean {
  const parts = new Set([app]);
  for (const part of parts) {
    if (!part) continue;
    const isApp = typeof part.enabled === 'function';
    if (isApp ? part.enabled!('strict routing') : part.strict === true) return true;
    // In Express 4, reading an application's `router` throws.
    if (isApp) parts.add('lazyrouter' in part ? part._router : part.router);
    else if (part.stack instanceof Array) for (const layer of part.stack) parts.add(layer.handle);
  }
  return false;
}

/** What the guard reads of `@koa/router`. */
export interface KoaRouter {
  readonly stack?: readonly { readonly methods: readonly string[]; match(path: string): boolean }[];
}

/** Whether the router has a route that takes the path only with its trailing slash. */
export function hasSlashRoute(router: KoaRouter | undefined, path: string): boolean {
  return (router?.stack ?? []).some(
    (route) => route.methods.length > 0 && route.match(path) && !route.match(path.slice(0, -1)),
  );
}
