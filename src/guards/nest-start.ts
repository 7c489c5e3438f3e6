// Checks each Nest application as it starts. Nest tells a guard nothing about its application, and
// it does not tell a module how a microservice was connected. So this wraps three methods of
// `@nestjs/core`, none of which runs for a request.
import { requireGuardOn } from './nest-guard-check.js';
import { handlersOf, type Container } from './nest-handlers.js';
import { examineGuards, type Resolver, type ScopedGuard } from './nest-identity.js';
import { isInDoubt, refuseUnreachedHandlers, type Microservice } from './nest-reach.js';

interface Config {
  getGlobalGuards(): readonly unknown[];
  getGlobalRequestGuards(): readonly ScopedGuard[];
}

interface NestApplication extends Resolver {
  readonly container: Container;
  readonly config: Config;
  getMicroservices(): readonly NestMicroservice[];
}

interface NestMicroservice extends Resolver {
  readonly container: Container;
  readonly applicationConfig: Config;
  readonly serverInstance?: { readonly transportId?: unknown };
}

interface Core {
  readonly NestApplication: { readonly prototype: object };
  readonly NestApplicationContext: { readonly prototype: object };
}

const watched = new Set<Core>();
/** A microservice that has not bound its handlers yet has `undefined`. */
const connected = new WeakMap<NestMicroservice, Microservice | undefined>();
let hasDecorated = false;

export function isWatchingNest(): boolean {
  return watched.size > 0;
}

/** The application may have loaded its copy of Nest after this file. One more search is enough. */
export function watchNestForDecorators(): void {
  if (!hasDecorated) watchNest();
  hasDecorated = true;
}

/** Makes every application that starts from now on pass the check. */
export function watchNest(): void {
  for (const core of copiesOfCore()) {
    if (watched.has(core)) continue;
    watched.add(core);
    checkBefore(core.NestApplication.prototype, 'init', examineAndCheck);
    wrap(core.NestApplication.prototype, 'connectMicroservice', connectChecked);
    // `NestMicroservice` lives in another package, and inherits this method.
    checkBefore(core.NestApplicationContext.prototype, 'callInitHook', async (context: object) => {
      const microservice = context as NestMicroservice;
      if (!('registerListeners' in context) || connected.has(microservice)) return;
      await examineIfInDoubt(microservice, microservice.applicationConfig);
      check(microservice.container, microservice.applicationConfig, [snapshotOf(microservice)]);
    });
  }
}

/** Under `npm link` or in a monorepo, the application's copy is not the one that this file finds. */
function copiesOfCore(): Core[] {
  try {
    const loaded = Object.keys(require.cache ?? {})
      .filter((file) => /[\\/]@nestjs[\\/]core[\\/]index\.js$/.test(file))
      .map((file) => require.cache[file]?.exports as Core | undefined)
      .filter((core): core is Core => core?.NestApplicationContext !== undefined);
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return loaded.length > 0 ? loaded : [require('@nestjs/core') as Core];
  } catch {
    // A library or a unit test may use the decorators with `@nestjs/common` alone.
    return [];
  }
}

function connectChecked(app: NestApplication, connect: () => unknown, args: unknown[]): unknown {
  // The microservice binds its handlers at once, with the interceptors that they have by then.
  requireGuardOn(handlersOf(app.container));
  const microservice = connect() as NestMicroservice;
  const options = args[1] as { deferInitialization?: boolean } | undefined;
  connected.set(microservice, options?.deferInitialization ? undefined : snapshotOf(microservice));
  // A deferred microservice binds its handlers only now.
  wrap(microservice, 'registerListeners', (_self, register) => {
    connected.set(microservice, snapshotOf(microservice));
    checkApplication(app);
    return register();
  });
  // A microservice listens before its application's `init`, if that is called at all.
  checkBefore(microservice, 'listen', () => examineAndCheck(app));
  return microservice;
}

async function examineAndCheck(app: NestApplication): Promise<void> {
  await examineIfInDoubt(app, app.config);
  checkApplication(app);
}

async function examineIfInDoubt(
  app: NestApplication | NestMicroservice,
  config: Config,
): Promise<void> {
  if (isInDoubt(handlersOf(app.container), guardsOf(config)))
    await examineGuards(app, config.getGlobalGuards(), config.getGlobalRequestGuards());
}

function checkApplication(app: NestApplication): void {
  const microservices = app.getMicroservices().flatMap((one) =>
    // One that was connected before any guard was made cannot have a guard.
    connected.has(one) ? (connected.get(one) ?? []) : { ...snapshotOf(one), guards: [] },
  );
  check(app.container, app.config, microservices);
}

function check(container: Container, config: Config, microservices: Microservice[]): void {
  const handlers = handlersOf(container);
  refuseUnreachedHandlers({ container, handlers, globalGuards: guardsOf(config), microservices });
  requireGuardOn(handlers);
}

function snapshotOf({ applicationConfig, serverInstance }: NestMicroservice): Microservice {
  return { guards: guardsOf(applicationConfig), transport: serverInstance?.transportId };
}

function guardsOf(config: Config): unknown[] {
  return [...config.getGlobalGuards(), ...config.getGlobalRequestGuards()];
}

/** For an async method, whose caller expects a failure as a rejection. */
function checkBefore<This>(
  holder: object,
  name: string,
  verify: (self: This) => Promise<void>,
): void {
  wrap(holder, name, async (self: This, proceed) => {
    await verify(self);
    return await proceed();
  });
}

/** Makes the method call `around`, which goes on to the original with `proceed`. */
function wrap<This>(
  holder: object,
  name: string,
  around: (self: This, proceed: () => unknown, args: unknown[]) => unknown,
): void {
  const methods = holder as Record<
    string,
    ((this: This, ...args: unknown[]) => unknown) | undefined
  >;
  const original = methods[name];
  if (!original)
    throw new TypeError(
      `pbac-engine/nest does not support this version of Nest, which has no ${name}().`,
    );
  methods[name] = function (...args) {
    return around(this, () => original.apply(this, args), args);
  };
}
