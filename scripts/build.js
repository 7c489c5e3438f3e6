// Builds dist/. Node runs one CommonJS copy for both `import` and `require`, so that `instanceof`
// holds across them. Bundlers for browsers and workers get ES modules.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, posix, relative, resolve } from 'node:path';
import { rolldown } from 'rolldown';
import './generate-shape-check.js';
import { bundleConsole } from './bundle-console.js';
import { builtInLibraries, fileNameOf, isBuiltIn, licences } from './built-in-libraries.js';
import { bundleEditor } from './bundle-editor.js';
import { ENTRY_POINTS } from './entry-points.js';
import { pruneDeclarations } from './prune-declarations.js';
import { trimIpaddr } from './trim-ipaddr.js';

const require = createRequire(import.meta.url);

function isEngine(id) {
  const file = relative('.', id).replaceAll('\\', '/');
  return /^src\/(policy\/|engine\/|validate\/|create-engine|bound-engine|narrow|prebuilt|pbac)/.test(
    file,
  );
}

function write(file, lines) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${lines.join('\n')}\n`);
}

async function bundle(input, output, plugins = []) {
  const build = await rolldown({
    input,
    plugins: [...plugins, builtInLibraries],
    resolve: { mainFields: ['module', 'main'], conditionNames: ['browser', 'import', 'default'] },
    platform: 'neutral',
    external: (id, importer) =>
      /^[\w@]/.test(id) && !id.endsWith('.ts') && !isBuiltIn(id, importer),
    transform: { target: 'es2022' },
    // 'use client' is kept, since its module stays an entry point.
    onLog: (level, log, report) => log.code !== 'MODULE_LEVEL_DIRECTIVE' && report(level, log),
  });
  return (await build.write({ ...output, comments: { jsdoc: false } })).output;
}

const withoutSchemaCompiler = {
  name: 'without-schema-compiler',
  resolveId: (id) =>
    id.endsWith('/schema-compiler.js') ? resolve('src/validate/schema-compiler.browser.ts') : null,
};

/** `dist/<name>.mjs` and its types, which pass the CommonJS exports on. */
function writeImportEntry(name, source, exported) {
  const to = (file) => `./${posix.relative(posix.dirname(name), file)}`.replace('./..', '..');
  const names = exported.filter((key) => key !== 'default');
  const types = to(`types/${source.replace(/\.ts$/, '.js')}`);
  write(`dist/${name}.mjs`, [
    ...(readFileSync(source, 'utf8').startsWith("'use client'") ? ["'use client';"] : []),
    `export { ${names.join(', ')} } from '${to(`cjs/${name}.cjs`)}';`,
    ...(name === 'index' ? ["export { PBAC as default } from './cjs/index.cjs';"] : []),
  ]);
  write(`dist/${name}.d.mts`, [
    `export * from '${types}';`,
    ...(name === 'index' ? [`export { PBAC as default } from '${types}';`] : []),
  ]);
}

/** `require('pbac-engine')` is the class, with the named exports on it, as in `pbac` 0.3.2. */
function writeRequireEntry() {
  write('dist/index.cjs', [
    "'use strict';",
    "const api = require('./cjs/index.cjs');",
    'module.exports = Object.assign(api.PBAC, api);',
  ]);
  const names = [...readFileSync(ENTRY_POINTS.index, 'utf8').matchAll(/\{([^}]+)\}/g)]
    .flatMap(([, list]) => list.split(',').map((name) => name.trim()))
    .filter((name) => /^\w+$/.test(name));
  // A namespace cannot pass on what `export type` exports, and a declaration file needs no such mark.
  const declarations = 'dist/types/src/index.d.ts';
  write(declarations, [readFileSync(declarations, 'utf8').replaceAll('export type {', 'export {')]);
  write('dist/index.d.cts', [
    "import api = require('./types/src/index.js');",
    'declare class PBAC<Action extends string = string> extends api.PBAC<Action> {}',
    'declare namespace PBAC {',
    ...names.map((name) => `  export import ${name} = api.${name};`),
    '}',
    'export = PBAC;',
  ]);
}

/** TypeScript has `NoInfer` only from 5.4 on, so a declaration file that uses it gets its own. */
function defineNoInfer() {
  for (const name of readdirSync('dist/types', { recursive: true })) {
    const file = `dist/types/${name}`;
    const text = name.endsWith('.d.ts') ? readFileSync(file, 'utf8') : '';
    if (text.includes('NoInfer<'))
      write(file, [text, 'type NoInfer<T> = [T][T extends unknown ? 0 : never];', 'export {};']);
  }
}

await bundleConsole([withoutSchemaCompiler, trimIpaddr]);
rmSync('dist', { recursive: true, force: true });
// Checking would double the time of every install from git. `npm run typecheck` does it.
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], {
  stdio: 'inherit',
});
pruneDeclarations('dist/types', Object.values(ENTRY_POINTS));
defineNoInfer();
write('dist/types/package.json', ['{ "type": "commonjs" }']);

const { editor, ...libraries } = ENTRY_POINTS;
const editorScript = await bundleEditor(editor, [withoutSchemaCompiler, trimIpaddr]);
for (const file of ['dist/esm/editor.js', 'dist/cjs/editor.cjs']) write(file, editorScript);
writeImportEntry('editor', editor, []);
const chunks = await bundle(
  { ...libraries, cli: 'src/cli/main.ts' },
  {
    dir: 'dist/cjs',
    format: 'cjs',
    exports: 'named',
    // Calls between chunks are slower, so the engine stays in one.
    codeSplitting: { groups: [{ name: 'engine', test: isEngine }] },
    externalLiveBindings: false,
    strict: true,
    entryFileNames: '[name].cjs',
    chunkFileNames: 'shared/[name]-[hash].cjs',
  },
);
await bundle(
  libraries,
  {
    dir: 'dist/esm',
    format: 'esm',
    preserveModules: true,
    preserveModulesRoot: resolve('.'),
    entryFileNames: fileNameOf,
  },
  [withoutSchemaCompiler, trimIpaddr],
);
for (const [name, source] of Object.entries(libraries))
  writeImportEntry(name, source, chunks.find(({ fileName }) => fileName === `${name}.cjs`).exports);
write('dist/LICENSES.txt', [
  'Parts of these libraries are built into this folder.\n',
  ...licences(),
]);
writeRequireEntry();
