import type { ServerResponse } from 'node:http';
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Only users of Nest have it. */
import * as nest from '@nestjs/common';
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Users of Nest on Fastify lack these types, and name their own. */
import type { Request, Response } from 'express';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isRecord } from '../../conditions/values.js';
import { PBAC } from '../pbac.js';
import { checkOptionNames } from '../policy/options.js';
import { refuseOptions } from '../policy/no-options.js';
import { unchecked } from './caller.js';
import type { Denial } from './denial.js';
import { offerExpressAnswer, readExpressCall, type NodeRequest } from './express-call.js';
import { offerFastifyAnswer, readFastifyCall } from './fastify-call.js';
import { guardHttp } from './http.js';
import { asError } from './maybe-async.js';
import {
  admitted,
  GUARD_CHECK,
  nameOf,
  onceForRoute,
  type RouteContext,
} from './nest-guard-check.js';
import { ownGuards, Probe } from './nest-identity.js';
import { PUBLIC, putMark, rulesOf, type Rule } from './nest-marks.js';
import { isWatchingNest, watchNest, watchNestForDecorators } from './nest-start.js';
import {
  readOptions,
  readRouteOptions,
  ROUTE_OPTIONS,
  type Actions,
  type CommonOptions,
  type HandlerPBAC,
  type Settings,
} from './options.js';
import { warn } from './warn.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Express {
    interface Request {
      /** The caller's engine, as the guard bound it. On a public route, it allows nothing. */
      pbac: HandlerPBAC;
    }
  }
}

/** On Fastify, name its request and reply as `Req` and `Res`. */
export interface GuardOptions<Req = Request, Res = Response> extends Omit<
  CommonOptions<[Req, Res]>,
  'public'
> {
  /** May throw an exception, or answer, in place of the guard. The handler never runs. */
  readonly onDenied?: ((denial: Denial, req: Req, res: Res) => unknown) | undefined;
}

// A request-scoped factory calls `guard` only after the start, which is too late to begin watching.
watchNest();

const EXCEPTIONS = {
  400: nest.BadRequestException,
  401: nest.UnauthorizedException,
  403: nest.ForbiddenException,
};

/**
 * A Nest guard that enforces `@Can`. It refuses a route that has neither that nor `@Public`.
 * Handlers get the bound engine as `request.pbac`. It judges HTTP routes only, and refuses any other
 * handler that is not public. If Nest would run one without the guard, the start fails.
 *
 * @example
 * app.useGlobalGuards(guard({ policies: (req) => directory.for(req.user?.id) }));
 */
export function guard<Req = Request, Res = Response>(
  options: GuardOptions<Req, Res>,
): { canActivate(context: RouteContext): Promise<boolean> };
export function guard(options: unknown, ...more: unknown[]): unknown {
  refuseOptions(more, 'guard(options)');
  checkOptionNames(options, ROUTE_OPTIONS);
  const shared = readOptions(options);
  watchNest();
  if (!isWatchingNest())
    warn('@nestjs/core was not found, so the guard cannot check that it reaches every handler.');
  const settingsOf = onceForRoute((context) => {
    const rules = rulesOf(context.getClass(), context.getHandler());
    if (!rules) warn(`${nameOf(context)} has neither @Can nor @Public, so it is refused.`);
    // A method's rule must not lose the resource or the record that its class names.
    let outer = shared;
    return rules?.map((rule) => (outer = readRouteOptions(outer, rule)));
  });
  async function canActivate(context: RouteContext): Promise<boolean> {
    if (context instanceof Probe) {
      context.hasReachedOwnGuard = true;
      return false;
    }
    const rules = settingsOf(context);
    if (!rules) return false;
    // A rule's callbacks and default action are those of an HTTP request.
    if (context.getType() !== 'http') return rules.length === 0;
    const [request, response] = context.getArgs() as [{ pbac?: PBAC }, object];
    request.pbac = unchecked(request.pbac);
    try {
      for (const settings of rules) request.pbac = await admit(settings, request, response);
    } catch (thrown) {
      throw asError(thrown);
    }
    admitted.add(request);
    return true;
  }
  ownGuards.add(canActivate);
  return { canActivate };
}

/**
 * A rule for a controller or a method: an action, or options. All rules of a method, of its class,
 * and of what they inherit must allow a call. Each starts from the options of the one before it.
 *
 * @example
 * Can({ action: 'doc:read', resource: (req) => `doc/${Number(req.params.id)}` })
 */
export function Can<Req = Request, Res = Response>(
  rule: Actions | Partial<GuardOptions<Req, Res>>,
): ClassDecorator & MethodDecorator;
export function Can(rule: unknown, ...more: unknown[]): ClassDecorator & MethodDecorator {
  refuseOptions(more, 'Can({ action, resource }), with all options in one object');
  const isOptions = isRecord(rule) && !('all' in rule || 'any' in rule);
  const options: Rule = isOptions ? { ...rule } : { action: rule };
  // This finds a fault when the class is defined, and not at the first request.
  readRouteOptions(readOptions({ policies: () => undefined }), options);
  watchNestForDecorators();
  return (target: object, name?: string | symbol, descriptor?: PropertyDescriptor) => {
    putMark(options, target, name, descriptor?.value);
    nest.UseInterceptors(GUARD_CHECK)(target, name!, descriptor!);
  };
}

/** Opens a controller or a method to everyone. A method's `@Can` holds in a public controller. */
export function Public(): ClassDecorator & MethodDecorator;
export function Public(...more: unknown[]): ClassDecorator & MethodDecorator {
  refuseOptions(more, 'Public()');
  watchNestForDecorators();
  return (target: object, name?: string | symbol, descriptor?: PropertyDescriptor) =>
    putMark(PUBLIC, target, name, descriptor?.value);
}

/** If `onDenied` answers, this never settles: Nest would answer any refusal a second time. */
async function admit(settings: Settings, request: object, response: object): Promise<PBAC> {
  const onFastify = 'raw' in response && ([request, response] as [FastifyRequest, FastifyReply]);
  const onExpress = [request, response] as [NodeRequest, ServerResponse];
  const call = onFastify ? readFastifyCall(...onFastify) : readExpressCall(...onExpress);
  const ruling = await guardHttp(settings, call);
  if (ruling instanceof PBAC) return ruling;
  return new Promise((_resolve, reject) => {
    const offer = async () =>
      onFastify
        ? offerFastifyAnswer(settings, ruling, ...onFastify)
        : offerExpressAnswer(settings, ruling, ...onExpress, reject);
    offer().then((isAnswered) => {
      if (!isAnswered) reject(new EXCEPTIONS[ruling.status](ruling.detail));
    }, reject);
  });
}
