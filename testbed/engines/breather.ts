import { setImmediate } from 'node:timers/promises';

const STEPS_PER_LOOK = 512;
const BREATH_EVERY_MS = 50;

/** Lets a long loop stop for signals and progress now and then, at little cost for each step. */
export class Breather {
  private steps = 0;
  private nextBreathMs = performance.now() + BREATH_EVERY_MS;

  isDue(): boolean {
    return ++this.steps % STEPS_PER_LOOK === 0 && performance.now() >= this.nextBreathMs;
  }

  async breathe(): Promise<void> {
    await setImmediate();
    this.nextBreathMs = performance.now() + BREATH_EVERY_MS;
  }
}
