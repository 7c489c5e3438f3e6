// Finds the handlers that Nest would run without the guard, and says what to change for each.
import { graphQLOptionsOf, type Container, type Handler, type Kind } from './nest-handlers.js';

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

/** The `canActivate` of each guard that `guard(options)` has made. */
export const ownGuards = new WeakSet<object>();

const OR_PUBLIC = 'To keep it open, and check its callers yourself, mark it @Public.';
const CURES: Partial<Record<Kind, string>> = {
  gateway: `Nest runs no global guard on a gateway. Put @UseGuards(theGuard) on it, which refuses its calls. ${OR_PUBLIC}`,
  message: `A microservice has only the global guards that it inherits when it is connected. Install the guard first, and give connectMicroservice { inheritAppConfig: true }, or use @UseGuards(theGuard). The guard then refuses the handler's calls. ${OR_PUBLIC}`,
  field: `Nest runs guards on a field resolver only if GraphQLModule has fieldResolverEnhancers: ['guards']. Set that, and make the guard itself global or name it in @UseGuards. It then refuses the field. ${OR_PUBLIC}`,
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

function findUnreached({
  container,
  handlers,
  globalGuards,
  microservices,
}: Application): Handler[] {
  // An application may wrap the guard in one of its own. If a route with @Can has no other guard,
  // that wrapper must be among the global ones.
  const isWrapped =
    globalGuards.length > 0 &&
    !globalGuards.some(isOwnGuard) &&
    handlers.some(({ kind, rules, guards }) => kind === 'route' && rules?.length && !guards.length);
  const isGlobal = isWrapped || globalGuards.some(isOwnGuard);
  const graphQL = graphQLOptionsOf(container);

  return handlers.filter(({ kind, rules, guards, transport }) => {
    if (kind === 'none') return true;
    const hasRule = rules !== undefined && rules.length > 0;
    // Only a global guard promises to refuse what has no mark.
    if (!hasRule && !(isGlobal && rules === undefined)) return false;
    // A wrapper may skip the guard for some calls, so a rule is never left to it.
    const hasGuard = (all: readonly unknown[]) =>
      all.some(isOwnGuard) ||
      (isWrapped && !hasRule && globalGuards.every((one) => all.includes(one)));
    switch (kind) {
      case 'gateway':
        return !hasGuard(guards);
      case 'message':
        return microservices
          .filter((server) => takes(server, transport))
          .some((server) => !hasGuard([...server.guards, ...guards]));
      case 'field':
        return graphQL.some(
          ({ fieldResolverEnhancers }) =>
            !fieldResolverEnhancers?.includes('guards') || !hasGuard([...globalGuards, ...guards]),
        );
      case 'type':
        return hasRule && graphQL.length > 0;
      // Global guards reach these. Without any, the interceptor of @Can fails their calls.
      case 'route':
      case 'resolver':
        return false;
    }
  });
}

function isOwnGuard(guard: unknown): boolean {
  return ownGuards.has((guard as { canActivate: object } | undefined)?.canActivate ?? {});
}

function takes(server: Microservice, transport: unknown): boolean {
  return (
    transport === undefined || server.transport === undefined || server.transport === transport
  );
}
