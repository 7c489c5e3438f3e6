import type { Conditions } from '../../conditions/registry.js';
import type { RegisteredAction } from '../engine/registered-action.js';
import type { AccessRequest, Context } from '../engine/request.js';
import type { Snapshot } from '../engine/snapshot/format.js';
import { readFlag, refuseUnknownNames } from '../policy/options.js';
import { quote } from '../policy/wording.js';
import { readAliases, type Aliases } from './aliases.js';
import { evaluateExpression } from './expression.js';
import { pins } from './pins.js';
import { isAllowed, restorerFor, type Restored } from './restore.js';

const JOINED = / [&|] /;

export interface ClientOptions {
  /** Named expressions, which `check` takes as `@name`. */
  readonly aliases?: Aliases | undefined;
  /** The custom operators that the policies use, as on the server. */
  readonly conditions?: Conditions | undefined;
  /** Resources are the paths of URLs, and are judged as an HTTP guard judges them. */
  readonly paths?: boolean | undefined;
  /** Says what the server would ask about a record, so that one can stand in place of a resource. */
  record?(this: void, record: object, action: string): RecordRequest;
}

interface RecordRequest {
  readonly resource?: string | undefined;
  readonly context?: Context | undefined;
}

/** A resource, or a record for the option `record`. */
export type Subject = string | object;

/** One of the actions, or an expression, whose words the compiler does not check. */
export type Expression<Action extends string> =
  Action | `${string}${'&' | '|' | '!' | '@' | '(' | "'"}${string}`;

/** Decides what to show. Its methods need no `this`, so they can be passed around. */
export interface Client<Action extends string = RegisteredAction> {
  /** Whether it has a snapshot. Without one, everything is denied. */
  readonly ready: boolean;
  /** Whether the server's `evaluate` would allow this request. */
  can(action: Action, resource?: Subject, context?: Context, field?: string): boolean;
  cannot(action: Action, resource?: Subject, context?: Context, field?: string): boolean;
  /**
   * Joins actions and aliases with `&`, `|`, `!` and brackets.
   *
   * @throws {SyntaxError} with the position of the fault.
   * @example
   * client.check('doc:read & (doc:edit | @sharer)', 'doc/1');
   */
  check(
    expression: Expression<RegisteredAction>,
    resource?: Subject,
    context?: Context,
    field?: string,
  ): boolean;
  /**
   * Replaces the snapshot and tells the subscribers. `undefined` or `null` signs the user out.
   * So does a snapshot that is refused, before its error is thrown.
   */
  update(snapshot: Snapshot | string | null | undefined): void;
  /** Calls the listener after each `update`, until the returned function is called. */
  subscribe(listener: () => void): () => void;
}

/** What `createClient` gives. A stand-in for it in a test needs only the members of `Client`. */
export interface FullClient<Action extends string = RegisteredAction> extends Client<Action> {
  /** Like `can`, for a whole request, such as one from `model.request`. */
  evaluate(request: AccessRequest<Action>): boolean;
  /** Those of `actions` that `can` allows. */
  allowedActions<Asked extends Action>(
    actions: readonly Asked[],
    resource?: Subject,
    context?: Context,
    field?: string,
  ): Asked[];
}

/**
 * Makes a client from the server's `pbac.toJSON()`. Its answers are for display: the server must
 * still enforce.
 *
 * @example
 * const client = createClient(snapshot, { aliases: { writer: 'doc:edit | doc:create' } });
 * client.can('doc:read', 'doc/1');
 * client.check('doc:read & !@writer', 'doc/1');
 */
export function createClient<Action extends string = RegisteredAction>(
  snapshot?: Snapshot | string | null,
  options: ClientOptions = {},
): FullClient<Action> {
  refuseUnknownNames(options, ['aliases', 'conditions', 'paths', 'record'], 'option');
  const { record } = options;
  const aliases = readAliases(options.aliases ?? {});
  const restore = restorerFor(options.conditions, readFlag(options.paths, 'paths'));
  const subscriptions = new Set<{ listener: () => void }>();
  let current: Restored | undefined;

  function allows(
    restored: Restored | undefined,
    action: string,
    subject?: Subject,
    context?: Context,
    field?: string,
  ): boolean {
    if (!restored) return false;
    let resource = subject as string | undefined;
    if (record && subject && typeof subject === 'object') {
      const about = record(subject, action);
      resource = about.resource;
      context = context ? { ...context, ...about.context } : about.context;
    }
    return isAllowed(restored, { action, resource, context, field });
  }

  const checkOn =
    (restored: Restored | undefined): Client['check'] =>
    (expression, resource, context, field) =>
      evaluateExpression(expression, aliases, (action) =>
        allows(restored, action, resource, context, field),
      ) && !!restored;

  function notify(): void {
    for (const subscription of [...subscriptions]) {
      const { listener } = subscription;
      try {
        if (subscriptions.has(subscription)) listener();
      } catch (error) {
        // The other subscribers must still hear that grants have gone.
        console.error('pbac-engine: a subscriber failed.', error);
      }
    }
  }

  const client: FullClient<Action> = {
    get ready() {
      return !!current;
    },
    can(action, resource, context, field) {
      // As one action, an expression would match an Allow's wildcard and miss every Deny.
      if (JOINED.test(action) || aliases.has(action))
        throw new TypeError(`${quote(action)} is an expression. Give it to check.`);
      return allows(current, action, resource, context, field);
    },
    evaluate: (request) => !!current && isAllowed(current, request),
    cannot: (...request) => !client.can(...request),
    allowedActions: (actions, ...request) => actions.filter((one) => client.can(one, ...request)),
    check: (...request) => checkOn(current)(...request),
    update(next) {
      current = undefined;
      try {
        if (next != null) current = restore(next);
      } finally {
        notify();
      }
    },
    subscribe(listener) {
      if (typeof listener !== 'function') throw new TypeError('A listener must be a function.');
      const subscription = { listener };
      subscriptions.add(subscription);
      return () => void subscriptions.delete(subscription);
    },
  };
  pins.set(client, () => checkOn(current));
  client.update(snapshot);
  return client;
}
