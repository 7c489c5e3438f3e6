// What a browser downloads for an entry point, with all its exports: minified and gzipped.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const BUDGETS = { client: 24_000, index: 48_000, editor: 280_000 };

for (const [name, budget] of Object.entries(BUDGETS)) {
  // The build fails if the entry point imports a module that only Node has.
  const { outputFiles } = await build({
    entryPoints: [`dist/esm/${name}.js`],
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  const bytes = gzipSync(outputFiles[0].contents, { level: 9 }).length;
  console.log(`${name}: ${bytes} of ${budget} bytes`);
  if (bytes > budget) process.exitCode = 1;
}
