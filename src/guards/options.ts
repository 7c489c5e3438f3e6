import { isRecord, isThenable } from '../../conditions/values.js';
import type { RegisteredAction } from '../engine/registered-action.js';
import type { AccessRequest, Context } from '../engine/request.js';
import { PBAC } from '../pbac.js';
import { checkOptionNames } from '../policy/options.js';
import { describe } from '../policy/wording.js';
import { andThen, type MaybeAsync, type Pending } from './maybe-async.js';
import { refuseMissingValue } from './missing-value.js';
import { compilePublic } from './public-globs.js';
import { withPartsOfRequest } from './request-option.js';
import { resolve, takesCall, type Call } from './resolve.js';

/** One action, or several of which all, or at least one, must be allowed. */
export type Actions =
  | RegisteredAction
  | { readonly all: readonly RegisteredAction[]; readonly any?: never }
  | { readonly any: readonly RegisteredAction[]; readonly all?: never };

/** The engine that a handler gets. */
export type HandlerPBAC = PBAC<RegisteredAction>;

/** A value, or a function that gives it for each call and may be async. */
export type Given<Args extends unknown[], Value, Missing = never> =
  Value | ((...args: Args) => MaybeAsync<Value | Missing>);

/** What every guard takes. `Args` are the arguments of its callbacks. */
export interface CommonOptions<Args extends unknown[], TargetArgs extends unknown[] = Args> {
  /** The caller's engine. A function gives a falsy value for an unknown caller. */
  readonly policies: Given<Args, PBAC, undefined | null | false | '' | 0>;
  readonly action?: Given<TargetArgs, Actions>;
  readonly resource?: Given<TargetArgs, string>;
  /**
   * Keys about the caller, which stay bound in the handler. A top-level function or promise in it
   * is lazy: it runs at most once, and only if needed.
   */
  readonly context?: Given<Args, Context, undefined | null> | undefined;
  /** Like `context`, but for the guard's own decision only. Give the record here. */
  readonly guardContext?: Given<TargetArgs, Context, undefined | null> | undefined;
  /** In place of `action`, `resource` and `guardContext`: the whole request, as `model.request` gives it. */
  readonly request?: Given<
    TargetArgs,
    Pick<AccessRequest<RegisteredAction>, 'action' | 'resource' | 'context'> & {
      readonly field?: undefined;
    }
  >;
  readonly principal?: Given<Args, object, undefined | null> | undefined;
  /** Globs for what needs no check at all. */
  readonly public?: string | readonly string[] | undefined;
}

export interface ActionList {
  readonly names: readonly string[];
  readonly needsAll: boolean;
}

/** Checked options. Values and functions are told apart by `resolve`. */
export interface Settings {
  readonly policies: unknown;
  readonly action: unknown;
  readonly resource: unknown;
  /** An earlier one wins. */
  readonly contexts: readonly unknown[];
  /** Each yields to the first `behind` of `contexts`, and wins over the rest. */
  readonly guardContexts: readonly { readonly source: unknown; readonly behind: number }[];
  readonly principal: unknown;
  readonly isPublic: ((name: string) => boolean) | undefined;
  readonly onDenied: ((...args: unknown[]) => unknown) | undefined;
}

/** The options that one route may set. */
export const ROUTE_OPTIONS = [
  'policies',
  'action',
  'resource',
  'context',
  'guardContext',
  'request',
  'principal',
  'onDenied',
];

export function readOptions(
  options: unknown,
  { extra = [], paths = false }: { extra?: readonly string[]; paths?: boolean } = {},
): Settings {
  checkOptionNames(options, [...ROUTE_OPTIONS, 'public', ...extra]);
  const given = withPartsOfRequest(options as Record<string, unknown>);
  const { policies, action, resource, context, guardContext, principal, onDenied } = given;
  if (typeof policies !== 'function' && !(policies instanceof PBAC))
    throw new TypeError('"policies" must be a PBAC, or a function that gives one.');
  // `action: ACTIONS.misspelt` must not fall back on the default.
  if ('action' in given && typeof action !== 'function') readActions(action);
  if ('resource' in given && typeof resource !== 'function') readResource(resource);
  if (typeof context !== 'function') readObject('context', context);
  if (typeof guardContext !== 'function') readObject('guardContext', guardContext);
  if (typeof principal !== 'function') readObject('principal', principal);
  if (onDenied !== undefined && typeof onDenied !== 'function')
    throw new TypeError('"onDenied" must be a function.');
  const contexts = context == null ? [] : [context];
  return {
    policies,
    action,
    resource,
    contexts,
    guardContexts: guardContext == null ? [] : [{ source: guardContext, behind: contexts.length }],
    principal,
    isPublic: given.public === undefined ? undefined : compilePublic(given.public, paths),
    onDenied: onDenied as Settings['onDenied'],
  };
}

/** A route's options replace the guard's, but its contexts add to the guard's. No glob opens it. */
export function readRouteOptions(shared: Settings, route: Record<string, unknown>): Settings {
  checkOptionNames(route, ROUTE_OPTIONS, 'route option');
  const { policies, action, resource, onDenied } = shared;
  const own = readOptions({
    policies,
    onDenied,
    ...(action !== undefined && { action }),
    ...(resource !== undefined && { resource }),
    ...withPartsOfRequest(route),
    principal: route.principal ?? shared.principal,
  });
  // A route's request replaces the guard's whole, since each names one record.
  const outer = shared.guardContexts.filter(
    ({ source }) => !('request' in route && takesCall(source)),
  );
  return {
    ...own,
    contexts: [...own.contexts, ...shared.contexts],
    guardContexts: [
      ...own.guardContexts,
      ...outer.map(({ source, behind }) => ({
        source,
        behind: own.contexts.length + behind,
      })),
    ],
  };
}

/** `input` is what the caller sent: see `refuseMissingValue`. */
export function resolveActions(given: unknown, call: Call, input: unknown): Pending<ActionList> {
  if (typeof given !== 'function') return readActions(given);
  return andThen(resolve(given, call), (value) => {
    const actions = readActions(value);
    for (const name of actions.names) refuseMissingValue('action', name, input);
    return actions;
  });
}

export function resolveResource(given: unknown, call: Call, input: unknown): Pending<string> {
  if (typeof given !== 'function') return given as string;
  return andThen(resolve(given, call), (value) => {
    const resource = readResource(value);
    refuseMissingValue('resource', resource, input);
    return resource;
  });
}

function readActions(value: unknown): ActionList {
  if (isAction(value)) return { names: [value], needsAll: true };
  const [entry, ...rest] = isRecord(value) ? Object.entries(value) : [];
  if (!entry || rest.length > 0 || (entry[0] !== 'all' && entry[0] !== 'any')) {
    throw new TypeError(
      `"action" must be an action, { all: […] } or { any: […] }, not ${describe(value)}.`,
    );
  }
  const names: unknown[] = Array.isArray(entry[1]) ? Array.from(entry[1]) : [];
  if (names.length === 0 || !names.every(isAction))
    throw new TypeError(`"action.${entry[0]}" must be a list of one or more actions.`);
  return { names, needsAll: entry[0] === 'all' };
}

function isAction(value: unknown): value is string {
  return typeof value === 'string' && value !== '';
}

function readResource(value: unknown): string {
  if (typeof value === 'string') return value;
  throw new TypeError(`"resource" must be a string, not ${describe(value)}.`);
}

export function readObject(name: string, value: unknown): object | undefined {
  if (isThenable(value)) throw new TypeError(`"${name}" is a promise. Give it from a function.`);
  if (value == null || isRecord(value)) return value ?? undefined;
  // The value stays out of the message, since it may be a token.
  const kind = Array.isArray(value) ? 'a list' : `a ${typeof value}`;
  throw new TypeError(`"${name}" must be an object, not ${kind}.`);
}
