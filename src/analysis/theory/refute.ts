import type { Meter } from '../../../conditions/operator.js';
import { bySubject, type Fact } from '../model/atom.js';
import type { Subject } from '../model/subject.js';
import { Knowledge } from './knowledge.js';
import { refuteOrder } from './order.js';
import { Partition } from './partition.js';
import { refuteText } from './text.js';
import { refuteValues } from './values.js';

/** Splits facts into groups that share no value. */
export function independentGroups(facts: readonly Fact[], meter: Meter): Fact[][] {
  const linked = new Partition<Subject>();
  for (const { atom } of facts) {
    meter.spend(4 + 2 * atom.variables.length);
    for (const variable of atom.variables) linked.join(atom.subject, variable);
  }
  return [...bySubject(facts, (subject) => linked.rootOf(subject)).values()];
}

/**
 * Shows that facts contradict each other. Every `within` rests on this never being wrong. It may
 * miss a contradiction: then no example is found, and the answer is `unknown`.
 */
export class Refuter {
  readonly #answers = new Map<string, boolean>();

  constructor(private readonly meter: Meter) {}

  /** Some few of the facts that cannot all hold, or `undefined`. */
  contradiction(facts: readonly Fact[]): readonly Fact[] | undefined {
    if (!this.#refutes(facts)) return undefined;
    // The fewer facts are blamed, the more cases are ruled out with them.
    let core = facts;
    for (let size = facts.length; size > 1;) {
      size = Math.ceil(size / 2);
      for (let at = 0; at < core.length;) {
        const rest = core.toSpliced(at, size);
        if (this.#refutes(rest)) core = rest;
        else at += size;
      }
    }
    return core;
  }

  #refutes(facts: readonly Fact[]): boolean {
    const { meter } = this;
    meter.spend(10 + 2 * facts.length);
    const name = facts.map(({ formula }) => formula).join();
    let answer = this.#answers.get(name);
    if (answer === undefined) {
      meter.spend(100);
      const known = new Knowledge(facts, meter);
      answer =
        facts.some(
          ({ atom, isTrue }) => !isTrue && atom.meaning.type === 'readable' && known.canRead(atom),
        ) ||
        refuteValues(facts, known, meter) ||
        refuteOrder(facts, known, meter) ||
        refuteText(facts, known, meter);
      this.#answers.set(name, answer);
    }
    return answer;
  }
}
