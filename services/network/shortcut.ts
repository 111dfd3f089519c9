// How coarsely the connections over one last mile may be reckoned, and until when.
import {
  Agenda,
  type Appointment,
  type AppointmentScheduler,
  type Timer,
} from '../../model/agenda.js';
import { isSmooth } from '../../model/links/link-trace.js';
import { NOTICE_MS } from '../../model/links/transmitter.js';
import type { PacketHop } from '../../model/tcp/packet-hop.js';
import { PACKET_BYTES, type Stage, type Train } from '../../model/tcp/train.js';
import type { Lagger } from './bursts.js';
import type { LastMile } from './connection.js';
import type { OutboundLink } from './outbound-link.js';

/** With a shorter queue than this, or than half a round trip, the rate depends on just when packets are lost. */
const LEAST_QUEUE_PACKETS = 8;
/** A fault at a moment comes before the node's other events, so the last look must be just before it. */
const BEFORE_FAULT_MS = 1e-3;

/** One of the connections. */
export interface Follower {
  /** Whether it has nothing in flight. */
  readonly isIdle: boolean;
  /** Passes on what its receiver needs by now, and gives the soonest time at which it can need more. */
  flush(): number;
}

/**
 * While the node's link has room for all, only a viewer's own last mile shapes its connections. Their
 * events then wait on an agenda of their own, which is caught up when a frame is due or something
 * changes. A crowd's state does not fit the processor's cache, so events cost far less in such batches.
 */
export class Shortcut implements AppointmentScheduler, Stage, Lagger {
  readonly hop: PacketHop;
  /** Whether its events may wait. */
  isLagging = false;
  private readonly isSteady: boolean;
  private readonly agenda = new Agenda(-Infinity);
  private readonly followers: Follower[] = [];
  private isRunning = false;
  private isBusy = false;
  private timer: Timer | undefined;
  private armedMs = Infinity;

  constructor(
    private readonly link: OutboundLink,
    private readonly lastMile: LastMile,
  ) {
    const { settings, down } = lastMile;
    this.hop = link.hopOf(lastMile, this);
    const halfTripBytes = link.propagationMs(lastMile) * this.hop.meanBytesPerMs;
    this.isSteady =
      settings.loss + settings.jitterMs === 0 &&
      !down.latencyTrace &&
      (!down.trace || isSmooth(down.trace)) &&
      this.hop.queueLimitBytes >= Math.max(LEAST_QUEUE_PACKETS * PACKET_BYTES, halfTripBytes);
  }

  get nowMs(): number {
    return this.isRunning ? this.agenda.nowMs : this.link.host.nowMs;
  }

  get bytesPerMs(): number {
    return this.hop.meanBytesPerMs;
  }

  at(dueMs: number, action: () => void): Timer {
    // A packet that has waited in the link's queue comes from outside.
    if (!this.isRunning) this.arm(dueMs);
    return this.agenda.at(dueMs, action);
  }

  add(dueMs: number, appointment: Appointment): void {
    if (!this.isRunning) this.arm(dueMs);
    this.agenda.add(dueMs, appointment);
  }

  join(follower: Follower): void {
    this.followers.push(follower);
  }

  leave(follower: Follower): void {
    const at = this.followers.indexOf(follower);
    if (at >= 0) this.followers.splice(at, 1);
  }

  /** Whether a connection may send a part of its window at a time, since nothing comes between its packets. */
  allowsLongTrains(follower: Follower): boolean {
    if (!this.isLagging || !this.isSteady) return false;
    for (const other of this.followers) if (other !== follower && !other.isIdle) return false;
    return true;
  }

  /** How much may leave as one burst. */
  spareBytes(): number {
    if (!this.isSteady) return 0;
    const { bursts } = this.link;
    return this.isLagging ? bursts.mostBytes : bursts.spareBytes();
  }

  /** The node's link, as the first hop of a path. A handshake's packets come from outside the agenda. */
  take(train: Train): void {
    this.catchUp();
    const hop = this.link.packetHops[0]!;
    if (this.isLagging) hop.passUnqueued(train);
    else hop.take(train);
  }

  /** Runs the events up to now. It must come before any change that they could see. */
  catchUp(): void {
    if (this.isRunning) return;
    const { agenda } = this;
    const { nowMs } = this.link.host;
    // A node that was paused comes to its events late.
    const notBeforeMs = this.isLagging ? -Infinity : nowMs;
    this.isRunning = true;
    while (agenda.nextDueMs() <= nowMs) agenda.runNext(notBeforeMs);
    agenda.nowMs = nowMs;
    this.isRunning = false;
  }

  /** Catches up, lets a sender act on what has changed, and settles when it must be looked at again. */
  run(sender?: { wake(): void }): void {
    if (this.isRunning) {
      sender?.wake();
      return;
    }
    const { link, agenda } = this;
    const untilMs = link.nextFaultMs - BEFORE_FAULT_MS;
    this.catchUp();
    this.setBusy(true);
    this.isLagging = link.host.nowMs < untilMs && link.bursts.hasRoomForAll();
    this.isRunning = true;
    sender?.wake();
    this.isRunning = false;
    let neededMs = Infinity;
    for (const follower of this.followers) neededMs = Math.min(neededMs, follower.flush());
    // With nothing left to deliver, one look after the last acknowledgement will do.
    const lagMs =
      neededMs < Infinity
        ? neededMs - NOTICE_MS
        : this.hop.endMsAfter(0) + 2 * link.propagationMs(this.lastMile) + NOTICE_MS;
    const dueMs = agenda.nextDueMs();
    // What an event sends takes at least the last mile's latency to arrive.
    const latestMs = Math.max(
      lagMs,
      dueMs + Math.max(0, this.lastMile.settings.latencyMs - NOTICE_MS),
    );
    this.setBusy(dueMs < Infinity);
    this.arm(this.isLagging && dueMs < Infinity ? Math.min(untilMs, latestMs) : dueMs);
  }

  private setBusy(isBusy: boolean): void {
    if (isBusy === this.isBusy) return;
    this.isBusy = isBusy;
    if (isBusy) this.link.bursts.add(this);
    else this.link.bursts.delete(this);
  }

  private arm(wakeMs: number): void {
    if (this.armedMs <= wakeMs) return;
    this.timer?.cancel();
    this.armedMs = wakeMs;
    this.timer = this.link.host.at(wakeMs, this.wake);
  }

  private readonly wake = (): void => {
    this.armedMs = Infinity;
    this.timer = undefined;
    this.run();
  };
}
