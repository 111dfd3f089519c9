import type { DataTrain } from './data-train.js';

/** Samples the rate at which packets are delivered, and counts round trips, as Linux does for BBR. */
export class DeliveryRate {
  /** Both of the latest acknowledgement. */
  packetsPerMs = NaN;
  startsRound = false;
  private packets = 0;
  /** When the latest were acknowledged, and when they had left. */
  private atMs = NaN;
  private sentMs = NaN;
  private roundEnd = 0;
  private appLimitedUntil = 0;

  /** There is data again, after a time with none in flight. */
  restart(nowMs: number): void {
    this.atMs = this.sentMs = nowMs;
  }

  beginRound(): void {
    this.roundEnd = this.packets;
  }

  ranOutOfData(inFlight: number): void {
    this.appLimitedUntil = this.packets + inFlight || 1;
  }

  sent(train: DataTrain): void {
    train.priorDelivered = this.packets;
    train.priorDeliveredMs = this.atMs;
    train.priorSentMs = this.sentMs;
    train.isAppLimited = this.appLimitedUntil > 0;
  }

  acknowledged(train: DataTrain, acked: number, nowMs: number): void {
    this.packets += acked;
    if (this.packets > this.appLimitedUntil) this.appLimitedUntil = 0;
    const sampleMs = Math.max(train.sentMs - train.priorSentMs, nowMs - train.priorDeliveredMs);
    this.packetsPerMs = (this.packets - train.priorDelivered) / sampleMs;
    this.atMs = nowMs;
    this.sentMs = train.sentMs;
    this.startsRound = train.priorDelivered >= this.roundEnd;
    if (this.startsRound) this.beginRound();
  }
}
