import { PROBLEM_TYPE } from '../guards/denial.js';
import { DirectoryError, type DirectoryErrorCode } from '../roles/directory-error.js';
import { OutOfWork } from '../roles/work.js';
import { PolicyError } from '../validate/policy-error.js';
import type { ProblemBody } from './wire.js';

/** Each `code`, with its status and title. */
export const PROBLEMS = {
  'bad-request': [400, 'Bad Request'],
  'not-signed-in': [401, 'Unauthorized'],
  denied: [403, 'Forbidden'],
  'cross-site': [403, 'Forbidden'],
  shared: [403, 'Forbidden'],
  'not-found': [404, 'Not Found'],
  'method-not-allowed': [405, 'Method Not Allowed'],
  conflict: [409, 'Conflict'],
  'in-use': [409, 'Conflict'],
  'lock-out': [409, 'Conflict'],
  stale: [412, 'Precondition Failed'],
  'too-large': [413, 'Content Too Large'],
  'unsupported-body': [415, 'Unsupported Media Type'],
  'invalid-policy': [422, 'Unprocessable Content'],
  'unknown-name': [422, 'Unprocessable Content'],
  cycle: [422, 'Unprocessable Content'],
  'limit-exceeded': [422, 'Unprocessable Content'],
  failed: [500, 'Internal Server Error'],
  unavailable: [503, 'Service Unavailable'],
} as const;

type ProblemCode = keyof typeof PROBLEMS;

/** A refusal whose words are safe to show to the caller. */
export class Problem extends Error {
  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly members: Pick<ProblemBody, 'diagnostics' | 'current'> = {},
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(detail);
  }

  get status(): number {
    return PROBLEMS[this.code][0];
  }

  /** In the format of RFC 9457. */
  toResponse(): Response {
    const { code, status, message: detail } = this;
    const body = { type: 'about:blank', title: PROBLEMS[code][1], status, code, detail };
    return Response.json(
      { ...body, ...this.members },
      { status, headers: { ...this.headers, 'content-type': PROBLEM_TYPE } },
    );
  }
}

/** Without a detail, the directory's own message is shown. The others may name what the caller may not see. */
const FROM_DIRECTORY: Partial<Record<DirectoryErrorCode, readonly [ProblemCode, string?]>> = {
  'not-found': ['unknown-name'],
  cycle: ['cycle'],
  'limit-exceeded': ['limit-exceeded'],
  'in-use': ['in-use', 'It is still in use. Take it from its users and roles first.'],
  'hides-deny': ['shared', 'This would drop a Deny of the shared item of the same name.'],
  conflict: ['conflict', 'Another change came between. Try again.'],
  unavailable: ['unavailable', 'The store did not answer. A change may still take effect.'],
};

export function toProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof OutOfWork)
    return new Problem('limit-exceeded', 'The policies are too costly to check for this request.');
  if (error instanceof PolicyError) {
    const { diagnostics } = error;
    return new Problem('invalid-policy', 'The policy was refused.', { diagnostics });
  }
  const known = error instanceof DirectoryError && FROM_DIRECTORY[error.code];
  return known
    ? new Problem(known[0], known[1] ?? error.message)
    : new Problem('failed', 'Something went wrong on the server.');
}

/** Runs a check of the caller's input. Elsewhere, a `TypeError` is our own fault and is not shown. */
export function checked<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    const isBadInput = error instanceof TypeError || error instanceof URIError;
    throw isBadInput ? new Problem('bad-request', error.message) : error;
  }
}
