/** SQL with its parameters apart. A plain string can only get in as a parameter. */
export class Sql {
  constructor(readonly pieces: readonly (string | Sql | { readonly value: unknown })[]) {}
}

/** A boolean expression that needs no parentheses within AND, or a constant. */
export type Clause = Sql | boolean;

export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(
    strings.flatMap((text, at) => {
      const value = values[at];
      return at === values.length ? [text] : [text, value instanceof Sql ? value : { value }];
    }),
  );
}

/** For the library's own text and quoted names, never for a value. */
export function raw(text: string | number): Sql {
  return new Sql([String(text)]);
}

export function joined(parts: readonly Sql[], separator: string): Sql {
  return new Sql(parts.flatMap((part, at) => (at > 0 ? [separator, part] : [part])));
}

export function toExpression(clause: Clause): Sql {
  // In SQLite, a column may be named TRUE.
  return typeof clause === 'boolean' ? raw(clause ? '1 = 1' : '1 = 0') : clause;
}

// SQLite nests a chain one level for each term, and stops at 1,000 levels.
const LONGEST_CHAIN = 16;

function chain(word: 'AND' | 'OR', clauses: readonly Clause[]): Clause {
  const decisive = word === 'OR';
  if (clauses.includes(decisive)) return decisive;
  const terms = clauses.filter((clause) => clause instanceof Sql);
  if (terms.length <= 1) return terms[0] ?? !decisive;
  if (terms.length <= LONGEST_CHAIN) return sql`(${joined(terms, ` ${word} `)})`;
  const groups: Clause[] = [];
  for (let at = 0; at < terms.length; at += LONGEST_CHAIN)
    groups.push(chain(word, terms.slice(at, at + LONGEST_CHAIN)));
  return chain(word, groups);
}

export const allOf = (clauses: readonly Clause[]): Clause => chain('AND', clauses);
export const anyOf = (clauses: readonly Clause[]): Clause => chain('OR', clauses);

export function negation(clause: Clause): Clause {
  return typeof clause === 'boolean' ? !clause : sql`NOT (${clause})`;
}

/** The parameters, and the text before, between and after them. */
export function flatten(root: Sql): { strings: string[]; values: unknown[] } {
  const strings = [''];
  const values: unknown[] = [];
  const visit = (piece: Sql['pieces'][number]): void => {
    if (typeof piece === 'string') strings[values.length] += piece;
    else if (piece instanceof Sql) piece.pieces.forEach(visit);
    else strings[values.push(piece.value)] = '';
  };
  visit(root);
  return { strings, values };
}
