/** Two ordinary quartz clocks part by less than this: 100 parts in a million. */
const MAX_DRIFT = 1e-4;
/** Every change of an offset must be announced, so smaller ones are not made. */
const SMALLEST_STEP_MS = 0.1;

/** Another clock's reading, with our own from just before we asked and just after it answered. */
export interface ClockSample {
  askedMs: number;
  remoteMs: number;
  answeredMs: number;
}

/**
 * How far another clock is ahead of ours. It was read between question and answer, so each sample
 * bounds the offset, however unequal the two directions are. The bounds of all samples are
 * intersected, and widen with age by what the clocks may have drifted.
 */
export class ClockEstimate {
  offsetMs = 0;
  private lowMs = -Infinity;
  private highMs = Infinity;
  private sampledAtMs = 0;

  /** The most by which `offsetMs` can be wrong. */
  get uncertaintyMs(): number {
    return Math.max(this.highMs - this.offsetMs, this.offsetMs - this.lowMs);
  }

  add({ askedMs, remoteMs, answeredMs }: ClockSample): void {
    const driftMs = MAX_DRIFT * Math.abs(answeredMs - this.sampledAtMs);
    const [lowMs, highMs] = [remoteMs - answeredMs, remoteMs - askedMs];
    this.lowMs = Math.max(lowMs, this.lowMs - driftMs);
    this.highMs = Math.min(highMs, this.highMs + driftMs);
    this.sampledAtMs = answeredMs;
    // Bounds that contradict each other mean that a clock has jumped, as after a suspension.
    if (this.lowMs > this.highMs) [this.lowMs, this.highMs] = [lowMs, highMs];
  }

  /** Moves `offsetMs` to the best estimate, and says whether that changed it. */
  adjust(): boolean {
    // Clocks count from their machine's start, so two that cannot be told apart are one.
    const isShared = this.lowMs <= 0 && this.highMs >= 0;
    const bestMs = isShared ? 0 : (this.lowMs + this.highMs) / 2;
    if (Math.abs(bestMs - this.offsetMs) < SMALLEST_STEP_MS) return false;
    this.offsetMs = bestMs;
    return true;
  }
}
