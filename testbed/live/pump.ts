import type { NodeHost } from '../../services/runtime/node-host.js';
import { machineMs, type ModelClock } from './clock.js';

/** Node's timers may fire about a millisecond off, so they are set this much early. */
const TIMER_MARGIN_MS = 1.2;
const LONGEST_TIMER_MS = 60_000;
/** A node that has fallen behind still reads its socket after this many events. */
const EVENTS_PER_TURN = 1000;

/** Waking a process costs more than most events do, so a busy node takes them in batches. */
const LONGEST_BATCH_MS = 4;
const BATCHES_PER_TOLERANCE = 2.5;
/** How many turns in quick succession a node may take before it counts as busy. */
const BURST_TURNS = 30;

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/**
 * Runs a node's events on time. A timer brings it close, and a blocking sleep covers the last
 * millisecond or two: as exact as spinning, without taking a core from the other nodes.
 */
export class Pump {
  private armedForMs = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private isTurnQueued = false;
  private isStopped = false;
  private readonly batchMs: number;
  /** When the turns taken so far would have ended, at one for each `batchMs`. */
  private paidUntilMs = 0;

  constructor(
    private readonly host: NodeHost,
    private readonly clock: ModelClock,
    toleranceMs: number,
    private readonly afterTurn: () => void,
  ) {
    this.batchMs = Math.min(LONGEST_BATCH_MS, toleranceMs / clock.speed / BATCHES_PER_TOLERANCE);
  }

  /** To be called when the next event may have moved earlier. */
  arm(): void {
    const wakeMs = this.host.nextWakeMs();
    if (this.isTurnQueued || this.isStopped || wakeMs >= this.armedForMs) return;
    const waitMs = this.clock.realMsUntil(wakeMs);
    if (waitMs === Infinity) return;
    clearTimeout(this.timer);
    this.armedForMs = wakeMs;
    const restMs = this.restMs();
    if (restMs > 0 && waitMs < restMs) {
      this.isTurnQueued = true;
      setImmediate(this.rest);
    } else if (waitMs >= 1 + TIMER_MARGIN_MS) {
      const timerMs = Math.min(Math.floor(waitMs - TIMER_MARGIN_MS), LONGEST_TIMER_MS);
      this.timer = setTimeout(this.rearm, timerMs);
    } else {
      this.isTurnQueued = true;
      setImmediate(this.turn);
    }
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  readonly rearm = (): void => {
    this.armedForMs = Infinity;
    this.arm();
  };

  /** Deaf to the socket meanwhile, so that all that comes is read at once before the turn. */
  private readonly rest = (): void => {
    Atomics.wait(neverSignalled, 0, 0, this.restMs());
    setImmediate(this.turn);
  };

  private restMs(): number {
    return Math.max(0, this.paidUntilMs - BURST_TURNS * this.batchMs - machineMs());
  }

  private readonly turn = (): void => {
    const { host, clock } = this;
    this.isTurnQueued = false;
    if (this.isStopped) return;
    const sleepMs = clock.realMsUntil(host.nextWakeMs());
    if (sleepMs > 0 && sleepMs < 1 + TIMER_MARGIN_MS) Atomics.wait(neverSignalled, 0, 0, sleepMs);
    const nowMs = clock.nowMs();
    let events = 0;
    for (; events < EVENTS_PER_TURN && host.nextWakeMs() <= nowMs; events++) host.runNext();
    if (events < EVENTS_PER_TURN) {
      this.paidUntilMs = Math.max(this.paidUntilMs, machineMs()) + this.batchMs;
    }
    this.afterTurn();
    this.rearm();
  };
}
