// Finds the handlers that Nest would run without the guard, and says what to change for each.
import { hasGuardCheck } from './nest-guard-check.js';
import { graphQLOptionsOf, type Container, type Handler, type Kind } from './nest-handlers.js';
import { isKnownToUseOwnGuard, isOwnGuard, type ScopedGuard } from './nest-identity.js';

/** A server for message handlers, with the global guards that it had when it bound them. */
export interface Microservice {
  readonly guards: readonly unknown[];
  readonly transport: unknown;
}

export interface Application {
  readonly container: Container;
  readonly handlers: readonly Handler[];
  readonly globalGuards: readonly unknown[];
  readonly microservices: readonly Microservice[];
}

/** Nest's `Scope.REQUEST`. */
const REQUEST_SCOPE = 2;

const OR_PUBLIC = 'To keep it open, and check its callers yourself, mark it @Public.';
const THE_GUARD = '@UseGuards(guard(options))';
const AS_CLASS =
  'A request-scoped guard runs only on a resolver that is listed in "providers" as a plain class.';
const CURES: Partial<Record<Kind, string>> = {
  gateway: `Nest runs no global guard on a gateway. Put ${THE_GUARD} on it, which refuses its calls. ${OR_PUBLIC}`,
  message: `A microservice has only the global guards that it inherits when it is connected. Install the guard first, and give connectMicroservice { inheritAppConfig: true }, or use ${THE_GUARD}. The guard then refuses the handler's calls. ${OR_PUBLIC}`,
  resolver: `${AS_CLASS} List it so, or put ${THE_GUARD} on it. The guard then refuses its calls. ${OR_PUBLIC}`,
  field: `Nest runs guards on a field resolver only if GraphQLModule has fieldResolverEnhancers: ['guards']. With that, the field is refused. ${AS_CLASS} ${OR_PUBLIC}`,
  type: 'Nest runs no guard on __resolveType. Mark it @Public.',
  none: 'Nest does not call this as a handler, so nothing enforces its @Can. Remove that, and use the guard from pbac-engine/handler.',
};

export function refuseUnreachedHandlers(application: Application): void {
  const unreached = findUnreached(application);
  if (unreached.length === 0) return;
  const lines = Object.entries(CURES).flatMap(([kind, cure]) => {
    const names = new Set(unreached.filter((one) => one.kind === kind).map(({ name }) => name));
    return names.size > 0 ? [`- ${[...names].join(', ')}: ${cure}`] : [];
  });
  throw new TypeError(
    ['These would run without a decision by the guard from pbac-engine/nest:', ...lines].join('\n'),
  );
}

/** Whether the start may depend on what `examineGuards` finds out about the global guards. */
export function isInDoubt(handlers: readonly Handler[], globalGuards: readonly unknown[]): boolean {
  return (
    !globalGuards.some(isOwnGuard) &&
    handlers.some(({ kind, rules }) => kind !== 'route' && rules === undefined)
  );
}

/** The global guards that are ours or call it. In doubt, these are all of them. */
function globalGuardsInCharge({ handlers, globalGuards }: Application): readonly unknown[] {
  const known = globalGuards.find(isOwnGuard) ?? globalGuards.find(isKnownToUseOwnGuard);
  if (known) return [known];
  // A mark is meant for our guard. If the handler does not name that guard, it may well be global.
  const hasLooseMark = handlers.some(({ rules, guards }) => rules && !guards.some(isOwnGuard));
  return hasLooseMark ? globalGuards : [];
}

function findUnreached(application: Application): Handler[] {
  const { container, handlers, globalGuards, microservices } = application;
  const inCharge = globalGuardsInCharge(application);
  const graphQL = graphQLOptionsOf(container);

  return handlers.filter((handler) => {
    const { kind, rules, guards, transport, isPerCall } = handler;
    if (kind === 'none') return true;
    const hasRule = rules !== undefined && rules.length > 0;
    // Only a global guard promises to refuse what has no mark.
    if (!hasRule && !(inCharge.length > 0 && rules === undefined)) return false;
    const isReachedWith = (global: readonly unknown[]) => {
      const running = global.filter((one) => isPerCall || !isRequestScoped(one));
      const all = [...running, ...guards];
      if (all.some(isOwnGuard)) return true;
      // A wrapper may skip the guard for some calls, so a rule is never left to it alone.
      if (hasRule && !hasGuardCheck(handler)) return false;
      return inCharge.length > 0 && inCharge.every((one) => all.includes(one));
    };
    switch (kind) {
      case 'gateway':
        return !isReachedWith([]);
      case 'message':
        return microservices
          .filter((server) => takes(server, transport))
          .some((server) => !isReachedWith(server.guards));
      // A field with a rule gets a last guard from `requireGuardOn`, which refuses undecided calls.
      case 'field':
        return graphQL.some(
          ({ fieldResolverEnhancers }) =>
            !fieldResolverEnhancers?.includes('guards') ||
            !(hasRule || isReachedWith(globalGuards)),
        );
      case 'type':
        return hasRule && graphQL.length > 0;
      // On these two kinds, the interceptor of @Can fails every call that the guard has not decided.
      case 'resolver':
        return !hasRule && graphQL.length > 0 && !isReachedWith(globalGuards);
      case 'route':
        return false;
    }
  });
}

function isRequestScoped(guard: unknown): boolean {
  return (guard as ScopedGuard | undefined)?.scope === REQUEST_SCOPE;
}

function takes(server: Microservice, transport: unknown): boolean {
  return (
    transport === undefined || server.transport === undefined || server.transport === transport
  );
}
