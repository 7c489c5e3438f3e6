import micromatch from 'micromatch';
import { toArray } from '../../conditions/values.js';
import { describe } from '../policy/wording.js';

// Matching backtracks, so its time is up to the name's length to the power of the wildcards.
const LONGEST_BY_WILDCARDS = [Infinity, Infinity, 1024, 256];
// Groups and repeats backtrack without bound. A negation would make all else public.
const UNSUPPORTED = /^!|[()|]|[\]}]\+/;

/** A test for whether a path or name matches one of the globs. */
export function compilePublic(globs: unknown, paths: boolean): (name: string) => boolean {
  const compiled = Array.from(toArray(globs), (glob) => compileGlob(glob, paths));
  return (name) =>
    compiled.some(({ longest, pattern }) => name.length <= longest && pattern.test(name));
}

function compileGlob(glob: unknown, paths: boolean): { longest: number; pattern: RegExp } {
  const fault = (need: string) => new TypeError(`The public glob ${describe(glob)} ${need}.`);
  if (typeof glob !== 'string' || glob === '') throw fault('must be a string that is not empty');
  const syntax = glob.replace(/\\./g, '_');
  if (UNSUPPORTED.test(syntax))
    throw fault('has a negation, a group or a repeat. Use only *, **, ?, […] and {a,b}');
  if (paths && !/^(?:[/{]|\*\*)/.test(glob)) throw fault('must start with "/"');
  const longest = LONGEST_BY_WILDCARDS[syntax.match(/\*+/g)?.length ?? 0];
  if (longest === undefined) throw fault('has more than three wildcards. Split it');
  return { longest, pattern: micromatch.makeRe(glob, { windows: false, strictBrackets: true }) };
}
