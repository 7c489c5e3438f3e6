import { escapeInvisible } from '../policy/wording.js';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist, or is a broken link',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
  ELOOP: 'its links go round in a circle',
  ENAMETOOLONG: 'its name is too long',
};

/** A file that was asked for cannot be had. `code` is the system's, such as `ENOENT`. */
export class FileError extends Error {
  override readonly name = 'FileError';

  constructor(
    message: string,
    readonly code: string | undefined,
    options?: ErrorOptions,
  ) {
    super(escapeInvisible(message), options);
  }
}

/** A rejection handler that names the file and the cause. */
export function cannotRead(name: string): (cause: NodeJS.ErrnoException) => never {
  return (cause) => {
    const reason = CAUSES[cause.code ?? ''] ?? cause.message;
    throw new FileError(`Cannot read "${name}": ${reason}.`, cause.code, { cause });
  };
}
