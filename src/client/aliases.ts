import { isRecord } from '../../conditions/values.js';
import { quote } from '../policy/wording.js';
import { evaluateExpression, MAX_NESTING } from './expression.js';

/** Expressions by name, or groups of them. `{ doc: { write: '…' } }` gives `@doc.write`. */
export interface Aliases {
  readonly [name: string]: string | Aliases;
}

const NAME = /^[\p{L}\p{M}\d_-]+$/u;

/** The expressions by their full names. Throws unless every one of them can be evaluated. */
export function readAliases(given: Aliases): Map<string, string> {
  const aliases = new Map<string, string>();

  function addGroup(group: unknown, path: readonly string[]): void {
    if (!isRecord(group) || path.length > MAX_NESTING) {
      throw new TypeError(
        `${quote(['aliases', ...path].join('.'))} must hold expressions, in groups at most ${MAX_NESTING} deep.`,
      );
    }
    for (const [name, member] of Object.entries(group)) {
      if (!NAME.test(name) || name in Object.prototype)
        throw new TypeError(`Cannot name an alias or group ${quote(name)}.`);
      if (typeof member === 'string') aliases.set(`@${[...path, name].join('.')}`, member);
      else addGroup(member, [...path, name]);
    }
  }

  addGroup(given, []);
  for (const name of aliases.keys()) evaluateExpression(name, aliases, () => false);
  return aliases;
}
