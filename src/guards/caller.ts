import type { Binding } from '../engine/binding.js';
import { LazyContext, loadable } from '../engine/lazy-context.js';
import { BoundEngine } from '../bound-engine.js';
import { narrowLike } from '../narrow.js';
import { PBAC, boundEngineOf } from '../pbac.js';
import type { Facts, Transport } from './facts.js';
import { andThen, inTurn, type Pending } from './maybe-async.js';
import { readObject, type Settings } from './options.js';
import { resolve, type Call } from './resolve.js';

/** What one `context` option gave for one request. */
interface Layer {
  readonly source: unknown;
  readonly context: unknown;
}

/** A binding that remembers what guards gave it, for the next guard on the same request. */
export class GuardBinding implements Binding {
  constructor(
    readonly contexts: readonly unknown[],
    readonly principal: unknown,
    readonly layers: readonly Layer[],
    readonly givenPrincipal: unknown,
    readonly transport: Transport,
    /** Those of the contexts that came with the caller's engine, and not from a guard's options. */
    readonly ofView: readonly unknown[],
  ) {}

  withContexts(contexts: readonly unknown[]): GuardBinding {
    return new GuardBinding(
      contexts,
      this.principal,
      this.layers,
      this.givenPrincipal,
      this.transport,
      this.ofView,
    );
  }
}

const NONE: readonly never[] = [];

// It is a view, so nothing can be added to it.
const NO_ACCESS = new PBAC([]).with({});

/** What a public handler gets: what an earlier guard bound, or else an engine that allows nothing. */
export function unchecked(previous?: unknown): PBAC {
  return previous instanceof PBAC ? (previous as PBAC) : NO_ACCESS;
}

/**
 * The caller's engine with everything bound, or `undefined` for an unknown caller. What the engine
 * had bound wins, then the facts, then this guard's context, then that of the `previous` guard.
 */
export function identify(
  settings: Settings,
  call: Call,
  facts: Facts,
  previous?: unknown,
): Pending<BoundEngine | undefined> {
  return andThen(resolve(settings.policies, call), (pbac) => {
    if (!pbac) return undefined;
    if (!(pbac instanceof PBAC))
      throw new TypeError('"policies" must give a PBAC, or nothing for an unknown caller.');
    const given = boundEngineOf(pbac as PBAC);
    // An API key that an earlier guard has limited must not regain its user's rights at this one.
    const earlier = previous instanceof PBAC ? boundEngineOf(previous as PBAC) : undefined;
    const { engine, binding } = earlier ? narrowLike(given, earlier) : given;
    const own = binding.contexts.length > 0 ? binding.contexts.map(loadable) : NONE;
    const before = guardBindingOf(previous);
    const earlierLayers = before?.layers ?? NONE;
    // Those boundaries may read values that were bound with them, such as the key's folder.
    const kept = earlier?.engine.narrowedBy ? earlier.binding : undefined;
    const carried = kept ? (before?.ofView ?? kept.contexts.map(loadable)) : NONE;
    const bind = (principal: unknown, layers: readonly Layer[]) => {
      const transport = { req: facts };
      const bound: unknown[] = own.length > 0 ? [...own, transport] : [transport];
      if (kept) bound.push(...carried);
      for (const { context } of layers) if (context) bound.push(context);
      return new BoundEngine(
        engine,
        new GuardBinding(
          bound,
          binding.principal ?? principal ?? kept?.principal,
          layers,
          principal,
          transport,
          kept ? [...own, ...carried] : own,
        ),
      );
    };
    if (settings.principal === undefined && settings.contexts.length === 0)
      return bind(before?.givenPrincipal, earlierLayers);
    return andThen(resolve(settings.principal, call), (value) => {
      const principal =
        settings.principal === undefined ? before?.givenPrincipal : readObject('principal', value);
      if (value != null && binding.principal !== undefined && !wasGivenByGuard(binding))
        throw new TypeError(
          'The engine from "policies" has a principal bound, so the guard\'s "principal" would be ignored. Pass such facts in "context".',
        );
      return andThen(layersFor(settings, call, earlierLayers), (layers) => bind(principal, layers));
    });
  });
}

function layersFor(
  { contexts }: Settings,
  call: Call,
  before: readonly Layer[],
): Pending<readonly Layer[]> {
  const layerOf = (source: unknown) =>
    andThen(resolve(source, call), (value): Layer => {
      const earlier = before.find((layer) => layer.source === source)?.context;
      const context = loadable(readObject('context', value));
      // The earlier guard may have run before routing or sign-in, so only what it found counts.
      if (context instanceof LazyContext && earlier instanceof LazyContext)
        context.adoptResults(earlier);
      return { source, context };
    });
  const layers = inTurn(contexts, layerOf);
  if (before.length === 0) return layers;
  return andThen(layers, (own) => [
    ...own,
    ...before.filter((old) => !contexts.includes(old.source)),
  ]);
}

/** Stacked guards may share their options, and hand each other the engine. */
function wasGivenByGuard(binding: Binding): boolean {
  return binding instanceof GuardBinding && binding.givenPrincipal === binding.principal;
}

function guardBindingOf(pbac: unknown): GuardBinding | undefined {
  const binding = pbac instanceof PBAC ? boundEngineOf(pbac as PBAC).binding : undefined;
  return binding instanceof GuardBinding ? binding : undefined;
}

/** The same state with one more context, which wins over all others. */
export function withFirst({ engine, binding }: BoundEngine, context: unknown): BoundEngine {
  return new BoundEngine(
    engine,
    (binding as GuardBinding).withContexts([context, ...binding.contexts]),
  );
}

/** The caller with `guardContext` bound. It yields to the `context` beside it, and no outer one. */
export function withGuardContext(
  { engine, binding }: BoundEngine,
  { guardContexts }: Settings,
  call: Call,
): Pending<BoundEngine> {
  const { contexts, layers } = binding as GuardBinding;
  const load = ({ source }: { source: unknown }) =>
    andThen(resolve(source, call), (value) => loadable(readObject('guardContext', value)));
  return andThen(inTurn(guardContexts, load), (loaded) => {
    const all = [...contexts];
    guardContexts.forEach(({ behind }, position) => {
      // The layers that are not empty are the last of the contexts.
      const outer = layers.slice(behind).filter(({ context }) => context).length;
      if (loaded[position]) all.splice(all.length - outer, 0, loaded[position]);
    });
    return new BoundEngine(engine, (binding as GuardBinding).withContexts(all));
  });
}
