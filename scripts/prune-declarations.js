import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

/** Removes the declaration files that no entry point leads to. Each small file takes a whole block on disk. */
export function pruneDeclarations(folder, sources) {
  const declarationOf = (file) => file.replace(/\.[jt]s$/, '.d.ts');
  const needed = new Set(sources.map((source) => join(folder, declarationOf(source))));
  for (const file of needed) {
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles)
      if (fileName.startsWith('.')) needed.add(join(dirname(file), declarationOf(fileName)));
  }
  // A folder comes before its contents, so in reverse it is met once they are gone.
  for (const name of readdirSync(folder, { recursive: true }).sort().reverse()) {
    const path = join(folder, name);
    const isUnused = name.endsWith('.d.ts') ? !needed.has(path) : readdirSync(path).length === 0;
    if (isUnused) rmSync(path, { recursive: true });
  }
}
