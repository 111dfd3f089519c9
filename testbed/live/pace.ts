import { ancestorsOf, findNode, type Scenario } from '../../topology/scenario.js';

/** Both in real time. */
const LONGEST_BEAT_MS = 5;
const SHORTEST_NAP_LIMIT_MS = 0.3;
/** A message may wait a beat and a half, less its latency, and the machine needs some slack. */
const BEATS_PER_TOLERANCE = 2;
/** How many turns in quick succession a node may take before it counts as busy. */
const BURST_TURNS = 30;

/**
 * When a node takes its turns. A quiet one wakes for each event. But waking a process costs more
 * than dozens of events, so a busy one wakes on a beat and takes all that is due.
 *
 * All nodes share the beat, which lets the broker carry their messages in one go. A node is half a
 * beat from its parent, so that what either sends waits for only half a beat.
 */
export class Pace {
  isBusy = false;
  private readonly speed: number;
  private readonly beatMs: number;
  private readonly offsetMs: number;
  private readonly napLimitMs: number;
  private nextBeatMs = -Infinity;
  /** When the turns taken so far would have ended, at one for each beat. */
  private paidUntilMs = -Infinity;

  constructor(scenario: Scenario, name: string) {
    const { speed, toleranceMs } = scenario.run;
    const depth = ancestorsOf(scenario, findNode(scenario, name)!).length;
    const links = scenario.links.filter(({ between }) => between.includes(name));
    // A message is known for as long as its link's latency before it is due.
    const noticeMs = Math.min(...links.map(({ latencyMs, jitterMs }) => latencyMs - jitterMs));
    this.speed = speed;
    this.beatMs = Math.min(LONGEST_BEAT_MS * speed, toleranceMs / BEATS_PER_TOLERANCE);
    this.offsetMs = ((depth % 2) * this.beatMs) / 2;
    this.napLimitMs =
      speed * Math.min(LONGEST_BEAT_MS, Math.max(SHORTEST_NAP_LIMIT_MS, noticeMs / speed / 2));
  }

  /** For how long, in real time, the node may be deaf when its next event is at `wakeMs`. */
  napMs(wakeMs: number, nowMs: number): number {
    const untilMs = this.isBusy ? this.nextBeatMs : Math.min(wakeMs, nowMs + this.napLimitMs);
    return (untilMs - nowMs) / this.speed;
  }

  /** `didAll` is false for a turn that found nothing to do, or left some for the next. */
  noteTurn(startMs: number, didAll: boolean): void {
    const { beatMs, offsetMs } = this;
    if (didAll) this.paidUntilMs = Math.max(this.paidUntilMs, startMs) + beatMs;
    this.isBusy = didAll && this.paidUntilMs > startMs + BURST_TURNS * beatMs;
    this.nextBeatMs = offsetMs + beatMs * (Math.floor((startMs - offsetMs) / beatMs) + 1);
  }
}
