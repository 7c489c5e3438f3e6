/** A token that JSON does not have. */
type Flaw = 'open-string' | 'bad-string' | 'open-comment' | 'bad-word';

export type Token =
  '{' | '}' | '[' | ']' | ':' | ',' | 'string' | 'word' | 'comment' | 'end' | Flaw;

const DIGIT_9 = 0x39;
// No pattern repeats a group without a bound, which would use the stack for each repeat.
const SPACE = /[ \t\r\n]*/y;
// eslint-disable-next-line no-control-regex -- JSON forbids these within a string.
const PLAIN_STRING = /"[^"\\\0-\x1f]*"/y;
const STRING_PARTS = /(?:[^"\\\r\n]+|\\[^]?){1,1000}/y;
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const WORD =
  /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![^ \t\r\n{}[\]":,/])/y;
const ANY_WORD = /.?[^ \t\r\n{}[\]":,/]*/sy;

/** Cuts JSON with comments into tokens. It leaves long runs to native code, which needs no warm-up. */
export class JsonTokens {
  start = 0;
  end = 0;
  /** What the last string or word stands for. */
  value: unknown;

  constructor(private readonly text: string) {}

  /** The last token as it is written. */
  written(): string {
    return this.text.slice(this.start, this.end);
  }

  next(): Token {
    const { text } = this;
    if (text.charCodeAt(this.end) <= 32) this.#take(SPACE);
    this.start = this.end;
    if (this.end === text.length) return 'end';
    const char = text[this.end];
    switch (char) {
      case '"':
        return this.#string();
      case ',':
      case ':':
      case '{':
      case '}':
      case '[':
      case ']':
        this.end++;
        return char;
      case '/':
        return this.#comment();
      default:
        return this.#word();
    }
  }

  #string(): Token {
    if (this.#take(PLAIN_STRING)) {
      this.value = this.text.slice(this.start + 1, this.end - 1);
      return 'string';
    }
    this.end++;
    while (this.#take(STRING_PARTS));
    if (this.text[this.end] !== '"') return 'open-string';
    this.end++;
    try {
      this.value = JSON.parse(this.written());
      return 'string';
    } catch {
      return 'bad-string';
    }
  }

  #comment(): Token {
    if (this.#take(COMMENT)) return 'comment';
    if (this.text[this.end + 1] !== '*') return this.#word();
    this.end = this.text.length;
    return 'open-comment';
  }

  #word(): Token {
    if (!this.#take(WORD)) {
      this.#take(ANY_WORD);
      return 'bad-word';
    }
    const word = this.written();
    const isNumber = word.charCodeAt(0) <= DIGIT_9;
    this.value = isNumber ? exactNumber(word) : word === 'null' ? null : word === 'true';
    return 'word';
  }

  #take(pattern: RegExp): boolean {
    pattern.lastIndex = this.end;
    if (!pattern.test(this.text)) return false;
    this.end = pattern.lastIndex;
    return true;
  }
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
