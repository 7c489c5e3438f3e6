import { UNBOUND, type Binding } from '../binding.js';
import { KeyTable } from '../entries.js';
import type { StoredValues } from './read.js';

/** What a restored view has bound. It keeps the snapshot's marks, for its own `toJSON`. */
export class StoredBinding implements Binding {
  constructor(
    readonly contexts: readonly unknown[],
    readonly principal: unknown,
    readonly marks: StoredValues['marks'],
  ) {}
}

export function bindingOf({ context, principal, marks }: StoredValues): Binding {
  if (!context && principal === undefined) return UNBOUND;
  return new StoredBinding(context ? [new KeyTable(context)] : [], principal, marks);
}

/** The binding with `after` in place of `before`. What a view has bound on top of the snapshot stays. */
export function rebind(binding: Binding, before: StoredValues, after: StoredValues): Binding {
  return {
    contexts: binding.contexts.map((context) =>
      context instanceof KeyTable && context.values === before.context
        ? new KeyTable(after.context!)
        : context,
    ),
    principal: binding.principal === before.principal ? after.principal : binding.principal,
  };
}
