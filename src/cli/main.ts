#!/usr/bin/env node
import { run } from './run.js';

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough. The exit code must still give the answer.
    if (error.code === 'EPIPE') return;
    process.exitCode = 2;
    if (stream === process.stdout) console.error(`pbac: Cannot write: ${error.message}`);
  });
}

void run(process.argv.slice(2)).then((code) => (process.exitCode ??= code));
