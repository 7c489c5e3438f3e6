import type { Explanation } from './explanation.js';
import { summarize } from './format-explanation.js';

/** Its message names the action and the resource, and never a context value or a statement. */
export class AccessDeniedError extends Error {
  override readonly name = 'AccessDeniedError';
  declare readonly explanation: Explanation;

  constructor(explanation: Explanation) {
    super(summarize(explanation));
    // Not enumerable, so that sending the error as JSON does not show the policies to the caller.
    Object.defineProperty(this, 'explanation', { value: explanation });
  }
}
