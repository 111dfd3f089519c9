import { Histogram } from '../../model/histogram.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import {
  BROKER,
  findLink,
  findNode,
  type RunSpec,
  type Scenario,
} from '../../topology/scenario.js';
import { nodesAbove } from '../../topology/upstreams.js';
import { noteWork, type CpuWaitMeter, type Work } from './own-work.js';
import type { NodeReport } from './records.js';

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

/**
 * The faults that can excuse a node's lateness. Starting a process slows the whole machine, but the
 * backlog of one that wakes reaches only its neighbours, and the nodes above and below it.
 */
export function excusesOf(
  scenario: Scenario,
  name: string,
  faults: readonly FaultWindow[],
): FaultWindow[] {
  const isAbove = (upper: string, lower: string): boolean =>
    nodesAbove(scenario, findNode(scenario, lower)!).some((node) => node.name === upper);
  const isReachedBy = (paused: string): boolean =>
    paused === name ||
    paused === BROKER ||
    findLink(scenario.links, name, paused) !== undefined ||
    isAbove(paused, name) ||
    isAbove(name, paused);
  return faults.filter(
    ({ effect }) => effect.kind === 'kill' || (effect.kind === 'pause' && isReachedBy(effect.node)),
  );
}

/** How well a node keeps to the times that the emulation sets. */
export class Punctuality {
  faults: readonly FaultWindow[] = [];
  private lateness = new Histogram();
  private excused = new Histogram();
  private work: Work = new Map();
  private slippedMs = 0;
  private isSlipping = false;

  constructor(
    private readonly run: RunSpec,
    private readonly name: string,
  ) {}

  noteDelivery(dueMs: number, observedMs: number): void {
    const lateMs = observedMs - dueMs;
    const isExplained =
      lateMs > this.run.toleranceMs && isDisturbed(this.faults, observedMs, this.run.speed);
    (isExplained ? this.excused : this.lateness).record(lateMs);
  }

  noteHandler(kind: string, fromMs: number, toMs: number, cpuWait?: CpuWaitMeter): void {
    const { toleranceMs, speed } = this.run;
    let spentMs = toMs - fromMs;
    if (spentMs > toleranceMs) {
      // A pause may have stopped the process in the middle of it.
      const isPaused = ({ effect, atMs, endMs }: FaultWindow): boolean =>
        effect.kind === 'pause' && effect.node === this.name && fromMs < endMs && atMs < toMs;
      if (this.faults.some(isPaused)) return;
      spentMs = Math.max(0, spentMs - (cpuWait?.takeMs() ?? 0) * speed);
    }
    noteWork(this.work, kind, spentMs, toleranceMs);
  }

  /** The model time at which to handle an event: its own, unless that is too long ago. */
  eventTimeMs(dueMs: number, observedMs: number): number {
    const earliestMs = observedMs - Math.max(CATCH_UP_MS * this.run.speed, this.run.toleranceMs);
    if (dueMs >= earliestMs) return dueMs;
    if (isDisturbed(this.faults, observedMs, this.run.speed)) return earliestMs;
    this.slippedMs += earliestMs - dueMs;
    this.isSlipping = true;
    return earliestMs;
  }

  /** Since the last call. */
  hasSlipped(): boolean {
    const { isSlipping } = this;
    this.isSlipping = false;
    return isSlipping;
  }

  /** Unless it was so bad that viewers may have left, which would lighten the measured run. */
  forgiveRampUp(): void {
    if (this.lateness.max <= HARMLESS_IN_RAMP_UP_MS) this.takeReport();
  }

  takeReport(): Pick<NodeReport, 'lateness' | 'excused' | 'work' | 'slippedMs'> {
    const { lateness, excused, work, slippedMs } = this;
    this.lateness = new Histogram();
    this.excused = new Histogram();
    this.work = new Map();
    this.slippedMs = 0;
    return { lateness: lateness.toData(), excused: excused.toData(), work, slippedMs };
  }
}
