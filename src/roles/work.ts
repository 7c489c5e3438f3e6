import type { Meter } from '../../conditions/operator.js';
import type { Evaluation } from '../engine/evaluation.js';
import { sleep } from './timeout.js';

/** A timer costs a millisecond, so cheap pieces of work share one turn of the event loop. */
export const STEPS_PER_TURN = 100_000;

/** What a decision costs beside the steps that the engine counts. */
const STEPS_AROUND_A_DECISION = 200;

/** The budget ran out before the answer was complete. */
export class OutOfWork extends Error {}

/** One budget for many decisions and proofs, which also lets other work run between them. */
export class Work implements Meter {
  spent = 0;
  #stepsInThisTurn = 0;

  constructor(private readonly steps: number) {}

  get left(): number {
    return this.steps - this.spent;
  }

  get isSpent(): boolean {
    return this.left <= 0;
  }

  /** It never throws, so a decision that has begun is held only to its own limit. */
  spend(steps: number): void {
    this.spent += steps;
    this.note(steps);
  }

  /** Brings the next pause closer, and takes nothing from the budget. */
  note(steps: number): void {
    this.#stepsInThisTurn += steps;
  }

  spendOnDecision({ limits, workLeft }: Evaluation): void {
    // Without a limit the engine keeps no count, so the decision is taken for a costly one.
    this.spend(limits.work === Infinity ? STEPS_PER_TURN / 10 : limits.work - workLeft);
    this.note(STEPS_AROUND_A_DECISION);
  }

  /** Gives the event loop a turn, if enough has been done since the last one. */
  async pause(): Promise<void> {
    if (this.#stepsInThisTurn < STEPS_PER_TURN) return;
    this.#stepsInThisTurn = 0;
    await sleep(0);
  }

  /** Call it before each piece of work. @throws {OutOfWork} */
  async proceed(): Promise<void> {
    if (this.isSpent) throw new OutOfWork();
    await this.pause();
  }
}
