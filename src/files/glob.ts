import { readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, posix, relative, resolve, sep } from 'node:path';
import micromatch from 'micromatch';
import { cannotRead, FileError } from './file-error.js';

type Test = (name: string) => boolean;

/** One part of a glob: a plain name, a test of names, or any number of folders. */
type Step = string | Test | typeof ANY_FOLDERS;

const ANY_FOLDERS = Symbol('**');
const isVisible: Test = (name) => !name.startsWith('.');
const FOLDER_STEPS: Step[] = [
  ANY_FOLDERS,
  (name) => isVisible(name) && /\.(?:jsonc?|ya?ml)$/i.test(name),
];

/** The files beneath `base` that match the glob; without one, its JSON and YAML files. */
export async function walk(
  base: string,
  glob: string,
  cwd: string,
  isExcluded: Test,
): Promise<string[]> {
  const alternatives =
    glob === ''
      ? [FOLDER_STEPS]
      : micromatch.braces(glob, { expand: true, keepEscaping: true }).map(toSteps);
  const found: string[] = [];
  for (const steps of alternatives) await new Walk(steps, cwd, isExcluded, found).visit(base, 0);
  return found;
}

/** Whether a file or folder matches one of the globs, or lies beneath a folder that does. */
export function excluder(globs: readonly string[], cwd: string): Test {
  const tests = globs.map((given): Test => {
    const glob = posix.normalize(given).replace(/\/$/, '');
    const matches = micromatch.matcher(`${glob}{,/**}`, { dot: true, nonegate: true });
    return (name) => {
      const path = resolve(cwd, name);
      const seen = (isAbsolute(glob) ? path : relative(cwd, path)).replaceAll(sep, '/');
      const subject = glob.startsWith('**') ? seen.replace(/^(?:\.\.\/)+/, '') : seen;
      return `${subject}/`.startsWith(`${glob}/`) || matches(subject);
    };
  });
  return (name) => tests.some((test) => test(name));
}

function toSteps(glob: string): Step[] {
  const parts = glob.split('/').filter((part, index) => part !== '' || index === 0);
  if (parts.at(-1) === '**') parts.push('*');
  return parts.map((part) => {
    if (part === '**') return ANY_FOLDERS;
    if (!/[*?[\\]|[@!+]\(|\(.*\|/.test(part)) return part || '/';
    // micromatch reads `(1)` as a group, where a file's name is meant.
    const plain = part.replace(/(?<![*?@!+\\])\(([^()|]*)\)/g, '\\($1\\)');
    const pattern = new RegExp(micromatch.makeRe(plain, { nonegate: true, posix: true }), 's');
    return (name) => (isVisible(name) || !isVisible(part)) && (name === part || pattern.test(name));
  });
}

/** Goes step by step, so that it opens no folder that the glob cannot match. */
class Walk {
  readonly #seen = new Set<string>();

  constructor(
    private readonly steps: readonly Step[],
    private readonly cwd: string,
    private readonly isExcluded: Test,
    private readonly found: string[],
  ) {}

  /** A plain name must exist until a wildcard has matched, as in `{allow,deny}/*.json`. */
  async visit(name: string, position: number, isRequired = true): Promise<void> {
    if (this.isExcluded(name)) return;
    const path = resolve(this.cwd, name);
    const stats = await stat(path).catch(cannotRead(name));
    const step = this.steps[position];
    if (step === undefined) {
      if (stats.isFile()) this.found.push(name);
      else if (!stats.isDirectory())
        throw new FileError(`Cannot read "${name}": it is not a regular file.`, 'EINVAL');
      else if (isRequired)
        await new Walk(FOLDER_STEPS, this.cwd, this.isExcluded, this.found).visit(name, 0);
      return;
    }
    if (typeof step === 'string' && (isRequired || step === '.' || step === '..'))
      return this.visit(posix.join(name, step), position + 1, isRequired);
    if (!stats.isDirectory() || !(await this.#isNew(path, position))) return;

    if (step === ANY_FOLDERS) await this.visit(name, position + 1, false);
    const entries = await readdir(path, { withFileTypes: true }).catch(cannotRead(name || '.'));
    for (const entry of entries.sort((first, second) => (first.name < second.name ? -1 : 1))) {
      const child = posix.join(name, entry.name);
      if (step === ANY_FOLDERS) {
        if (isVisible(entry.name) && !entry.isFile()) await this.visit(child, position, false);
      } else if (typeof step === 'string' ? step === entry.name : step(entry.name)) {
        await this.visit(child, position + 1, false);
      }
    }
  }

  /** Links are followed, and so may lead to a folder again. */
  async #isNew(path: string, position: number): Promise<boolean> {
    const key = `${position} ${await realpath(path).catch(cannotRead(path))}`;
    return this.#seen.size < this.#seen.add(key).size;
  }
}
