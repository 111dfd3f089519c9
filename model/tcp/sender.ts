import type { AppointmentScheduler } from '../agenda.js';
import type { CongestionControl } from './congestion-control.js';
import { DataTrain, type TrainSender } from './data-train.js';
import { DeliveryRate } from './delivery-rate.js';
import type { PacketPath } from './path.js';
import { RetransmissionTimer, type TimedSender } from './retransmission-timer.js';
import { RttEstimator } from './rtt-estimator.js';
import { Reassembly, Scoreboard } from './scoreboard.js';
import { LEAST_TRAIN, burstPackets, clockedPackets, isPipeFull } from './train-length.js';
import { MSS_BYTES, type Stage, type Train } from './train.js';

/** The send buffer, which bounds what a stalled connection can hold. */
const MAX_UNACKED_BYTES = 32 * 2 ** 20;

/** The program on top of a connection, at both its ends. */
export interface Application {
  /** Takes up to so many bytes into the stream, and says how many there were. */
  write(mostBytes: number): number;
  hasData(): boolean;
  /** So many more bytes will reach the receiver, in order, with a train that comes between these times. */
  received(bytes: number, firstMs: number, lastMs: number): void;
  retransmitted(packets: number): void;
  /** Nothing has been acknowledged for the user timeout, and the sender has stopped. */
  timedOut(): void;
}

/**
 * A TCP connection's data from sender to receiver, both reckoned at the sender. It has fast
 * recovery, tail loss probes (RFC 8985) and timeouts (RFC 6298), and leaves the window to `congestion`.
 */
export class TcpSender implements Stage, TimedSender, TrainSender {
  readonly rtt: RttEstimator;
  readonly stages: readonly Stage[];
  readonly scoreboard = new Scoreboard();
  private readonly reassembly = new Reassembly();
  private nextByte = 0;
  private ackedByte = 0;
  private sentPackets = 0;
  private lastSentMs = NaN;
  private nextSendMs = -Infinity;
  private isPacing = false;
  /** When acknowledgements began to make the room that the window has, while that is known. */
  private roomSinceMs = Infinity;
  /** Recovery lasts until all before this byte is acknowledged. */
  private recoveryEndByte: number | undefined;
  private readonly usage = { wasLimited: false, peakInFlight: 0, endByte: 0 };
  private readonly delivery = new DeliveryRate();
  private readonly timer: RetransmissionTimer;
  private isClosed = false;

  constructor(
    private readonly scheduler: AppointmentScheduler,
    private readonly path: PacketPath,
    readonly congestion: CongestionControl,
    private readonly application: Application,
    private readonly setup: { rttMs: number; userTimeoutMs: number; unpacedPackets: number },
  ) {
    this.stages = path.hops.concat(this);
    this.rtt = new RttEstimator(setup.rttMs);
    this.timer = new RetransmissionTimer(scheduler, this, setup.userTimeoutMs);
    this.lastSentMs = scheduler.nowMs;
  }

  /** Whether all that was written has been acknowledged. */
  get isIdle(): boolean {
    return this.nextByte === this.ackedByte;
  }

  get isRecovering(): boolean {
    return this.recoveryEndByte !== undefined;
  }

  /** To be called when the application has more to write. */
  wake(): void {
    const { nowMs } = this.scheduler;
    if (this.isIdle && this.application.hasData()) {
      this.congestion.onRestart(nowMs - this.lastSentMs, this.rtt.rtoMs);
      this.delivery.restart((this.lastSentMs = nowMs));
      this.timer.heard();
    }
    this.sendWhatFits();
  }

  close(): void {
    this.isClosed = true;
    this.timer.stop();
  }

  timerFired(kind: 'probe' | 'timeout' | 'user timeout'): void {
    const { scoreboard, application } = this;
    if (kind === 'user timeout') {
      this.close();
      application.timedOut();
      return;
    }
    this.roomSinceMs = Infinity;
    if (kind === 'timeout') scoreboard.expire();
    if (kind === 'timeout' && scoreboard.lost > 0) {
      this.recoveryEndByte = this.nextByte;
      this.congestion.onTimeout();
    }
    // Without a hole to fill, a packet that the receiver has had already draws an acknowledgement.
    if (scoreboard.hasHoles || (kind === 'probe' && application.hasData()))
      this.sendTrain(MSS_BYTES);
    else this.transmit(0, 1, true);
  }

  /** The end of the path. It is reached ahead of time, as soon as the train's times are settled. */
  take(passed: Train): void {
    const train = passed as DataTrain;
    const { reassembly, path } = this;
    train.hasPassed = true;
    if (this.isClosed || train.survivors === 0) return;
    const before = reassembly.nextByte;
    train.forEachRun(false, reassembly.add);
    train.cumulativeAckByte = reassembly.nextByte;
    if (reassembly.nextByte > before)
      this.application.received(reassembly.nextByte - before, train.firstMs, train.lastMs);
    train.ackMs = train.lastMs + path.returnMs();
    this.scheduler.add(train.ackMs, train);
  }

  ackIsDue(train: DataTrain): void {
    train.ackMs = Infinity;
    if (this.isClosed) return;
    // Every second packet is acknowledged, and one that gets through is enough.
    let packet = 0;
    while (packet < train.packets && this.path.losesAck()) packet += 2;
    if (packet < train.packets) this.acknowledge(train);
    this.timer.arm();
    // The scoreboard keeps a train for as long as any of it is outstanding.
    if (train.outstanding === 0) this.path.spareTrains.push(train);
  }

  private sendWhatFits(): void {
    const { scoreboard, congestion, delivery, application, path, rtt } = this;
    const sentBefore = this.sentPackets;
    const isClocked = !congestion.timesAcks && path.allowsLongTrains();
    if (!isClocked) this.roomSinceMs = Infinity;
    let isWindowLimited = false;
    while (!this.isClosed && !this.isPacing) {
      const room = Math.floor(congestion.windowPackets) - scoreboard.inFlight;
      const hasData = this.nextByte - this.ackedByte < MAX_UNACKED_BYTES && application.hasData();
      if (!hasData && !scoreboard.hasHoles) {
        if (room > 0) delivery.ranOutOfData(scoreboard.inFlight);
        else isWindowLimited = true;
        this.roomSinceMs = Infinity;
        break;
      }
      if (room < 1) {
        isWindowLimited = true;
        this.roomSinceMs = Infinity;
        break;
      }
      const lengthOf = isClocked ? clockedPackets : burstPackets;
      const packets = lengthOf(congestion, rtt, path);
      // With a queue ahead, waiting for room for a whole train costs no time.
      isWindowLimited = room < packets && !this.isRecovering && isPipeFull(congestion, rtt, path);
      if (isWindowLimited) break;
      if (this.nextSendMs > this.scheduler.nowMs) this.awaitPace();
      else this.sendTrain(Math.min(room, packets) * MSS_BYTES, room);
    }
    if (this.sentPackets === sentBefore && !isWindowLimited) return;
    this.noteUsage(isWindowLimited);
    if (this.sentPackets > sentBefore) this.timer.sent();
  }

  private sendTrain(mostBytes: number, roomPackets = 1): void {
    const hole = this.scoreboard.takeHole(mostBytes);
    if (hole) {
      this.transmit(hole.startByte, hole.endByte - hole.startByte, true, roomPackets);
    } else {
      const bytes = this.application.write(mostBytes);
      this.transmit((this.nextByte += bytes) - bytes, bytes, false, roomPackets);
    }
  }

  private transmit(startByte: number, bytes: number, isRepeat: boolean, roomPackets = 1): void {
    const { nowMs } = this.scheduler;
    const train = this.path.spareTrains.pop() ?? new DataTrain();
    train.loadData(this, startByte, bytes, Math.min(nowMs, this.roomSinceMs));
    if (train.sentMs < nowMs) {
      train.lastMs += ((nowMs - train.sentMs) * train.packets) / roomPackets;
      this.roomSinceMs = train.lastMs;
    }
    this.delivery.sent(train);
    this.scoreboard.add(train);
    this.lastSentMs = nowMs;
    if ((this.sentPackets += train.packets) >= this.setup.unpacedPackets) {
      this.nextSendMs = nowMs + train.packets / this.congestion.pacingPacketsPerMs;
    }
    if (isRepeat) this.application.retransmitted(train.packets);
    train.moveOn();
  }

  private awaitPace(): void {
    this.isPacing = true;
    this.scheduler.at(this.nextSendMs, () => {
      this.isPacing = false;
      this.sendWhatFits();
    });
  }

  /** A window grows only if it was used in the last round. */
  private noteUsage(isLimited: boolean): void {
    const { usage } = this;
    const { inFlight } = this.scoreboard;
    const isPeak = !usage.wasLimited && inFlight > usage.peakInFlight;
    if (!isLimited && !isPeak && this.ackedByte < usage.endByte) return;
    usage.wasLimited = isLimited;
    usage.peakInFlight = inFlight;
    usage.endByte = this.nextByte;
  }

  private acknowledge(train: DataTrain): void {
    const { scoreboard, congestion, delivery, usage } = this;
    const { nowMs } = this.scheduler;
    scoreboard.acknowledge(train);
    const { acked, lost, inFlight } = scoreboard;
    if (acked === 0) return;
    const spreadMs = train.lastMs - train.firstMs;
    const rttMs = nowMs - train.sentMs - spreadMs;
    const hasAdvanced = train.cumulativeAckByte > this.ackedByte;
    this.ackedByte = Math.max(this.ackedByte, train.cumulativeAckByte);
    // The first acknowledgement is for two packets.
    const firstAckMs =
      nowMs - (spreadMs * Math.max(0, train.packets - 2)) / Math.max(1, train.packets - 1);
    this.roomSinceMs = Math.min(this.roomSinceMs, firstAckMs);
    delivery.acknowledged(train, acked, nowMs);
    const { startsRound } = delivery;
    this.rtt.add(rttMs, startsRound);
    this.updateRecovery(lost > 0);
    congestion.onAck({
      nowMs,
      acked,
      lost,
      inFlight,
      hasAdvanced,
      rttMs,
      spreadMs,
      startsRound,
      wasWindowLimited: usage.wasLimited,
      peakInFlight: usage.peakInFlight,
      packetsPerMs: delivery.packetsPerMs,
      isAppLimited: train.isAppLimited,
    });
    if (this.isIdle) scoreboard.clear();
    this.timer.heard();
    this.timer.restart();
    const { sentPackets } = this;
    const { wasLimited } = usage;
    this.sendWhatFits();
    // Single acknowledgements would have let this out bit by bit, with the window full each time.
    if (wasLimited && this.sentPackets - sentPackets > 2 * LEAST_TRAIN.packets)
      this.noteUsage(true);
  }

  private updateRecovery(hasLost: boolean): void {
    if (this.ackedByte >= (this.recoveryEndByte ?? Infinity)) {
      this.recoveryEndByte = undefined;
      this.congestion.onRecovered();
    }
    if (!hasLost || this.isRecovering) return;
    this.recoveryEndByte = this.nextByte;
    this.delivery.beginRound();
    this.congestion.onLoss();
  }
}
