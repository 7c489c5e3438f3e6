import type { Path } from '../policy/fault.js';

/** For each member of an object or a list, in turn: its key, its key's offset, and its own. */
type Members = (string | number)[];

/** Where each value of a text starts, noted while the text is read. */
export class Offsets {
  readonly #top: Members = [];
  readonly #open: Members[] = [this.#top];
  readonly #members = new Map<unknown, Members>();

  add(key: string | number, keyOffset: number, offset: number): void {
    this.#open.at(-1)!.push(key, typeof key === 'string' ? keyOffset : offset, offset);
  }

  open(holder: object): void {
    const members: Members = [];
    this.#members.set(holder, members);
    this.#open.push(members);
  }

  close(): void {
    this.#open.pop();
  }

  /** See `Source.locate`. */
  locate(root: unknown, path: Path, part: 'key' | 'value'): number | undefined {
    let offset = this.#top[2];
    let value = root;
    for (const step of path) {
      const members = this.#members.get(value) ?? [];
      const at = typeof step === 'number' ? step * 3 : members.indexOf(step);
      if (members[at] !== step) break;
      offset = members[at + (part === 'key' ? 1 : 2)];
      value = (value as Record<string | number, unknown>)[step];
    }
    return offset as number | undefined;
  }
}
