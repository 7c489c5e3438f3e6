import { isRecord, isThenable } from '../../conditions/values.js';
import type { Context } from '../engine/request.js';
import { PBAC } from '../pbac.js';
import { checkOptionNames } from '../policy/options.js';
import { describe } from '../policy/wording.js';
import { adopt, andThen, type MaybeAsync, type Pending } from './maybe-async.js';
import { compilePublic } from './public-globs.js';

/** One action, or several of which all, or at least one, must be allowed. */
export type Actions =
  | string
  | { readonly all: readonly string[]; readonly any?: never }
  | { readonly any: readonly string[]; readonly all?: never };

/** A value, or a function that gives it for each call and may be async. */
export type Given<Args extends unknown[], Value, Missing = never> =
  Value | ((...args: Args) => MaybeAsync<Value | Missing>);

/** What every guard takes. `Args` are the arguments of its callbacks. */
export interface CommonOptions<Args extends unknown[], TargetArgs extends unknown[] = Args> {
  /** The caller's engine. A function gives a falsy value for an unknown caller. */
  readonly policies: Given<Args, PBAC, undefined | null | false | '' | 0>;
  readonly action?: Given<TargetArgs, Actions>;
  readonly resource?: Given<TargetArgs, string>;
  /** A top-level function or promise in it is lazy: it runs at most once, and only if needed. */
  readonly context?: Given<Args, Context, undefined | null> | undefined;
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
  readonly principal: unknown;
  readonly isPublic: ((name: string) => boolean) | undefined;
  readonly onDenied: ((...args: unknown[]) => unknown) | undefined;
}

const OPTIONS = ['policies', 'action', 'resource', 'context', 'principal', 'public', 'onDenied'];

export function readOptions(
  options: unknown,
  { extra = [], paths = false }: { extra?: readonly string[]; paths?: boolean } = {},
): Settings {
  checkOptionNames(options, [...OPTIONS, ...extra]);
  const given = options as Record<string, unknown>;
  const { policies, action, resource, context, principal, onDenied } = given;
  if (typeof policies !== 'function' && !(policies instanceof PBAC))
    throw new TypeError('"policies" must be a PBAC, or a function that gives one.');
  // `action: ACTIONS.misspelt` must not fall back on the default.
  if ('action' in given && typeof action !== 'function') readActions(action);
  if ('resource' in given && typeof resource !== 'function') readResource(resource);
  if (typeof context !== 'function') readObject('context', context);
  if (typeof principal !== 'function') readObject('principal', principal);
  if (onDenied !== undefined && typeof onDenied !== 'function')
    throw new TypeError('"onDenied" must be a function.');
  return {
    policies,
    action,
    resource,
    contexts: context == null ? [] : [context],
    principal,
    isPublic: given.public === undefined ? undefined : compilePublic(given.public, paths),
    onDenied: onDenied as Settings['onDenied'],
  };
}

/** A callback's arguments, and the `this` of a guarded method. */
export interface Call {
  readonly args: readonly unknown[];
  readonly self?: unknown;
}

export function resolve(given: unknown, { args, self }: Call): unknown {
  return typeof given === 'function' ? adopt(Reflect.apply(given, self, args)) : given;
}

export function resolveActions(given: unknown, call: Call): Pending<ActionList> {
  return andThen(resolve(given, call), readActions);
}

export function resolveResource(given: unknown, call: Call): Pending<string> {
  return andThen(resolve(given, call), readResource);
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
