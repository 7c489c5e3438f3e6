import type { Meter } from '../../../conditions/operator.js';
import { textClasses, type Group } from './automaton.js';
import type { Glob } from './glob.js';

/** The shortest text that matches one glob of each `required` list and no `forbidden` glob. */
export function findText(
  required: readonly (readonly Glob[])[],
  forbidden: readonly Glob[],
  meter: Meter,
): string | undefined {
  const sure = required.flatMap((globs) => (globs.length === 1 ? globs : []));
  const groups: Group[] = [
    ...required.map((globs) => ({ role: 'required' as const, globs })),
    {
      role: 'forbidden',
      globs: forbidden.filter((glob) => sure.every((other) => startAlike(glob, other, meter))),
    },
  ];
  for (const { text } of textClasses(groups, meter)) return text;
  return undefined;
}

function startAlike(first: Glob, second: Glob, meter: Meter): boolean {
  let at = 0;
  while (at < first.length && first[at] === second[at] && first[at]! >= 0) at++;
  meter.spend(1 + (at >> 2));
  return !(first[at]! >= 0 && second[at]! >= 0);
}
