import { onTestFinished } from 'vitest';

/** Counts the turns of the event loop until the test ends. */
export function countTurns() {
  const clock = { turn: 0 };
  let ticker;
  const tick = () => (ticker = setImmediate(() => (clock.turn++, tick())));
  tick();
  onTestFinished(() => clearImmediate(ticker));
  return clock;
}
