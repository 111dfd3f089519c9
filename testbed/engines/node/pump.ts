import type { NodeHost } from '../../../services/runtime/node-host.js';
import type { ModelClock } from '../nats/clock.js';
import type { CpuWaitMeter } from '../../../services/runtime/own-work.js';
import { CpuWait } from './cpu-wait.js';
import type { Pace } from './pace.js';
import type { PauseGuard } from './pause-guard.js';
import type { Wire } from './wire.js';

/** Node's timers may fire about a millisecond off, so they are set this much early. */
const TIMER_MARGIN_MS = 1.2;
const LONGEST_TIMER_MS = 60_000;
/** A node that has fallen behind still reads its socket after this many events. */
const EVENTS_PER_TURN = 1000;

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/**
 * Runs a node's events on time. A timer brings it close, and blocking naps cover the last
 * millisecond or two: as exact as spinning, without taking a core from the other nodes.
 */
export class Pump {
  private readonly cpuWait = new CpuWait();
  /** Neither a wait for a core nor a freeze is a handler's own work. */
  private readonly timeLost: CpuWaitMeter = {
    takeMs: () => this.cpuWait.takeMs() + (this.guard?.frozenMs() ?? 0),
  };
  private armedForMs = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private isTurnQueued = false;
  private isStopped = false;

  constructor(
    private readonly host: NodeHost,
    private readonly clock: ModelClock,
    private readonly pace: Pace,
    private readonly wire: Wire,
    private readonly guard?: PauseGuard,
  ) {}

  /** To be called when the next event may have moved earlier, and when congestion ends. */
  arm(): void {
    if (this.isTurnQueued || this.isStopped || this.wire.isCongested) return;
    const { clock, pace } = this;
    const wakeMs = this.host.nextWakeMs();
    if (wakeMs >= this.armedForMs) return;
    const waitMs = clock.realMsUntil(wakeMs);
    if (waitMs === Infinity) return;
    clearTimeout(this.timer);
    this.armedForMs = wakeMs;
    if (pace.isBusy || waitMs < 1 + TIMER_MARGIN_MS) {
      this.isTurnQueued = true;
      setImmediate(this.nap);
    } else {
      const timerMs = Math.min(Math.floor(waitMs - TIMER_MARGIN_MS), LONGEST_TIMER_MS);
      this.timer = setTimeout(this.rearm, timerMs);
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

  /** Deaf to the socket meanwhile. All that has come is read between this and the turn. */
  private readonly nap = (): void => {
    const napMs = this.pace.napMs(this.host.nextWakeMs(), this.clock.nowMs());
    if (napMs > 0) Atomics.wait(neverSignalled, 0, 0, napMs);
    setImmediate(this.turn);
  };

  private readonly turn = (): void => {
    const { host, wire, guard } = this;
    this.isTurnQueued = false;
    if (this.isStopped || guard?.holds()) return;
    // A wait for a core before this turn is no part of any handler.
    this.cpuWait.takeMs();
    const nowMs = this.clock.nowMs();
    let events = 0;
    while (host.nextWakeMs() <= nowMs && events < EVENTS_PER_TURN && !wire.isCongested) {
      host.runNext(this.timeLost);
      events++;
      if (guard?.holds()) break;
    }
    this.pace.noteTurn(nowMs, events > 0 && host.nextWakeMs() > nowMs && !wire.isFlooded);
    wire.flush();
    this.rearm();
  };
}
