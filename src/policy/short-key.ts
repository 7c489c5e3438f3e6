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

interface Word {
  readonly text: string;
  readonly number: number;
}

// Policies from strangers may bring any number of names. A text that was forgotten gets a new number,
// which at worst makes a decision look its key up twice.
const MOST_WORDS = 4096;
const words = new Map<string, Word>();
let lastNumber = 0;

export function toShortKey(whole: Key): ShortKey {
  const [name, head] = [wordFor(whole.name), wordFor(whole.head)];
  return {
    name: name.text,
    head: head.text,
    tail: whole.parts === 2 ? wordFor(whole.name.slice(whole.head.length + 1)).text : undefined,
    nameNumber: name.number,
    headNumber: head.number,
    whole,
  };
}

function wordFor(text: string): Word {
  let word = words.get(text);
  if (!word) {
    if (words.size >= MOST_WORDS) words.clear();
    // This gives the runtime's own copy of the text, by which it finds a property most quickly.
    const [own] = Object.keys({ __proto__: null, [text]: 0 });
    words.set(own!, (word = { text: own!, number: ++lastNumber }));
  }
  return word;
}
