import { escapeInvisible, shorten } from '../policy/wording.js';
import type { Diagnostic } from './diagnostic.js';

/** A policy was refused. `diagnostics` has every fault, each with its JSON pointer. */
export class PolicyError extends Error {
  override readonly name = 'PolicyError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    const faults = diagnostics.filter(({ severity }) => severity === 'error');
    super(
      ['Invalid policy:', ...faults.map((fault) => `  ${placeOf(fault)}: ${fault.message}`)].join(
        '\n',
      ),
    );
  }
}

/** Where a diagnostic stands, in words that are safe to print. */
export function placeOf({ file, line, column, boundary, document, path }: Diagnostic): string {
  const parts = [
    [file, line, column].filter((part) => part !== undefined).join(':'),
    boundary === undefined ? '' : `boundary ${boundary}`,
    document === undefined ? '' : `document ${document}`,
    shorten(path, 300),
  ];
  return escapeInvisible(parts.filter((part) => part !== '').join(' ')) || '(top level)';
}
