// CUBIC (RFC 9438), with proportional rate reduction (RFC 6937) in recovery, as Linux has them.
import type { Ack, CongestionControl, CongestionSetup } from './congestion-control.js';
import { HyStart } from './hystart.js';

const C = 0.4;
const BETA = 0.7;
/** Makes the mean rate that of Reno, though the window falls by less than half. */
const ALPHA = (3 * (1 - BETA)) / (1 + BETA);
/** For each packet acknowledged. The least applies only before the first loss. */
const MOST_GROWTH = 0.5;
const LEAST_FIRST_GROWTH = 0.05;

interface Epoch {
  startMs: number;
  /** The curve levels off at this window, `k` seconds after the start. */
  plateauPackets: number;
  k: number;
  renoPackets: number;
}

export class Cubic implements CongestionControl {
  windowPackets: number;
  readonly pacingPacketsPerMs = Infinity;
  private thresholdPackets = Infinity;
  private lastMaxPackets = 0;
  private minRttMs: number;
  private epoch: Epoch | undefined;
  private hyStart: HyStart | undefined = new HyStart();
  private reduction: { fromPackets: number; acked: number; allowed: number } | undefined;

  constructor(private readonly setup: CongestionSetup) {
    this.windowPackets = setup.initialWindowPackets;
    this.minRttMs = setup.rttMs;
  }

  get isInSlowStart(): boolean {
    return this.windowPackets < this.thresholdPackets && !this.reduction;
  }

  get timesAcks(): boolean {
    return this.hyStart !== undefined && this.isInSlowStart;
  }

  onAck(ack: Ack): void {
    this.minRttMs = Math.min(this.minRttMs, ack.rttMs);
    if (this.reduction) this.reduce(ack);
    else if (this.isInSlowStart) this.slowStart(ack);
    else if (ack.wasWindowLimited) this.avoidCongestion(ack);
  }

  onLoss(): void {
    const { windowPackets } = this;
    // Fast convergence: a flow whose peaks are falling makes room for a newcomer.
    const isFalling = windowPackets < this.lastMaxPackets;
    this.lastMaxPackets = isFalling ? (windowPackets * (1 + BETA)) / 2 : windowPackets;
    this.thresholdPackets = Math.max(2, Math.floor(windowPackets * BETA));
    this.reduction = { fromPackets: windowPackets, acked: 0, allowed: 0 };
    this.epoch = undefined;
  }

  onRecovered(): void {
    if (this.reduction) this.windowPackets = this.thresholdPackets;
    this.reduction = undefined;
  }

  onTimeout(): void {
    if (!this.reduction && this.windowPackets > 1) this.onLoss();
    this.reduction = undefined;
    this.windowPackets = 1;
    this.lastMaxPackets = 0;
    this.hyStart = new HyStart();
  }

  /** RFC 2861: a window that has not been used says less and less about the path. */
  onRestart(idleMs: number, rtoMs: number): void {
    if (this.epoch) this.epoch.startMs += idleMs;
    if (idleMs <= rtoMs || !this.setup.slowStartAfterIdle) return;
    const { windowPackets } = this;
    const halved = Math.floor(windowPackets / 2 ** Math.floor(idleMs / rtoMs));
    this.thresholdPackets = Math.max(this.thresholdPackets, 0.75 * windowPackets);
    this.windowPackets = Math.max(halved, Math.min(windowPackets, this.setup.initialWindowPackets));
  }

  private slowStart(ack: Ack): void {
    if (this.hyStart?.isPipeFull(ack, this.windowPackets, this.minRttMs)) {
      this.hyStart = undefined;
      this.thresholdPackets = this.windowPackets;
    } else if (ack.wasWindowLimited || this.windowPackets < 2 * ack.peakInFlight) {
      this.windowPackets = Math.min(this.windowPackets + ack.acked, this.thresholdPackets);
    }
  }

  private avoidCongestion({ nowMs, acked }: Ack): void {
    const { windowPackets, lastMaxPackets } = this;
    const epoch = (this.epoch ??= {
      startMs: nowMs,
      plateauPackets: Math.max(lastMaxPackets, windowPackets),
      k: Math.cbrt(Math.max(0, lastMaxPackets - windowPackets) / C),
      renoPackets: windowPackets,
    });
    const seconds = (nowMs - epoch.startMs + this.minRttMs) / 1000;
    epoch.renoPackets += (ALPHA * acked) / windowPackets;
    const target = Math.max(epoch.plateauPackets + C * (seconds - epoch.k) ** 3, epoch.renoPackets);
    const least = lastMaxPackets === 0 ? LEAST_FIRST_GROWTH : 0;
    const growth = Math.max(least, (target - windowPackets) / windowPackets);
    this.windowPackets += acked * Math.min(MOST_GROWTH, growth);
  }

  private reduce({ acked, lost, inFlight, hasAdvanced }: Ack): void {
    const reduction = this.reduction!;
    const { thresholdPackets } = this;
    reduction.acked += acked;
    const due = Math.ceil((reduction.acked * thresholdPackets) / reduction.fromPackets);
    // Below the threshold it grows as in slow start, while its repeats get through.
    const growth = hasAdvanced && lost === 0 ? acked : 0;
    const share =
      inFlight > thresholdPackets
        ? due - reduction.allowed
        : Math.min(
            thresholdPackets - inFlight,
            Math.max(reduction.acked - reduction.allowed, acked) + growth,
          );
    // The first retransmission leaves at once.
    const allowed = Math.max(share, reduction.allowed === 0 ? 1 : 0);
    reduction.allowed += allowed;
    this.windowPackets = Math.max(1, inFlight + allowed);
  }
}
