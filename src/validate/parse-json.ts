import { printParseErrorCode, visit } from 'jsonc-parser';
import type { Limits } from '../policy/limits.js';
import { quote } from '../policy/wording.js';
import { emptyRecord, excessOf, refuse } from './copy.js';
import type { Findings } from './findings.js';
import { Offsets } from './offsets.js';
import { stopAt, type Source } from './source.js';
import { describeSyntaxError, findDisguise, type SyntaxFault } from './syntax-error.js';

const OPTIONS = { allowTrailingComma: true };

/**
 * Reads JSON with comments, within the limits. A syntax error ends the reading, since all that
 * follows would be guesswork. If the text stood within a string, `anchor` is that string's offset.
 */
export function parseJson(
  text: string,
  limits: Limits,
  findings: Findings,
  anchor?: number,
): Source {
  const root: unknown[] = [];
  const holders: (unknown[] | Record<string, unknown>)[] = [root];
  // The last step names the value that is being read.
  const path: (string | number)[] = [];
  const offsets = new Offsets(Math.min(limits.values, text.length));
  let keyOffset = 0;
  let values = 0;
  let comma: number | undefined;
  const warned = new Set<string>();

  function add(value: unknown, offset: number): void {
    if (++values > limits.values) stop('values', offset);
    comma = undefined;
    const holder = holders[holders.length - 1]!;
    const key = Array.isArray(holder) ? undefined : (path[path.length - 1] as string);
    // Of a key that stands twice, the first is kept, since positions lead to that one.
    if (!Array.isArray(holder)) holder[key!] ??= value;
    else if (holder === root) root.push(value);
    else path[path.length - 1] = holder.push(value) - 1;
    offsets.add(key, keyOffset, offset);
    // Copying checks these too, but a text past a limit should not be read to its end first.
    const excess =
      typeof value === 'string' && path.includes('Statement') && excessOf(value, limits);
    if (excess) stopAt(findings, 'limit-exceeded', withinDocument(), excess, anchor ?? offset);
    if (Array.isArray(holder) && holder.length > limits.statements && path.at(-2) === 'Statement')
      stop('statements', offset);
  }
  function open(holder: unknown[] | Record<string, unknown>, offset: number): void {
    add(holder, offset);
    if (holders.push(holder) - 1 > limits.depth) stop('depth', offset);
    path.push(0);
    offsets.open();
  }
  function close(): void {
    holders.pop();
    path.pop();
    offsets.close();
    if (comma !== undefined)
      warnOnce(
        'trailing-comma',
        'JSON has no comma before a closing bracket. It is ignored here, but other tools may refuse it.',
        comma,
      );
    comma = undefined;
  }
  function stop(limit: 'values' | 'depth' | 'statements', offset: number): never {
    return refuse(limit, limits, (message) =>
      findings.error('limit-exceeded', [], message, anchor ?? offset),
    );
  }
  /** The path without any wrapper around the document. */
  function withinDocument(): (string | number)[] {
    return path.slice(Math.max(0, path.indexOf('Statement')));
  }
  function warnOnce(code: 'comment' | 'trailing-comma', message: string, offset: number): void {
    if (!warned.has(code)) findings.warn(code, [], message, anchor ?? offset);
    warned.add(code);
  }
  function fail([code, message, offset]: SyntaxFault): never {
    return stopAt(findings, code, path.slice(0, -1), message, anchor ?? offset);
  }

  visit(
    text,
    {
      onObjectBegin: (offset) => open(emptyRecord(), offset),
      onArrayBegin: (offset) => open([], offset),
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty(key, offset) {
        path[path.length - 1] = key;
        keyOffset = offset;
        if (!(key in holders.at(-1)!)) return;
        findings.error(
          'duplicate-key',
          withinDocument(),
          `${quote(key)} stands twice in this object, and JSON tools keep only one. Remove or merge them.`,
          anchor ?? offset,
        );
      },
      onLiteralValue: (value: unknown, offset, length) =>
        add(
          typeof value === 'number' ? exactNumber(text.slice(offset, offset + length)) : value,
          offset,
        ),
      onSeparator(separator, offset) {
        if (separator === ',') comma = offset;
      },
      onComment(offset, length) {
        const disguise = findDisguise(text.slice(offset, offset + length), offset);
        if (disguise) fail(disguise);
        warnOnce(
          'comment',
          'JSON has no comments. They are ignored here, but other tools may refuse them.',
          offset,
        );
      },
      onError: (error, offset, length) =>
        fail(describeSyntaxError(printParseErrorCode(error), text, offset, length, values > 0)),
    },
    OPTIONS,
  );
  return {
    value: root[0],
    locate: (steps, part) => anchor ?? offsets.locate(steps, part),
  };
}

/** A number that a double would change stays text, which the operators read exactly or refuse. */
export function exactNumber(written: string): number | string {
  const number = Number(written);
  const isExact =
    Math.abs(number) <= Number.MAX_SAFE_INTEGER ||
    (/^-?[\d.]{1,15}e/i.test(written) && Number.isFinite(number)) ||
    (written.includes('e') && String(number) === written);
  return isExact ? number : written;
}
