export type DirectoryErrorCode =
  | 'not-found'
  | 'in-use'
  | 'cycle'
  | 'conflict'
  | 'hides-deny'
  | 'limit-exceeded'
  | 'unavailable'
  | 'unreadable'
  | 'newer-format'
  | 'closed';

/** A directory refused a call, or could not answer it. `code` is stable, and messages are not. */
export class DirectoryError extends Error {
  override readonly name = 'DirectoryError';

  constructor(
    readonly code: DirectoryErrorCode,
    message: string,
    options?: { readonly cause?: unknown },
  ) {
    super(message, options);
  }
}
