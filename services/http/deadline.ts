import type { Scheduler, Timer } from '../../model/agenda.js';
import type { Timeouts } from '../../model/retry-policy.js';

/** The timeouts of one try. Bytes for an earlier request on its connection are no silence. */
export class Deadline implements Timer {
  private timer: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly timeouts: Timeouts,
    private readonly connection: { readonly receivedMs: number },
    private readonly expired: () => void,
    private readonly askedMs = scheduler.nowMs,
  ) {
    this.check();
  }

  cancel(): void {
    this.timer?.cancel();
  }

  /** Looks again when it could be overdue, which costs less than moving a timer for each frame. */
  private check(): void {
    const { scheduler, askedMs } = this;
    const { firstByteMs, silenceMs, totalMs } = this.timeouts;
    const { receivedMs } = this.connection;
    const quietMs = receivedMs > askedMs ? receivedMs + silenceMs : askedMs + firstByteMs;
    const dueMs = Math.min(quietMs, askedMs + totalMs);
    if (dueMs <= scheduler.nowMs) this.expired();
    else
      this.timer = scheduler.at(Math.min(dueMs, scheduler.nowMs + silenceMs), () => this.check());
  }
}
