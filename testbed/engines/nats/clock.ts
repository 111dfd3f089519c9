/** Each sample errs low by the time between its two readings, so the highest is the best. */
const OFFSET_MS = Math.max(
  ...Array.from({ length: 5 }, () => Number(process.hrtime.bigint()) / 1e6 - performance.now()),
);

/** The machine's monotonic clock, which all its processes share. */
export function machineMs(): number {
  return performance.now() + OFFSET_MS;
}

/** Model time, by the machine's clock. It stands at minus infinity until the run has an epoch. */
export class ModelClock {
  /** The machine's time at model time 0. */
  epochMs = Infinity;

  constructor(readonly speed: number) {}

  nowMs(): number {
    return (machineMs() - this.epochMs) * this.speed;
  }

  /** How much real time is left until a model time. */
  realMsUntil(modelMs: number): number {
    return (modelMs - this.nowMs()) / this.speed;
  }
}
