import { foldCase } from '../../conditions/values.js';
import { withoutSlash, type Path } from './read-path.js';

/** `İ` alone grows when folded, which would put a pattern's `?` out of step. */
export function foldPath(text: string): string {
  return foldCase(text.includes('İ') ? text.replaceAll('İ', 'i') : text);
}

/** The ways in which a policy's author might write the paths. A rule that keeps out sees them all. */
export function spellingsOf(paths: readonly Path[], dotEndsMount: boolean): string[] {
  const spellings: string[] = [];
  const add = (spelling: string) => {
    if (spellings.includes(spelling)) return;
    spellings.push(spelling);
    if (!spelling.endsWith('/')) spellings.push(`${spelling}/`);
  };
  const addBothCases = (spelling: string) => {
    add(spelling);
    add(foldPath(spelling));
  };
  for (const { name, raw } of paths) {
    addBothCases(name);
    if (raw.includes('%')) [withoutSlash(raw), encodeURI(name)].forEach(addBothCases);
    if (dotEndsMount) mountsAtDots(name).forEach(addBothCases);
  }
  return spellings;
}

/** Connect hands `/admin.json` to what is mounted at `/admin`, as `/.json`. */
function mountsAtDots(name: string): string[] {
  return Array.from(name.matchAll(/(?<!\/)\./g), ({ index }) => {
    const mount = name.slice(0, index);
    return [mount, `${mount}/${name.slice(index)}`];
  }).flat();
}
