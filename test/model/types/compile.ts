// Compiles the programs in `fixtures/`. A line that must fail ends in `// error: ` and a part of the
// message. Every other line must compile.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';

export const FIXTURES = join(import.meta.dirname, 'fixtures');

export const filesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name));

const SETTINGS = {
  strict: true,
  declaration: true,
  skipLibCheck: true,
  module: 'Node16',
  target: 'ES2022',
  lib: ['ES2022', 'DOM'],
  types: [],
};

/** Gives, by each file's name, its lines that have an error or expect one. */
export function compile(ts, files, settings = {}) {
  const { options } = ts.convertCompilerOptionsFromJson({ ...SETTINGS, ...settings }, '.');
  const program = ts.createProgram(files, options);
  const linesOf = (source) => {
    const diagnostics = [
      ...program.getSyntacticDiagnostics(source),
      ...program.getSemanticDiagnostics(source),
      ...program.getDeclarationDiagnostics(source),
    ];
    return source.text
      .split('\n')
      .map((code, line) => ({
        place: `${basename(source.fileName)}:${line + 1}`,
        code,
        expected: /\/\/ error: (.*)/.exec(code)?.[1],
        errors: diagnostics
          .filter(({ start }) => source.getLineAndCharacterOfPosition(start).line === line)
          .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
      }))
      .filter(({ expected, errors }) => expected !== undefined || errors.length > 0);
  };
  return new Map(files.map((file) => [basename(file), linesOf(program.getSourceFile(file))]));
}

/** Older compilers word their messages differently, so for them `compareText` is off. */
export function surprisesIn(lines, { compareText = true } = {}) {
  const isAsExpected = ({ expected, errors }) =>
    expected !== undefined &&
    (compareText ? errors.length === 1 && errors[0].includes(expected) : errors.length > 0);
  return lines
    .filter((line) => !isAsExpected(line))
    .map(
      ({ place, code, errors }) => `${place} ${code.trim()}\n${errors.join('\n') || 'No error.'}`,
    );
}
