type Check = (expression: string, resource?: string, context?: object, field?: string) => boolean;

/**
 * For each client, a way to get a `check` that keeps the present snapshot through later updates.
 * Hydration needs one. It stands apart so that `/react` does not load the engine.
 */
export const pins = new WeakMap<object, () => Check>();
