import type { Scheduler, Timer } from '../agenda.js';
import { MIN_RTO_MS, type RttEstimator } from './rtt-estimator.js';
import type { Scoreboard } from './scoreboard.js';
import { LEAST_TRAIN } from './train-length.js';

/** What the timer needs of its sender. */
export interface TimedSender {
  readonly rtt: RttEstimator;
  readonly scoreboard: Scoreboard;
  readonly isIdle: boolean;
  readonly isRecovering: boolean;
  timerFired(kind: 'probe' | 'timeout' | 'user timeout'): void;
}

/** First a tail loss probe (RFC 8985), unless the sender is recovering, and then timeouts that double. */
export class RetransmissionTimer {
  /** Since the last acknowledgement. A probe counts as the first. */
  private firings = 0;
  private heardMs = NaN;
  private dueMs = Infinity;
  private armedMs = Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly sender: TimedSender,
    private readonly userTimeoutMs: number,
  ) {}

  /** Something was acknowledged, or there is data again after none was in flight. */
  heard(): void {
    this.firings = 0;
    this.heardMs = this.scheduler.nowMs;
  }

  sent(): void {
    if (this.firings === 0) this.restart();
  }

  restart(): void {
    const { rtt, scoreboard } = this.sender;
    const probeMs = 2 * rtt.smoothedMs + (scoreboard.inFlight > 1 ? LEAST_TRAIN.ms : MIN_RTO_MS);
    const waitMs = this.isProbeNext()
      ? Math.min(probeMs, rtt.rtoMs)
      : rtt.rtoMs * (this.firings > 1 ? 2 ** (this.firings - 1) : 1);
    this.dueMs = Math.min(this.scheduler.nowMs + waitMs, this.heardMs + this.userTimeoutMs);
    this.arm();
  }

  /**
   * It moves with every acknowledgement. So it needs no event while one is due before it, and an
   * event that is early is left, and set again when it comes.
   */
  arm(): void {
    const { sender, dueMs } = this;
    const isNeedless = sender.isIdle || sender.scoreboard.nextAckMs < dueMs;
    if (!isNeedless && this.armedMs <= dueMs) return;
    this.stop();
    if (isNeedless) return;
    this.armedMs = dueMs;
    this.timer = this.scheduler.at(dueMs, () => this.check());
  }

  stop(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.armedMs = Infinity;
  }

  private isProbeNext(): boolean {
    return this.firings === 0 && !this.sender.isRecovering;
  }

  private check(): void {
    const { nowMs } = this.scheduler;
    this.armedMs = Infinity;
    if (this.dueMs > nowMs) this.arm();
    else if (nowMs >= this.heardMs + this.userTimeoutMs) this.sender.timerFired('user timeout');
    else {
      const isProbe = this.isProbeNext();
      this.firings = isProbe ? 1 : Math.max(2, this.firings + 1);
      this.sender.timerFired(isProbe ? 'probe' : 'timeout');
      this.restart();
    }
  }
}
