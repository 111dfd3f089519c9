import type { NodeHost } from '../../services/runtime/node-host.js';
import type { ModelClock } from './clock.js';

/** Node's timers may fire about a millisecond off, so they are set this much early. */
const TIMER_MARGIN_MS = 1.2;
const LONGEST_TIMER_MS = 60_000;
/** A node that has fallen behind still reads its socket after this many events. */
const EVENTS_PER_TURN = 1000;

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

  constructor(
    private readonly host: NodeHost,
    private readonly clock: ModelClock,
    private readonly afterTurn: () => void,
  ) {}

  /** To be called when the next event may have moved earlier. */
  arm(): void {
    const wakeMs = this.host.nextWakeMs();
    if (this.isTurnQueued || this.isStopped || wakeMs >= this.armedForMs) return;
    const timerMs = this.clock.realMsUntil(wakeMs) - TIMER_MARGIN_MS;
    if (timerMs === Infinity) return;
    clearTimeout(this.timer);
    this.armedForMs = wakeMs;
    if (timerMs >= 1) {
      this.timer = setTimeout(this.rearm, Math.min(Math.floor(timerMs), LONGEST_TIMER_MS));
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

  private readonly turn = (): void => {
    const { host, clock } = this;
    this.isTurnQueued = false;
    if (this.isStopped) return;
    const sleepMs = clock.realMsUntil(host.nextWakeMs());
    if (sleepMs > 0 && sleepMs < 1 + TIMER_MARGIN_MS) Atomics.wait(neverSignalled, 0, 0, sleepMs);
    const nowMs = clock.nowMs();
    for (let events = 0; events < EVENTS_PER_TURN && host.nextWakeMs() <= nowMs; events++) {
      host.runNext();
    }
    this.afterTurn();
    this.rearm();
  };
}
