import type { IncomingMessage, ServerResponse } from 'node:http';
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/** @ts-ignore Users of Connect and Restify lack these types, and name their own. */
import type { Request, Response } from 'express';
import { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { PROBLEM_TYPE, problemOf, type Denial } from './denial.js';
import { offerExpressAnswer, readExpressCall, type NodeRequest } from './express-call.js';
import { guardHttp } from './http.js';
import { andThen, settle } from './maybe-async.js';
import { readOptions, type CommonOptions, type HandlerPBAC } from './options.js';

export type { Denial } from './denial.js';
export type { Actions } from './options.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Express {
    interface Request {
      /** The caller's engine, as the guard bound it. On a public path, it allows nothing. */
      pbac: HandlerPBAC;
    }
  }
}

export interface GuardOptions<Req = Request, Res = Response> extends CommonOptions<[Req, Res]> {
  /** May begin an answer in place of the guard's, before it returns or resolves. The handler never runs. */
  readonly onDenied?: ((denial: Denial, req: Req, res: Res) => unknown) | undefined;
}

/**
 * Middleware for Express 4 and 5, Connect and Restify. Handlers get the bound engine as `req.pbac`.
 *
 * @example
 * app.use(guard({ policies: (req) => directory.for(req.user?.id), public: ['/health'] }));
 */
export function guard<Req = Request, Res = Response>(
  options: GuardOptions<Req, Res>,
): (req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void) => void;
export function guard(
  options: unknown,
  ...more: unknown[]
): (req: NodeRequest, res: ServerResponse, next: (error?: unknown) => void) => void {
  refuseOptions(more, 'guard(options)');
  const settings = readOptions(options, { paths: true });
  const refuse = (
    denial: Denial,
    req: NodeRequest,
    res: ServerResponse,
    fail: (error: Error) => void,
  ) =>
    andThen(offerExpressAnswer(settings, denial, req, res, fail), (isAnswered) => {
      if (isAnswered) return undefined;
      res.setHeader('Content-Type', PROBLEM_TYPE);
      return void res.end(problemOf(denial));
    });
  return function pbacGuard(req, res, next) {
    settle(
      () =>
        andThen(guardHttp(settings, readExpressCall(req, res)), (ruling) =>
          ruling instanceof PBAC ? ruling : refuse(ruling, req, res, next),
        ),
      (pbac) => {
        if (pbac) {
          req.pbac = pbac;
          next();
        } else if (isCalledByRestify(pbacGuard, req)) next(false);
      },
      next,
    );
  };
}

/**
 * Restify needs `next(false)` to finish a request, and to all others that means "go on". It patches
 * Node's prototypes, so its methods prove nothing: only the name that it gave this handler does.
 */
function isCalledByRestify(handler: object, req: NodeRequest): boolean {
  const name = (handler as { _name?: string })._name;
  return name !== undefined && req._currentHandler === name && req.originalUrl === undefined;
}
