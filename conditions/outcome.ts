/** The three outcomes are ordered so that AND is the minimum and OR is the maximum. */
export type Outcome = typeof NO_MATCH | typeof UNREADABLE | typeof MATCH;

export const NO_MATCH = 0;
export const UNREADABLE = 1;
export const MATCH = 2;

export function negateIf(negated: boolean, outcome: Outcome): Outcome {
  return negated ? ((MATCH - outcome) as Outcome) : outcome;
}

/** Why a value could not be read. */
export type UnreadableCause =
  | 'wrong-type'
  | 'list'
  | 'too-large'
  | 'ambiguous'
  | 'unreachable'
  | 'required'
  | 'undeclared'
  | 'lazy'
  | 'not-loaded'
  | 'not-stored'
  | 'threw'
  | 'operator-failed';

/** Stands for a value that may be there and cannot be reached. */
export class Unreadable {
  constructor(readonly cause: UnreadableCause) {}
}
