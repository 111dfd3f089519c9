import { Histogram } from '../../model/histogram.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { BROKER, type RunSpec } from '../../topology/scenario.js';
import type { NodeReport } from '../records.js';

/** A node makes up for a delay this long, in real time, or the tolerance if longer. Beyond it, link time is lost. */
const CATCH_UP_MS = 100;
/** Starting or waking a process disturbs the whole machine for about this long, in real time. */
const DISTURBANCE_MS = 1000;
/** Lateness beyond this, in model time, can empty viewers' buffers. */
const HARMLESS_IN_RAMP_UP_MS = 2000;

/** Whether a scheduled fault explains that the machine or the broker is slow at this moment. */
export function isDisturbed(
  faults: readonly FaultWindow[],
  timeMs: number,
  speed: number,
): boolean {
  return faults.some(({ effect, atMs, endMs }) => {
    if (effect.kind !== 'kill' && effect.kind !== 'pause') return false;
    const fromMs = effect.node === BROKER ? atMs : endMs;
    return fromMs <= timeMs && timeMs <= endMs + DISTURBANCE_MS * speed;
  });
}

/** How well a node keeps to the times that the emulation sets. */
export class Punctuality {
  faults: readonly FaultWindow[] = [];
  private lateness = new Histogram();
  private slippedMs = 0;

  constructor(private readonly run: RunSpec) {}

  noteDelivery(dueMs: number, observedMs: number): void {
    const lateMs = observedMs - dueMs;
    const isExplained =
      lateMs > this.run.toleranceMs && isDisturbed(this.faults, observedMs, this.run.speed);
    if (!isExplained) this.lateness.record(lateMs);
  }

  /** The model time at which to handle an event: its own, unless that is too long ago. */
  eventTimeMs(dueMs: number, observedMs: number): number {
    const earliestMs = observedMs - Math.max(CATCH_UP_MS * this.run.speed, this.run.toleranceMs);
    if (dueMs >= earliestMs) return dueMs;
    if (!isDisturbed(this.faults, observedMs, this.run.speed)) this.slippedMs += earliestMs - dueMs;
    return earliestMs;
  }

  /** Unless it was so bad that viewers may have left, which would lighten the measured run. */
  forgiveRampUp(): void {
    if (this.lateness.max <= HARMLESS_IN_RAMP_UP_MS) this.takeReport();
  }

  takeReport(): Pick<NodeReport, 'lateness' | 'slippedMs'> {
    const report = { lateness: this.lateness.toData(), slippedMs: this.slippedMs };
    this.lateness = new Histogram();
    this.slippedMs = 0;
    return report;
  }
}
