import type { Key } from './key.js';

/** A key of one or two parts, in the form that the fast path reads. */
export interface ShortKey {
  readonly name: string;
  readonly head: string;
  readonly tail: string | undefined;
  /** Numbers compare more quickly than texts. Two different texts never have the same number. */
  readonly nameNumber: number;
  readonly headNumber: number;
  readonly whole: Key;
}

// Policies from strangers may bring any number of names. A text that was forgotten gets a new number,
// which at worst makes a decision look its key up twice.
const MOST_NUMBERED = 4096;
const numbers = new Map<string, number>();
let lastNumber = 0;

export function toShortKey(whole: Key): ShortKey {
  const { name, head, parts } = whole;
  const tail = parts === 2 ? name.slice(head.length + 1) : undefined;
  return { name, head, tail, nameNumber: numberOf(name), headNumber: numberOf(head), whole };
}

function numberOf(text: string): number {
  let number = numbers.get(text);
  if (number === undefined) {
    if (numbers.size >= MOST_NUMBERED) numbers.clear();
    numbers.set(text, (number = ++lastNumber));
  }
  return number;
}
