// Fails a call to a handler with `@Can` if no guard has decided it. The method itself is left as it
// is, so that a unit test or another handler can still call it.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Only users of Nest have it. */
import * as nest from '@nestjs/common';
import { enhancersOf, type Handler } from './nest-handlers.js';
import { rulesOf } from './nest-marks.js';

/** What the guard reads of Nest's `ExecutionContext`. */
export interface RouteContext {
  getType(): string;
  getClass(): { readonly name: string; readonly prototype: object };
  getHandler(): { readonly name: string };
  getArgs(): unknown[];
}

/** The requests that a guard has let through. */
export const admitted = new WeakSet<object>();

const isPublic = onceForRoute(
  (context) => rulesOf(context.getClass(), context.getHandler())?.length === 0,
);

function requireDecision(context: RouteContext): true {
  if (admitted.has(context.getArgs()[0] as object) || isPublic(context)) return true;
  throw new TypeError(`${nameOf(context)} has @Can, but no guard from pbac-engine/nest has run.`);
}

/** Without a guard, `@Can` would do nothing. An interceptor runs after all guards, and can tell. */
export const GUARD_CHECK = {
  intercept<Result>(context: RouteContext, next: { handle(): Result }): Result {
    requireDecision(context);
    return next.handle();
  },
};

/** The same check as a last guard, since a field resolver may run guards and no interceptors. */
const FIELD_CHECK = { canActivate: requireDecision };

export function hasGuardCheck(handler: Handler): boolean {
  return enhancersOf(handler, '__interceptors__').includes(GUARD_CHECK);
}

/** An override, a wrapper or a bound copy keeps the rules of its method, but not the interceptor. */
export function requireGuardOn(handlers: readonly Handler[]): void {
  for (const handler of handlers.filter(({ rules }) => rules?.length)) {
    const method = [handler.owner, handler.name, { value: handler.method }] as const;
    if (!hasGuardCheck(handler)) nest.UseInterceptors(GUARD_CHECK)(...method);
    if (handler.kind === 'field' && !enhancersOf(handler, '__guards__').includes(FIELD_CHECK))
      nest.UseGuards(FIELD_CHECK)(...method);
  }
}

export function nameOf(context: RouteContext): string {
  return `${context.getClass().name}.${context.getHandler().name}`;
}

/** Subclasses share an inherited method, so the class counts too. */
export function onceForRoute<Result>(
  find: (context: RouteContext) => Result,
): (context: RouteContext) => Result {
  const known = new WeakMap<object, WeakMap<object, Result>>();
  return (context) => {
    let byHandler = known.get(context.getClass());
    if (!byHandler) known.set(context.getClass(), (byHandler = new WeakMap()));
    const handler = context.getHandler();
    if (!byHandler.has(handler)) byHandler.set(handler, find(context));
    return byHandler.get(handler) as Result;
  };
}
