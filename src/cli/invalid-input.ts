import type { InputFile } from '../files/read-file.js';
import type { Diagnostic } from '../validate/diagnostic.js';
import { formatDiagnostics } from '../validate/format-diagnostics.js';
import type { Style } from './terminal.js';

export interface CheckedFile extends InputFile {
  readonly diagnostics: readonly Diagnostic[];
}

/** A file has errors, so the command has no answer. */
export class InvalidInput extends Error {
  constructor(
    kind: string,
    readonly files: readonly CheckedFile[],
  ) {
    super(`Cannot go on with an invalid ${kind}.`);
  }
}

/** One block of text for each file that has diagnostics. */
export function showFaults(files: readonly CheckedFile[], { color }: Style): string[] {
  return files
    .filter(({ diagnostics }) => diagnostics.length > 0)
    .map(({ diagnostics, bytes }) => formatDiagnostics(diagnostics, bytes, { color }));
}
