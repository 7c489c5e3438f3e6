import { lstat, realpath, stat } from 'node:fs/promises';
import { resolve, sep } from 'node:path';
import { quote } from '../policy/wording.js';
import { cannotRead, FileError } from './file-error.js';
import type { FoundFile } from './read-file.js';

/**
 * The files that the patterns lead to: pattern by pattern, in name order, each once. Whatever is
 * asked for and missing is an error, since it may have held a Deny.
 */
export async function findFiles(patterns: readonly string[], cwd: string): Promise<FoundFile[]> {
  const wanted: string[] = [];
  const unwanted: string[] = [];
  for (const given of patterns) {
    const pattern = given.replaceAll(sep, '/');
    if (!pattern.startsWith('!') || (await exists(pattern, cwd))) wanted.push(pattern);
    else if (pattern[1] !== '(') unwanted.push(pattern.slice(1));
    else
      throw new TypeError(
        `${quote(given)} could find files or leave them out. Start it with "./!(" or with "!./(".`,
      );
  }
  const isExcluded = unwanted.length > 0 ? (await globs()).excluder(unwanted, cwd) : () => false;

  const files = new Map<string, FoundFile>();
  for (const pattern of wanted) {
    for (const name of await expand(pattern, cwd, isExcluded)) {
      const path = resolve(cwd, name);
      // A pipe, as in `<(command)`, has no real path.
      const identity = await realpath(path).catch(() => path);
      if (!files.has(identity)) files.set(identity, { name, path });
    }
  }
  if (files.size === 0) throw noMatch(patterns.join('", "'), cwd);
  return [...files.values()];
}

const globs = () => import('./glob.js');

async function expand(
  pattern: string,
  cwd: string,
  isExcluded: (name: string) => boolean,
): Promise<string[]> {
  const [base, rest] = await splitAtGlob(pattern, cwd);
  if (rest === '') {
    const stats = await stat(resolve(cwd, base)).catch(cannotRead(base));
    if (isExcluded(base)) return [];
    if (!stats.isDirectory()) return [base];
  }
  const names = await (await globs()).walk(base, rest, cwd, isExcluded);
  if (names.length === 0) throw noMatch(pattern, cwd);
  return names.sort();
}

/** The part that exists as it is written is no glob, though it be `app (old)/[id]`. */
async function splitAtGlob(pattern: string, cwd: string): Promise<[base: string, rest: string]> {
  if (!/[*?[{(\\]/.test(pattern)) return [pattern, ''];
  let base = '';
  for (const step of pattern.split(/(?<=\/)/)) {
    // A file that is named `*.json` must not hide its neighbours.
    if (/[*?]/.test(step) || !(await exists(base + step, cwd))) break;
    base += step;
  }
  return [base, pattern.slice(base.length)];
}

function exists(name: string, cwd: string): Promise<boolean> {
  return lstat(resolve(cwd, name)).then(
    () => true,
    () => false,
  );
}

function noMatch(pattern: string, cwd: string): FileError {
  return new FileError(`No file matches "${pattern}" (from ${resolve(cwd)}).`, 'ENOENT');
}
