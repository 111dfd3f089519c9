import { setImmediate } from 'node:timers/promises';

/** Reading the clock costs about a tenth of the cheapest step. */
const STEPS_PER_LOOK = 32;
const BREATH_EVERY_MS = 50;

/** Lets a long loop stop for signals and progress now and then, at little cost for each step. */
export class Breather {
  private steps = 0;
  private nextBreathMs = performance.now() + BREATH_EVERY_MS;

  /** After so many steps, each of which takes about as long as one segment or one event. */
  isDue(steps = 1): boolean {
    if ((this.steps += steps) < STEPS_PER_LOOK) return false;
    this.steps = 0;
    return performance.now() >= this.nextBreathMs;
  }

  async breathe(): Promise<void> {
    await setImmediate();
    this.nextBreathMs = performance.now() + BREATH_EVERY_MS;
  }
}
