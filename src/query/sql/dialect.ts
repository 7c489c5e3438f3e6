import type { Column, PatternPart, SomeTest, Test, ValueTest } from '../tree.js';
import { raw, type Clause, type Sql } from './fragment.js';

export interface Dialect {
  readonly name: string;
  readonly mostParameters: number;
  placeholder(position: number): string;
  nameOf(column: Column): Sql;
  /** Whether a value that is not NULL can be read as the column's type. It is never NULL itself. */
  fits(column: Column, test: Test): Clause;
  /** It counts only where the columns fit, but must raise no error elsewhere. */
  test(test: ValueTest & Test): Clause;
  /** A test that an index can serve, and that holds wherever the `some` does. */
  narrow?(test: SomeTest): Clause;
  /** A table of the list's members, whose one column has the member's name. */
  members(list: Column, member: Column, test: Test): Sql;
}

export function quotedName({ name, table, member }: Column, mark: string): Sql {
  const quoted = (text: string) => mark + text.replaceAll(mark, mark + mark) + mark;
  if (member !== undefined) return raw(quoted(`pbac member ${member}`));
  return raw(table === undefined ? quoted(name) : `${quoted(table)}.${quoted(name)}`);
}

export interface ConfinedPattern {
  readonly head: readonly PatternPart[];
  readonly tail: readonly PatternPart[];
  readonly colons: number;
}

/**
 * LIKE and GLOB have no star that stops at a colon. But if text and pattern are both cut after the
 * same number of colons, no wildcard in the head has one left to match. The pattern gains a final
 * colon, so that there is always one to cut at, and the text must gain one too.
 */
export function cutAtColon(pattern: readonly PatternPart[]): ConfinedPattern | undefined {
  const last = pattern.findLastIndex((part) => typeof part !== 'string' && part.confined);
  if (last < 0) return undefined;
  const parts = [...pattern, ':'];
  const at = parts.findIndex(
    (part, index) => index > last && typeof part === 'string' && part.includes(':'),
  );
  const text = parts[at] as string;
  const cut = text.indexOf(':') + 1;
  const head = [...parts.slice(0, at), text.slice(0, cut)];
  const colons =
    head
      .filter((part) => typeof part === 'string')
      .join('')
      .split(':').length - 1;
  return { head, tail: [text.slice(cut), ...parts.slice(at + 1)], colons };
}
