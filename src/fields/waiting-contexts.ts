import type { AccessRequest } from '../engine/request.js';

/**
 * The contexts of a page's records whose decisions wait for a lazy entry. If one context object were
 * filled anew for each record, the records that wait would be judged as the last one.
 */
export class WaitingContexts {
  readonly #entries = new Map<object, readonly unknown[]>();

  add({ context, variables }: AccessRequest): void {
    const given = context ?? variables;
    if (given && !this.#entries.has(given)) this.#entries.set(given, entriesOf(given));
  }

  refuseChange({ context, variables }: AccessRequest): void {
    const given = context ?? variables;
    const before = given && this.#entries.get(given);
    if (!before) return;
    const now = entriesOf(given);
    if (now.length !== before.length || now.some((entry, at) => !Object.is(entry, before[at])))
      throw new TypeError(
        'The context was changed while an earlier record still needed it. Give each record a new context object.',
      );
  }
}

/** A descriptor shows an entry without running its getter. */
function entriesOf(context: object): unknown[] {
  return Object.keys(context).map(
    (name): unknown => Object.getOwnPropertyDescriptor(context, name)?.value,
  );
}
