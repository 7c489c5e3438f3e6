// Lists the methods of a Nest application that have a handler's decorator or a rule. It reads the
// same metadata as Nest's own packages, so that none of them has to be installed.
import { hasClassRule, hasOwnRule, prototypesOf, rulesOf, type Rule } from './nest-marks.js';

/** What is read of Nest's `InstanceWrapper`. */
interface Provider {
  readonly instance: unknown;
  isDependencyTreeStatic(): boolean;
}

interface NestModule {
  readonly controllers: ReadonlyMap<unknown, Provider>;
  readonly providers: ReadonlyMap<unknown, Provider>;
  /** The instances of the classes that `@UseGuards` and the like name. */
  readonly injectables: ReadonlyMap<unknown, Provider>;
}

export interface Container {
  getModules(): ReadonlyMap<unknown, NestModule>;
}

/**
 * How Nest calls a method. A `resolver` is a query, a mutation or a subscription. `none` stands for a
 * method or a provider with `@Can` that Nest does not call as a handler.
 */
export type Kind = 'route' | 'resolver' | 'field' | 'type' | 'gateway' | 'message' | 'none';

export interface Handler {
  readonly name: string;
  readonly kind: Kind;
  readonly owner: object;
  /** The function that Nest calls. */
  readonly method: object;
  /** As `rulesOf` gives them. */
  readonly rules: readonly Rule[] | undefined;
  /** The guards from `@UseGuards`, on the method and on its class. */
  readonly guards: readonly unknown[];
  /** Whether Nest builds its class for each call. If not, no request-scoped guard runs on it. */
  readonly isPerCall?: boolean;
  /** Set for a message handler that is bound to one transport only. */
  readonly transport?: unknown;
}

type Class = { readonly name: string; readonly prototype: object };
type Method = { readonly name: string };

const ROOT_TYPES: readonly unknown[] = ['Query', 'Mutation', 'Subscription'];

export function handlersOf(container: Container): Handler[] {
  return [...container.getModules().values()].flatMap((module) => [
    ...withInstances(module.controllers).flatMap((one) => handlersOn(one, module, true)),
    ...withInstances(module.providers).flatMap((one) => handlersOn(one, module, false)),
  ]);
}

/** The options of each `GraphQLModule` in the application. */
export function graphQLOptionsOf(container: Container): { fieldResolverEnhancers?: string[] }[] {
  return [...container.getModules().values()].flatMap(
    ({ providers }) => (providers.get('GqlModuleOptions')?.instance as object | undefined) ?? [],
  );
}

/** What `@UseGuards` or `@UseInterceptors` has put on the handler's class and on its method. */
export function enhancersOf(
  { owner, method }: Pick<Handler, 'owner' | 'method'>,
  key: '__guards__' | '__interceptors__',
): unknown[] {
  return [owner, method].flatMap((target) => (metadata(key, target) ?? []) as unknown[]);
}

function withInstances(providers: ReadonlyMap<unknown, Provider>): Provider[] {
  return [...providers.values()].filter(
    ({ instance }) => typeof instance === 'object' && instance !== null,
  );
}

function handlersOn(provider: Provider, module: NestModule, isController: boolean): Handler[] {
  const instance = provider.instance as object;
  const prototype = Reflect.getPrototypeOf(instance);
  const owner = prototype?.constructor as Class | undefined;
  if (!prototype || !owner?.prototype) return [];
  const handlers = [...methodsOf(prototype)].flatMap(([key, declared]) => {
    const kinds = kindsOf(key, declared, owner);
    if (kinds.length === 0 && hasOwnRule(owner, key)) kinds.push('none');
    return kinds.map((kind): Handler => {
      // For these kinds, Nest calls the copy that a constructor has bound, which has no metadata.
      const isBindable = kind === 'route' || kind === 'message';
      const method = (isBindable && methodAt(instance, key)) || declared;
      return {
        name: `${owner.name}.${key}`,
        kind,
        owner,
        method,
        rules: rulesOf(owner, declared),
        guards: enhancersOf({ owner, method }, '__guards__').map(
          (guard) => module.injectables.get(guard)?.instance ?? guard,
        ),
        isPerCall: !provider.isDependencyTreeStatic(),
        transport: metadata('microservices:transport', declared),
      };
    });
  });
  if (handlers.length > 0 || isController || !hasClassRule(owner)) return handlers;
  return [{ name: owner.name, kind: 'none', owner, method: owner, rules: undefined, guards: [] }];
}

function methodsOf(prototype: object): Map<string, Method> {
  const methods = new Map<string, Method>();
  for (const level of prototypesOf({ prototype }).toReversed()) {
    if (level === Object.prototype) continue;
    for (const key of Object.getOwnPropertyNames(level)) {
      const method = key !== 'constructor' && methodAt(level, key);
      if (method) methods.set(key, method);
    }
  }
  return methods;
}

/** It runs no getter, since a provider's getter may fail outside a request. */
function methodAt(holder: object, key: string): Method | undefined {
  const value: unknown = Object.getOwnPropertyDescriptor(holder, key)?.value;
  return typeof value === 'function' ? value : undefined;
}

function kindsOf(key: string, method: Method, owner: Class): Kind[] {
  const has = (name: string) => metadata(name, method) !== undefined;
  const kinds: Kind[] = [];
  if (has('path')) kinds.push('route');
  if (has('websockets:message_mapping')) kinds.push('gateway');
  if (has('microservices:handler_type')) kinds.push('message');
  const type =
    metadata('graphql:resolver_type', method) || metadata('graphql:resolver_type', owner);
  if (ROOT_TYPES.includes(type)) kinds.push('resolver');
  else if (has('graphql:resolve_property') || has('graphql:resolve_reference'))
    kinds.push(key === '__resolveType' ? 'type' : 'field');
  return kinds;
}

/** Nest has loaded `reflect-metadata`, which adds this function. */
function metadata(key: string, target: object): unknown {
  return (Reflect as unknown as { getMetadata(key: string, target: object): unknown }).getMetadata(
    key,
    target,
  );
}
