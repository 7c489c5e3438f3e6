import type { Explanation } from './explanation.js';
import { summarize } from './format-explanation.js';

/**
 * The status of a refusal. This is a type only. Unlike a plain `403`, a member of an enum fits a
 * framework's list of status codes and still lets a subclass declare its status as a `number`.
 */
export declare const enum RefusalStatus {
  Unauthenticated = 401,
  Denied = 403,
}

// Unlike the members of a class, those of an interface may be overridden by a getter.
/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- The constructor sets them. */
export interface RefusalError<Status extends number = number> {
  readonly status: Status;
  readonly statusCode: Status;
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
export class AccessDeniedError extends RefusalError<RefusalStatus.Denied> {
  override readonly name = 'AccessDeniedError';
  declare readonly explanation: Explanation;

  constructor(explanation: Explanation) {
    super(403, summarize(explanation));
    // Not enumerable, so that sending the error as JSON does not show the policies to the caller.
    Object.defineProperty(this, 'explanation', { value: explanation });
  }
}
