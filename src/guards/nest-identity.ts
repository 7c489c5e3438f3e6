// Tells whether a global guard is ours. Nest builds a request-scoped guard only for a request, and
// an application may call our guard from one of its own, so it is not enough to compare the two.

/** What is read of the `InstanceWrapper` that stands for a scoped guard until Nest builds it. */
export interface ScopedGuard {
  readonly token: unknown;
  readonly scope?: unknown;
}

/** What is used of a Nest application or microservice. */
export interface Resolver {
  resolve(token: unknown, contextId: object): Promise<unknown>;
  registerRequestByContextId(request: object, contextId: object): void;
}

interface Guard {
  canActivate(context: object): unknown;
}

/**
 * Stands in for the context of a call. It has none of its methods, so a guard of another kind fails
 * as soon as it reads the call, before it can count or record anything about it.
 */
export class Probe {
  hasReachedOwnGuard = false;
}

/** The `canActivate` of each guard that `guard(options)` has made. */
export const ownGuards = new WeakSet<object>();
/** For each guard that was examined, whether it turned out to use ours. */
const examined = new WeakMap<object, boolean>();

export function isOwnGuard(guard: unknown): boolean {
  return ownGuards.has((guard as Partial<Guard> | undefined)?.canActivate ?? {});
}

/** A result of `false` proves nothing, since a wrapper may read the call before it passes it on. */
export function isKnownToUseOwnGuard(guard: unknown): boolean {
  return isOwnGuard(guard) || examined.get(guard as object) === true;
}

/** Finds out what it can for `isKnownToUseOwnGuard`. This runs the application's own code. */
export async function examineGuards(
  app: Resolver,
  guards: readonly unknown[],
  scoped: readonly ScopedGuard[],
): Promise<void> {
  const examine = async (key: unknown, build: () => unknown) => {
    if (typeof key === 'object' && key !== null && !examined.has(key))
      examined.set(key, await usesOwnGuard(build));
  };
  for (const guard of guards) await examine(guard, () => guard);
  for (const guard of scoped) await examine(guard, () => buildForEmptyRequest(app, guard));
}

function buildForEmptyRequest(app: Resolver, { token }: ScopedGuard): Promise<unknown> {
  const contextId = { id: Math.random() };
  app.registerRequestByContextId({ headers: {}, params: {}, query: {} }, contextId);
  return app.resolve(token, contextId);
}

async function usesOwnGuard(build: () => unknown): Promise<boolean> {
  const probe = new Probe();
  try {
    const guard = (await build()) as Guard;
    if (isOwnGuard(guard) || Object.values(guard).some(isOwnGuard)) return true;
    await guard.canActivate(probe);
  } catch {
    // A guard of another kind is expected to fail here, and its application must still start.
  }
  return probe.hasReachedOwnGuard;
}
