import type { Explanation } from './explanation.js';
import { summarize } from './format-explanation.js';

/**
 * Reads as `Status`, so that it fits a framework's union of status codes, and yet lets a subclass
 * declare any other number. The condition always holds. While the compiler checks a subclass it
 * leaves the condition open, and accepts what the setter accepts.
 */
type Overridable<This, Status extends number> = ([This] extends [Error]
  ? { status: Status }
  : { get status(): Status; set status(value: number) })['status'];

// Unlike the members of a class, those of an interface may be overridden by a getter.
/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- The constructor sets them. */
export interface RefusalError<Status extends number = number> {
  readonly status: Overridable<this, Status>;
  readonly statusCode: Overridable<this, Status>;
}

/** An error that web frameworks answer with its status, in place of a 500. */
export class RefusalError<Status extends number = number> extends Error {
  constructor(status: Status, message?: string, options?: { cause?: unknown }) {
    super(message, options);
    // Without `expose`, Nest would send the message.
    for (const [name, value] of Object.entries({ status, statusCode: status, expose: false })) {
      // A subclass may have a getter of this name, which an assignment would make throw.
      Reflect.set(this, name, value);
    }
  }

  /** @internal Hono asks an error for this. */
  getResponse(): Response {
    return new Response(null, { status: this.status });
  }
}

/** Its message names the action and the resource, and never a context value or a statement. */
export class AccessDeniedError extends RefusalError<403> {
  override readonly name = 'AccessDeniedError';
  declare readonly explanation: Explanation;

  constructor(explanation: Explanation) {
    super(403, summarize(explanation));
    // Not enumerable, so that sending the error as JSON does not show the policies to the caller.
    Object.defineProperty(this, 'explanation', { value: explanation });
  }
}
