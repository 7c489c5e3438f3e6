import { caseClass, DOTTED_I, FOLDED_DOTTED_I } from '../case-variants.js';
import { isInt64 } from '../int64.js';
import { QueryError } from '../query-error.js';
import type { Column, PatternPart, Test, TextPart, ValueTestOf } from '../tree.js';
import { cutAtColon } from './dialect.js';
import { allOf, anyOf, joined, raw, sql, type Clause, type Sql } from './fragment.js';

const asText = (name: Sql) => sql`CAST(${name} AS TEXT)`;

// A longer list travels as one parameter.
const LONGEST_LIST = 32;
const LONGEST_GLOB_BYTES = 50_000;

export function among(expression: Sql, values: readonly unknown[]): Clause {
  if (values.length <= 1) return values.length === 1 && sql`${expression} = ${values[0]}`;
  const survivesJson = (value: unknown) =>
    typeof value === 'string'
      ? !value.includes('\0')
      : typeof value === 'bigint' || Number.isSafeInteger(value);
  if (values.length <= LONGEST_LIST || !values.every(survivesJson))
    return sql`${expression} IN (${joined(
      values.map((value) => sql`${value}`),
      ', ',
    )})`;
  const json = values.map((value) =>
    typeof value === 'string' ? JSON.stringify(value) : String(value),
  );
  return sql`${expression} IN (SELECT value FROM json_each(${`[${json.join()}]`}))`;
}

export function inText(name: Sql, texts: readonly string[]): Clause {
  const integers = texts
    .filter((text) => /^-?\d{1,19}$/.test(text))
    .map(BigInt)
    .filter(isInt64);
  // The first test can use an index. The second undoes the column's affinity and collation.
  return allOf([
    among(name, [...texts, ...integers]),
    among(sql`${asText(name)} COLLATE BINARY`, texts),
  ]);
}

/** GLOB stops at a NUL, and `replace` cannot find one. By way of JSON, it becomes U+FFFD. */
function globbable(name: Sql): Sql {
  const json = sql`replace(replace(json_quote(${name}), '\\\\', '\\u005c'), '\\u0000', '\\ufffd')`;
  return sql`CASE WHEN instr(${name}, char(0)) THEN json_extract(${json}, '$') ELSE ${asText(name)} END`;
}

/** In UTF-16 code units: one for each character, and one more if its first byte is F0 to F4. */
export function isWithin(name: Sql, maxLength: number): Sql {
  const bytes = (text: Sql) => sql`length(CAST(${text} AS BLOB))`;
  const thinned = [0, 1, 2, 3, 4].reduce(
    (text, low) => sql`replace(${text}, x'F${raw(low)}', '')`,
    name,
  );
  const units = sql`length(${globbable(name)}) + ${bytes(name)} - ${bytes(thinned)}`;
  return sql`(${bytes(name)} <= ${raw(maxLength)} OR ${units} <= ${raw(maxLength)})`;
}

const escapeGlob = (text: string) => text.replace(/[*?[]/g, '[$&]');

function glob(text: Sql, pattern: string, { statement }: Test): Sql {
  // GLOB reads U+FFFE and U+FFFF as U+FFFD.
  if (/[\0\ufffd-\uffff]/.test(pattern))
    throw new QueryError('SQLite cannot match NUL or U+FFFD to U+FFFF in a pattern.', statement);
  if (new TextEncoder().encode(pattern).length > LONGEST_GLOB_BYTES)
    throw new QueryError('a pattern is too long for SQLite.', statement);
  return sql`${text} GLOB ${pattern}`;
}

export function inIgnoreCase(name: Sql, test: ValueTestOf<'inIgnoreCase'> & Test): Clause {
  const [from, to] = [DOTTED_I, FOLDED_DOTTED_I].map((text) => raw(`'${text}'`));
  const text = sql`replace(${globbable(name)}, ${from}, ${to})`;
  const patternOf = (value: string) =>
    [...value].map((char) => caseClass(char) ?? escapeGlob(char)).join('');
  return anyOf(test.values.map((value) => glob(text, patternOf(value), test)));
}

export function like(name: Sql, test: ValueTestOf<'like'> & Test): Clause {
  const matches = (text: Sql, pattern: readonly PatternPart[]) =>
    glob(
      text,
      pattern.map((part) => (typeof part === 'string' ? escapeGlob(part) : part.wildcard)).join(''),
      test,
    );
  const cut = cutAtColon(test.pattern);
  if (!cut) return matches(globbable(name), test.pattern);
  const first = sql`SELECT 0, '', ${globbable(name)} || ':'`;
  const next = sql`SELECT n + 1, head || substr(tail, 1, instr(tail, ':')), substr(tail, instr(tail, ':') + 1) FROM \`pbac cuts\` WHERE n < ${cut.colons} AND tail <> ''`;
  const found = sql`n = ${cut.colons} AND ${matches(raw('head'), cut.head)} AND ${matches(raw('tail'), cut.tail)}`;
  return sql`EXISTS (WITH RECURSIVE \`pbac cuts\`(n, head, tail) AS (${first} UNION ALL ${next}) SELECT 1 FROM \`pbac cuts\` WHERE ${found})`;
}

export function compareText(
  test: ValueTestOf<'compareText'> & Test,
  nameOf: (column: Column) => Sql,
): Clause {
  const concat = (parts: readonly TextPart[]) => {
    const terms = parts.map((part) =>
      typeof part === 'string' ? sql`${part}` : asText(nameOf(part)),
    );
    return terms.length > 0 ? sql`(${joined(terms, ' || ')})` : raw("''");
  };
  const [text, other] = [concat(test.text), concat(test.other)];
  switch (test.relation) {
    case 'equals':
      return sql`${text} COLLATE BINARY = ${other}`;
    case 'equalsIgnoreCase':
      throw new QueryError(
        'SQLite cannot ignore case in a value that holds a column.',
        test.statement,
      );
    case 'startsWith':
      return sql`instr(${text}, ${other}) = 1`;
    case 'endsWith':
      // `substr` and `length` stop at a NUL, so they get hex. The dot keeps the length above 0.
      return sql`substr(hex(${text} || '.'), -length(hex(${other} || '.'))) = hex(${other} || '.')`;
    case 'contains':
      return sql`instr(${text}, ${other}) > 0`;
  }
}
