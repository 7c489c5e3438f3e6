import { quote } from '../policy/wording.js';

/** Levels of brackets in one expression, of aliases within aliases, and of groups. */
export const MAX_NESTING = 32;

// A quoted action, a word, or any one character that is left.
const TOKEN = /'[^']+'|[^\s&|!()'",]+|\S/g;

/**
 * Reads an expression and works out its value. Nothing is skipped, so a fault shows for every
 * user, whatever they may do. `aliases` has the expressions by name, with the `@`.
 */
export function evaluateExpression(
  expression: string,
  aliases: ReadonlyMap<string, string>,
  can: (action: string) => boolean,
): boolean {
  if (typeof expression !== 'string') throw new TypeError('An expression must be a string.');
  // Aliases that each use the one before twice would otherwise take exponential time.
  const known = new Map<string, boolean>();

  function evaluate(text: string, path: readonly string[]): boolean {
    const tokens = [...text.matchAll(TOKEN)];
    let next = 0;

    function fail(problem: string): never {
      const position = tokens[next]?.index ?? text.length;
      const within = path.length > 0 ? `, in ${path.join(' > ')}` : '';
      throw new SyntaxError(`${problem} at position ${position} of ${quote(text)}${within}.`);
    }

    function take(symbol: string): boolean {
      return tokens[next]?.[0] === symbol && ++next > 0;
    }

    function anyOf(depth: number): boolean {
      let value = allOf(depth);
      while (take('|')) value = allOf(depth) || value;
      return value;
    }

    function allOf(depth: number): boolean {
      let value = operand(depth);
      while (take('&')) value = operand(depth) && value;
      return value;
    }

    function operand(depth: number): boolean {
      let negated = false;
      while (take('!')) negated = !negated;
      const token = tokens[next]?.[0] ?? '';
      const value = token === '(' ? group(depth) : token[0] === '@' ? alias(token) : action(token);
      next++;
      return value !== negated;
    }

    function group(depth: number): boolean {
      if (depth === MAX_NESTING) fail(`More than ${MAX_NESTING} levels of brackets`);
      next++;
      const value = anyOf(depth + 1);
      return tokens[next]?.[0] === ')' ? value : fail('Expected "&", "|" or ")"');
    }

    function alias(name: string): boolean {
      const definition = aliases.get(name) ?? fail(`Unknown alias ${quote(name)}`);
      if (path.includes(name)) fail(`${name} uses itself`);
      if (path.length === MAX_NESTING) fail(`More than ${MAX_NESTING} levels of aliases`);
      const value = known.get(name) ?? evaluate(definition, [...path, name]);
      known.set(name, value);
      return value;
    }

    function action(token: string): boolean {
      if (/^[&|)'",]?$/.test(token)) fail('Expected an action, an alias or "("');
      // As an action, it would quietly be true for whoever has `Action: '*'`.
      if (aliases.has(`@${token}`)) fail(`Expected @${token} or '${token}'`);
      return can(token[0] === "'" ? token.slice(1, -1) : token);
    }

    const value = anyOf(0);
    return next < tokens.length ? fail('Expected "&" or "|"') : value;
  }

  return evaluate(expression, []);
}
