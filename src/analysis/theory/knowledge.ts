import type { Meter } from '../../../conditions/operator.js';
import { readText } from '../../../conditions/values.js';
import type { Atom, Fact } from '../model/atom.js';
import { IMPLIED, readAs, type Kind } from '../model/kinds.js';
import type { Subject } from '../model/subject.js';
import { Partition } from './partition.js';

/** What plainly follows from some facts: the values' kinds, and which of them have the same text. */
export class Knowledge {
  readonly sameText = new Partition<Subject>();
  readonly #kinds = new Map<Subject, Set<Kind>>();
  readonly #texts = new Map<Subject, string>();

  constructor(
    facts: readonly Fact[],
    private readonly meter: Meter,
  ) {
    const texts: [Subject, string | undefined][] = [];
    for (const { atom, isTrue } of facts) {
      const { subject, variables, meaning } = atom;
      meter.spend(8 + 4 * variables.length);
      for (const one of [subject, ...variables])
        if (one.fixed) texts.push([one, readText(one.fixed.value)]);
      if (!isTrue) continue;
      this.#note(subject, atom.kind);
      for (const variable of variables) this.#note(variable, atom.variableKind);
      if (meaning.type !== 'pattern' || meaning.pattern.length > 1) continue;
      const [only = '', ...more] = meaning.pattern[0].atoms;
      if (more.length > 0) continue;
      if (typeof only === 'string') texts.push([subject, only]);
      else if (only === 0) this.sameText.join(subject, variables[0]!);
    }
    // Of two texts for one value, either will do: the other's fact then fails.
    for (const [subject, text] of texts)
      if (text !== undefined) this.#texts.set(this.sameText.rootOf(subject), text);
  }

  is(kind: Kind, subject: Subject): boolean {
    if (subject.fixed) return readAs(kind, subject.fixed.value, this.meter) !== undefined;
    return subject.kinds.has(kind) || this.#kinds.get(subject)?.has(kind) === true;
  }

  /** A false atom says something about a value only if it was not simply unreadable. */
  canRead({ subject, kind, variables, variableKind }: Atom, asKind = kind): boolean {
    return (
      asKind !== undefined &&
      this.is(asKind, subject) &&
      variables.every((variable) => variableKind !== undefined && this.is(variableKind, variable))
    );
  }

  textOf(subject: Subject): string | undefined {
    return this.#texts.get(this.sameText.rootOf(subject));
  }

  #note(subject: Subject, kind: Kind | undefined): void {
    if (!kind) return;
    if (!this.#kinds.has(subject)) this.#kinds.set(subject, new Set());
    for (const implied of IMPLIED[kind]) this.#kinds.get(subject)!.add(implied);
  }
}
