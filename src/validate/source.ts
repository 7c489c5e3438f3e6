import type { Path } from '../policy/fault.js';
import type { Diagnostic } from './diagnostic.js';
import { toDiagnostic, type Finding } from './findings.js';

/** A value, and the way back to the text that it was read from. */
export interface Source {
  readonly value: unknown;
  /** The offset of the value at the path or of its key; failing that, of its nearest ancestor. */
  locate(path: Path, part: 'key' | 'value'): number | undefined;
}

/** The part of a source at a path. */
export function sourceAt(source: Source, path: Path): Source {
  const value = path.reduce(
    (holder, step) => (holder as Record<string | number, unknown>)[step],
    source.value,
  );
  return { value, locate: (rest, part) => source.locate([...path, ...rest], part) };
}

export const LINE_BREAK = /\r\n?|\n/;

/** Gives each finding its line and column, and puts them in the order of the text. */
export function locateFindings(
  findings: readonly Finding[],
  source: Source | undefined,
  text: string | undefined,
): Diagnostic[] {
  if (text === undefined) return findings.map(toDiagnostic);
  const offsetOf = ({ offset, code, path }: Finding) =>
    code === 'too-many-diagnostics'
      ? text.length
      : (offset ?? source?.locate(path, path.isKey ? 'key' : 'value') ?? 0);
  const positionAt = positionFinder(text);
  return findings
    .map((finding) => ({ finding, offset: offsetOf(finding) }))
    .sort((first, second) => first.offset - second.offset)
    .map(({ finding, offset }) => ({ ...toDiagnostic(finding), ...positionAt(offset) }));
}

/** The offsets must come in rising order. */
function positionFinder(text: string): (offset: number) => { line: number; column: number } {
  const breaks = new RegExp(LINE_BREAK, 'g');
  const nextLineStart = () => (breaks.test(text) ? breaks.lastIndex : Infinity);
  let line = 1;
  let lineStart = 0;
  let next = nextLineStart();
  return (offset) => {
    for (; next <= offset; next = nextLineStart()) [line, lineStart] = [line + 1, next];
    return { line, column: offset - lineStart + 1 };
  };
}
