import { ancestorsOf, findNode, type Scenario } from '../../../topology/scenario.js';

/** Both in real time. */
const LONGEST_TICK_MS = 5;
const SHORTEST_NAP_LIMIT_MS = 0.3;
/** A message may wait a tick and a half, less its latency, and the machine needs some slack. */
const TICKS_PER_TOLERANCE = 2;
/** How many turns in quick succession a node may take before it counts as busy. */
const BURST_TURNS = 30;

/**
 * When a node takes its turns. A quiet one wakes for each event. But waking a process costs more
 * than dozens of events, so a busy one wakes on a tick and takes all that is due.
 *
 * All nodes share the tick, which lets the broker carry their messages in one go. A node is half a
 * tick from its parent, so that what either sends waits for only half a tick.
 */
export class Pace {
  isBusy = false;
  private readonly speed: number;
  private readonly tickMs: number;
  private readonly offsetMs: number;
  private readonly napLimitMs: number;
  private nextTickMs = -Infinity;
  /** When the turns taken so far would have ended, at one for each tick. */
  private paidUntilMs = -Infinity;

  constructor(scenario: Scenario, name: string) {
    const { speed, toleranceMs } = scenario.run;
    const depth = ancestorsOf(scenario, findNode(scenario, name)!).length;
    const links = scenario.links.filter(({ between }) => between.includes(name));
    // A message is known for as long as its link's latency before it is due.
    const noticeMs = Math.min(...links.map(({ latencyMs, jitterMs }) => latencyMs - jitterMs));
    this.speed = speed;
    this.tickMs = Math.min(LONGEST_TICK_MS * speed, toleranceMs / TICKS_PER_TOLERANCE);
    this.offsetMs = ((depth % 2) * this.tickMs) / 2;
    this.napLimitMs =
      speed * Math.min(LONGEST_TICK_MS, Math.max(SHORTEST_NAP_LIMIT_MS, noticeMs / speed / 2));
  }

  /** For how long, in real time, the node may be deaf when its next event is at `wakeMs`. */
  napMs(wakeMs: number, nowMs: number): number {
    const untilMs = this.isBusy ? this.nextTickMs : Math.min(wakeMs, nowMs + this.napLimitMs);
    return (untilMs - nowMs) / this.speed;
  }

  /** `didAll` is false for a turn that found nothing to do, or left some for the next. */
  noteTurn(startMs: number, didAll: boolean): void {
    const { tickMs, offsetMs } = this;
    if (didAll) this.paidUntilMs = Math.max(this.paidUntilMs, startMs) + tickMs;
    this.isBusy = didAll && this.paidUntilMs > startMs + BURST_TURNS * tickMs;
    this.nextTickMs = offsetMs + tickMs * (Math.floor((startMs - offsetMs) / tickMs) + 1);
  }
}
