import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

export const machine = () =>
  `${cpus()[0].model.trim()}, ${cpus().length} cores, Node ${process.versions.node}`;

export const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];

export const median = (values) => percentile(values, 0.5);

/** The work's result, and its milliseconds. */
export function timed(work) {
  const start = performance.now();
  return [work(), performance.now() - start];
}

export const medianTime = (work, rounds) =>
  median(Array.from({ length: rounds }, () => timed(work)[1]));

/** Runs a script in a new process, and gives the JSON that it prints. */
export function inProcess(url, args = [], flags = []) {
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] };
  return JSON.parse(
    execFileSync(process.execPath, [...flags, fileURLToPath(url), ...args], options),
  );
}

/** The same numbers on every run. */
export function seeded(seed) {
  const below = (bound) =>
    Math.floor(((seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647) * bound);
  return { below, pick: (...values) => values[below(values.length)] };
}

export function duration(nanoseconds) {
  const [unit, size] = [
    ['s', 1e9],
    ['ms', 1e6],
    ['µs', 1e3],
  ].find(([, from]) => nanoseconds >= from) ?? ['ns', 1];
  return `${figure(nanoseconds / size)} ${unit}`;
}

export const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en');

export function table(head, rows) {
  return [head, head.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}
