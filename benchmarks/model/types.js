// Times tsc on a project with a model of 50 resource types, beside the same project without the model.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { figure, machine, median, table, timed } from '../support/measure.js';
import { projectOf } from './typed-project.js';

const RESOURCES = 50;
const ROUNDS = 5;
const MOST_ADDED_SECONDS = 2;

const PROJECTS = {
  'Without a model': {},
  [`With a model of ${RESOURCES} resource types`]: { definesModel: true },
  'The same, with 150 statements and 300 calls checked against it': {
    definesModel: true,
    usesModel: true,
  },
};

const require = createRequire(import.meta.url);
const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: 'NodeNext',
  target: 'ES2022',
  types: [],
};

function compile(folder) {
  const command = [require.resolve('typescript/bin/tsc'), '-p', folder, '--extendedDiagnostics'];
  const [output, time] = timed(() => execFileSync(process.execPath, command, { encoding: 'utf8' }));
  const count = (name) => Number(new RegExp(`^${name}:\\s+(\\d+)`, 'm').exec(output)[1]);
  return { seconds: time / 1000, types: count('Types'), instantiations: count('Instantiations') };
}

const scratch = join(import.meta.dirname, '.scratch');
mkdirSync(scratch, { recursive: true });
const folders = Object.values(PROJECTS).map((parts) => {
  const folder = mkdtempSync(join(scratch, 'project-'));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  writeFileSync(join(folder, 'app.ts'), projectOf(RESOURCES, parts));
  return folder;
});

try {
  // The projects take turns, so that a busy moment slows both.
  const rounds = Array.from({ length: ROUNDS }, () => folders.map(compile));
  const seconds = folders.map((_, at) => median(rounds.map((round) => round[at].seconds)));
  const rows = Object.keys(PROJECTS).map((name, at) => {
    const { types, instantiations } = rounds[0][at];
    return [name, `${figure(seconds[at])} s`, figure(types), figure(instantiations)];
  });
  const [added, addedWithUses] = seconds.slice(1).map((time) => time - seconds[0]);
  console.log(`${machine()}, TypeScript ${require('typescript/package.json').version}\n`);
  console.log(table(['Project', 'tsc', 'Types', 'Instantiations'], rows));
  console.log(`\nThe model adds ${figure(added)} s, and must add under ${MOST_ADDED_SECONDS} s.`);
  console.log(`With its uses, it adds ${figure(addedWithUses)} s.`);
  if (added >= MOST_ADDED_SECONDS) process.exitCode = 1;
} finally {
  for (const folder of folders) rmSync(folder, { recursive: true });
}
