import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/doc-examples.js';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const BIN = join(ROOT, MANIFEST.bin.pbac);

const ENV = { PATH: process.env.PATH, TERM: 'xterm', PBAC_NODE: process.execPath, PBAC_BIN: BIN };

/** Runs a line in bash, where `pbac` is the built command. `input` goes to standard input. */
export function shell(cwd, line, input = '') {
  const script = `pbac() { "$PBAC_NODE" "$PBAC_BIN" "$@"; }; export -f pbac; set -o pipefail; ${line}`;
  const child = spawn('bash', ['--norc', '-c', script], { cwd, env: ENV });
  const result = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (result[name] += text));
  // The command may end without reading its input.
  child.stdin.on('error', () => {}).end(input);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ code, ...result }));
  });
}
