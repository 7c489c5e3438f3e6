import type { UnreadableCause } from '../../conditions/outcome.js';

/** Stands for a value that is present and cannot be reached. */
export class Unreadable {
  constructor(readonly cause: UnreadableCause) {}
}
