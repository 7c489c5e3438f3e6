// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Koa's types are a package of their own, which users may lack. */
import type { Context } from 'koa';
import { rawPathOf } from '../engine/paths/read-path.js';
import { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { knownAddress } from './facts.js';
import { guardHttp } from './http.js';
import { asError } from './maybe-async.js';
import { readOptions, type CommonOptions, type HandlerPBAC, type Settings } from './options.js';
import { hasSlashRoute, type KoaRouter } from './strict-routers.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

export interface GuardOptions<Ctx = Context> extends CommonOptions<[Ctx]> {
  /** May set `ctx.body` or `ctx.status` in place of the guard. The handler never runs. */
  readonly onDenied?: ((denial: Denial, ctx: Ctx) => unknown) | undefined;
}

/**
 * Middleware for Koa. Handlers get the bound engine as `ctx.state.pbac`.
 *
 * @example
 * app.use(guard({ policies: (ctx) => directory.for(ctx.state.user?.id), public: ['/health'] }));
 */
export function guard<Ctx = Context>(
  options: GuardOptions<Ctx>,
): (ctx: { state: { pbac: HandlerPBAC } }, next: () => Promise<unknown>) => Promise<void>;
export function guard(options: unknown, ...more: unknown[]): unknown {
  refuseOptions(more, 'guard(options)');
  const settings = readOptions(options, { paths: true });
  return async function pbacGuard(ctx: Context, next: () => Promise<unknown>) {
    const pbac = await admit(settings, ctx).catch((thrown: unknown) => {
      throw asError(thrown);
    });
    if (!pbac) return;
    ctx.state.pbac = pbac;
    await next();
  };
}

/** The router that has the request, if any, and those among the application's middleware. */
function routersOf(ctx: Context): (KoaRouter | undefined)[] {
  return [ctx, ...ctx.app.middleware].map((holder) => (holder as { router?: KoaRouter }).router);
}

async function admit(settings: Settings, ctx: Context): Promise<PBAC | undefined> {
  // @koa/router prefers `newRouterPath`, and koa-mount sets `mountPath`.
  const routed = rawPathOf((ctx.newRouterPath as string | undefined) || ctx.url);
  const ruling = await guardHttp(settings, {
    args: [ctx],
    method: ctx.method.toUpperCase(),
    target: ctx.originalUrl,
    routed,
    mayBeMounted: ctx.mountPath !== undefined,
    slashMatters:
      routed !== '/' &&
      routed.endsWith('/') &&
      routersOf(ctx).some((router) => hasSlashRoute(router, routed)),
    address: knownAddress(ctx.ip),
    secure: ctx.secure,
    previous: (ctx.state as { pbac?: unknown }).pbac,
  });
  if (ruling instanceof PBAC) return ruling;
  const before: unknown = ctx.body;
  ctx.status = ruling.status;
  await settings.onDenied?.(ruling, ctx);
  if (ctx.body === before && ctx.status === ruling.status && ctx.respond !== false) {
    ctx.body = problemOf(ruling);
    ctx.set('Content-Type', PROBLEM_TYPE);
  }
  return undefined;
}
