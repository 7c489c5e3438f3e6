// The names and labels that a model derives from the names in its definition.
import { checkOptionNames } from '../../policy/options.js';
import { describe, quote } from '../../policy/wording.js';
import { isName } from '../../query/tree.js';
import type { ModelDefinition, Naming } from '../definition.js';

/** `assigneeId` and `assignee_id` both give "assignee id". */
export function inWords(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/([A-Z]+)([A-Z][a-z]{2})/g, '$1 $2')
    .replace(/[_-]+/g, ' ')
    .trim()
    .toLowerCase();
}

/** A name that starts with an underscore, as `_id` does, keeps it. */
const snakeCase = (name: string) => /^_*/.exec(name)![0] + inWords(name).replaceAll(' ', '_');

export const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

// Only the regular English forms are known. Any other table is named in the definition.
export function singular(name: string): string {
  if (/[^aeiou]ies$/.test(name)) return `${name.slice(0, -3)}y`;
  return /(?:ss|x|ch|sh)es$/.test(name) ? name.slice(0, -2) : name.replace(/(?<!s)s$/, '');
}

function plural(name: string): string {
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(?:s|x|ch|sh)$/.test(name) ? `${name}es` : `${name}s`;
}

const NAMINGS = new Map<unknown, Naming>([
  ['snake_case', { table: snakeCase, column: snakeCase }],
  ['snake_case_plural', { table: (name) => plural(snakeCase(name)), column: snakeCase }],
  ['prisma', { table: capitalized, column: (name) => name }],
]);

export function readNaming(given: ModelDefinition['naming'] = 'snake_case'): Naming {
  if (typeof given !== 'object') {
    if (NAMINGS.has(given)) return NAMINGS.get(given)!;
    throw new TypeError(
      `"naming" must be one of ${[...NAMINGS.keys()].join(', ')}, or { table, column } with two functions.`,
    );
  }
  checkOptionNames(given, ['table', 'column'], 'naming function');
  const checked = (part: keyof Naming) => {
    if (typeof given[part] !== 'function')
      throw new TypeError(`"naming.${part}" must be a function.`);
    return (name: string) => readText(given[part](name) ?? null, `What "naming.${part}" gives`)!;
  };
  return { table: checked('table'), column: checked('column') };
}

export function columnNameOf(
  naming: Naming,
  { name, column }: { readonly name: string; readonly column: string | undefined },
): string {
  return column ?? naming.column(name);
}

/** For a label, or the name of a table or a column. */
export function readText(given: unknown, what: string): string | undefined {
  if (given === undefined || isName(given)) return given;
  throw new TypeError(`${what} must be text, not ${describe(given)}.`);
}

/** A name becomes part of a key and a property of a context, so it can hold no separator. */
export function checkName(name: unknown, what: string): asserts name is string {
  if (typeof name !== 'string' || !/^[\p{L}_][\p{L}\d_]*$/u.test(name))
    throw new TypeError(
      `${what} has the name ${describe(name)}. Use only letters, digits and underscores, and do not start with a digit.`,
    );
  if (name in Object.prototype || name === 'then')
    throw new TypeError(`${what} cannot be named ${quote(name)}, which JavaScript uses itself.`);
}
