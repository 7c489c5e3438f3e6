import { foldPath } from '../../policy/path-form.js';
import { withoutSlash, type RequestPath } from './read-path.js';

/** The ways in which a policy's author might write the paths. A rule that keeps out sees them all. */
export function spellingsOf(paths: readonly RequestPath[], dotEndsMount: boolean): string[] {
  const spellings: string[] = [];
  for (const { name, raw } of paths) {
    addInBothCases(spellings, name);
    if (raw.includes('%')) {
      addInBothCases(spellings, withoutSlash(raw));
      addInBothCases(spellings, encodeURI(name));
      // The name lacks the empty segments of a value such as `https%3A%2F%2Fexample.com`.
      if (/%2f/i.test(raw)) addInBothCases(spellings, withoutSlash(decodeURIComponent(raw)));
    }
    if (dotEndsMount) for (const mount of mountsAtDots(name)) addInBothCases(spellings, mount);
  }
  return spellings;
}

function addInBothCases(spellings: string[], spelling: string): void {
  const folded = foldPath(spelling);
  addWithSlash(spellings, spelling);
  if (folded !== spelling) addWithSlash(spellings, folded);
}

function addWithSlash(spellings: string[], spelling: string): void {
  spellings.push(spelling);
  if (spelling !== '/') spellings.push(`${spelling}/`);
}

/** Connect hands `/admin.json` to what is mounted at `/admin`, as `/.json`. */
function mountsAtDots(name: string): string[] {
  return Array.from(name.matchAll(/(?<!\/)\./g), ({ index }) => {
    const mount = name.slice(0, index);
    return [mount, `${mount}/${name.slice(index)}`];
  }).flat();
}
