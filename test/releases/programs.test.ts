// Each program here compiled against the release that names it, and must compile against this build.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ENTRY_POINTS, specifierOf } from '../../scripts/entry-points.js';
import { ROOT } from '../support/doc-examples.js';

const PROGRAMS = join(ROOT, 'test/releases');
const BUILT_PACKAGE = process.env.BUILT_PACKAGE || ROOT;
const SETTINGS = {
  strict: true,
  noUncheckedIndexedAccess: true,
  exactOptionalPropertyTypes: true,
  experimentalDecorators: true,
  // With this, the compiler must be able to name the type of each thing that a program exports.
  declaration: true,
  skipLibCheck: true,
  module: 'nodenext',
  target: 'es2022',
  types: ['node'],
};
const files = readdirSync(PROGRAMS).filter((name) => name.endsWith('.mts'));
let app;

// The package is copied, so that a program reaches only what an installed copy exports. The folder
// lies within the checkout, where the frameworks' types are found.
beforeAll(() => {
  mkdirSync(join(ROOT, 'test/.scratch'), { recursive: true });
  app = mkdtempSync(join(ROOT, 'test/.scratch/programs-'));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  for (const name of ['package.json', 'dist'])
    cpSync(join(BUILT_PACKAGE, name), join(app, 'node_modules/pbac-engine', name), {
      recursive: true,
    });
});
afterAll(() => rmSync(app, { recursive: true }));

test.each(files)('%s compiles', (name) => {
  const file = join(app, name);
  cpSync(join(PROGRAMS, name), file);
  const { options } = ts.convertCompilerOptionsFromJson(SETTINGS, app);
  const host = { ...ts.createCompilerHost(options), getCurrentDirectory: () => app };
  const program = ts.createProgram([file], options, host);
  const faults = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});

test('this release has a program, which imports every entry point', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const { importedFiles } = ts.preProcessFile(
    readFileSync(join(PROGRAMS, `${version}.mts`), 'utf8'),
  );
  expect(importedFiles.map(({ fileName }) => fileName)).toEqual(
    expect.arrayContaining(Object.keys(ENTRY_POINTS).map(specifierOf)),
  );
});
