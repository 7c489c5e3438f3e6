import type { Path } from '../policy/fault.js';

// Each value has a row of numbers. Its members' rows follow it, up to the row at END.
const [KEY_OFFSET, OFFSET, END, ROW] = [0, 1, 2, 3];

/** Where each value of a text starts, noted while the text is read. */
export class Offsets {
  readonly #rows: Int32Array;
  /** By row, for the members of objects. */
  readonly #keys: (string | undefined)[] = [];
  readonly #open: number[] = [];
  readonly #members = new Map<number, number[]>();

  constructor(mostValues: number) {
    this.#rows = new Int32Array(ROW * mostValues);
  }

  add(key: string | undefined, keyOffset: number, offset: number): void {
    const count = this.#keys.push(key);
    const at = ROW * (count - 1);
    this.#rows[at + KEY_OFFSET] = key === undefined ? offset : keyOffset;
    this.#rows[at + OFFSET] = offset;
    this.#rows[at + END] = count;
  }

  /** The last value is an object or a list, and the next ones are its members. */
  open(): void {
    this.#open.push(this.#keys.length - 1);
  }

  close(): void {
    this.#rows[ROW * this.#open.pop()! + END] = this.#keys.length;
  }

  /** See `Source.locate`. */
  locate(path: Path, part: 'key' | 'value'): number {
    let row = 0;
    for (const step of path) {
      const members = this.#membersOf(row);
      const member =
        typeof step === 'number' ? members[step] : members.find((one) => this.#keys[one] === step);
      if (member === undefined) break;
      row = member;
    }
    return this.#rows[ROW * row + (part === 'key' ? KEY_OFFSET : OFFSET)]!;
  }

  #membersOf(holder: number): number[] {
    let members = this.#members.get(holder);
    if (members) return members;
    this.#members.set(holder, (members = []));
    const endOf = (row: number) => this.#rows[ROW * row + END]!;
    for (let row = holder + 1; row < endOf(holder); row = endOf(row)) members.push(row);
    return members;
  }
}
