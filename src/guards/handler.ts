import { AsyncLocalStorage } from 'node:async_hooks';
import {
  AccessDeniedError,
  RefusalError,
  type RefusalStatus,
} from '../engine/access-denied-error.js';
import { PBAC } from '../pbac.js';
import { refuseOptions } from '../policy/no-options.js';
import { identify, unchecked } from './caller.js';
import type { Denial } from './denial.js';
import { judge, type Ruling } from './judge.js';
import { asError } from './maybe-async.js';
import {
  readOptions,
  resolveResource,
  type Actions,
  type CommonOptions,
  type Given,
  type HandlerPBAC,
  type Settings,
} from './options.js';
import type { Call } from './resolve.js';

export type { RefusalStatus } from '../engine/access-denied-error.js';
export type { Denial } from './denial.js';
export type { Actions } from './options.js';

/** Every callback gets the arguments and the `this` of the call. `public` matches the resource. */
export interface GuardOptions<
  Args extends unknown[] = unknown[],
  Answer = void,
> extends CommonOptions<Args> {
  readonly action: Given<Args, Actions>;
  /** What it returns is the call's result. If that is `undefined`, the call rejects as usual. */
  readonly onDenied?: ((denial: Denial, ...args: Args) => Answer) | undefined;
}

/** The same, with a whole `request` in place of the action. */
type RequestOptions<Args extends unknown[], Answer> = Omit<GuardOptions<Args, Answer>, 'action'> &
  Required<Pick<CommonOptions<Args>, 'request'>>;

/** What a guarded function rejects with when `policies` gives no engine. */
export class UnauthenticatedError extends RefusalError<RefusalStatus.Unauthenticated> {
  override readonly name = 'UnauthenticatedError';

  constructor(message?: string, options?: { cause?: unknown }) {
    super(401, message, options);
  }
}

/** Like `NoInfer`, which on a tuple would refuse callbacks that take fewer arguments. */
type FromHandler<Args> = [Args][Args extends unknown ? 0 : never];

const running = new AsyncLocalStorage<PBAC>();

/**
 * The bound engine of the guarded function that is running, for further checks.
 *
 * @example
 * await currentPBAC().assertAsync({ action: 'doc:publish', resource: `doc/${doc.id}` });
 */
export function currentPBAC(): HandlerPBAC {
  const pbac = running.getStore();
  if (!pbac) throw new TypeError('currentPBAC() works only within a guarded function.');
  return pbac;
}

/** Wraps a function or method, with the whole request from one option, as `model.request` gives it. */
export function guard<This, Args extends unknown[], Result, Answer = never>(
  options: RequestOptions<FromHandler<Args>, Answer>,
  handler: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Promise<Awaited<Result> | Exclude<Awaited<Answer>, void>>;
/**
 * Wraps a function or method, which then runs only if the call is allowed. Otherwise the call
 * rejects with `UnauthenticatedError` or `AccessDeniedError`.
 *
 * @example
 * const remove = guard(
 *   { policies: (job) => directory.for(job.user), action: 'doc:delete', resource: (job) => job.doc },
 *   (job: Job) => db.remove(job.doc),
 * );
 */
export function guard<This, Args extends unknown[], Result, Answer = never>(
  options: GuardOptions<FromHandler<Args>, Answer>,
  handler: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Promise<Awaited<Result> | Exclude<Awaited<Answer>, void>>;
export function guard(
  options: unknown,
  handler: (...args: unknown[]) => unknown,
  ...more: unknown[]
): unknown {
  refuseOptions(more, 'guard(options, handler)');
  if (typeof handler !== 'function')
    throw new TypeError('Write guard(options, handler), with a function as the handler.');
  const settings = readOptions(options);
  if (settings.action === undefined)
    throw new TypeError('This guard needs an "action" or a "request".');
  if (settings.isPublic && settings.resource === undefined)
    throw new TypeError('"public" matches the resource, so it needs a "resource".');
  async function guarded(this: unknown, ...args: unknown[]): Promise<unknown> {
    const ruling = await rule(settings, { args, self: this }).catch((thrown: unknown) => {
      throw asError(thrown);
    });
    if (ruling instanceof PBAC) return running.run(ruling, () => handler.apply(this, args));
    const answer = await settings.onDenied?.call(this, ruling, ...args);
    if (answer !== undefined) return answer;
    if (!ruling.explanation) throw new UnauthenticatedError(ruling.detail);
    throw new AccessDeniedError(ruling.explanation);
  }
  // Some libraries go by a handler's name, or by how many parameters it has.
  return Object.defineProperties(guarded, {
    name: { value: handler.name },
    length: { value: handler.length },
  });
}

async function rule(settings: Settings, call: Call): Promise<Ruling> {
  let resource = settings.resource ?? '';
  if (settings.isPublic) {
    const name = await resolveResource(resource, call, call.args);
    if (settings.isPublic(name)) return unchecked();
    resource = name;
  }
  const caller = await identify(settings, call, { CurrentTime: new Date() });
  return judge(caller, settings, call, { action: settings.action, resource, input: call.args });
}
