import type { Entries } from '../engine/entries.js';
import { LazyContext } from '../engine/lazy-context.js';
import { hasProperty, propertyNames } from '../engine/properties.js';
import type { Context } from '../engine/request.js';

/** A guard's context as `onDecision` sees it: each lazy entry that has loaded shows its result. */
export function auditedContext(context: unknown): Context | undefined {
  if (!(context instanceof LazyContext)) return context as Context | undefined;
  const source = context.source as Entries;
  const shown: Record<string, unknown> = {};
  for (const name of propertyNames(source)) {
    if (name === '__proto__' || !hasProperty(source, name)) continue;
    const result = context.resultOf(name);
    if (result !== undefined) shown[name] = result;
    // A getter runs only if the hook reads it.
    else
      Object.defineProperty(shown, name, {
        get: () => source[name],
        enumerable: Object.hasOwn(source, name),
      });
  }
  return shown;
}
