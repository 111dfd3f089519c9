import type { AppointmentScheduler, Scheduler } from '../../model/agenda.js';
import { addTo } from '../../model/collections.js';
import type { LinkConditions } from '../../model/links/conditions.js';
import { Link, type LinkListener, type Packet, type Passage } from '../../model/links/link.js';
import { traceLatencyMs, type TransmitterOptions } from '../../model/links/transmitter.js';
import { Random } from '../../model/random.js';
import type { DataTrain } from '../../model/tcp/data-train.js';
import { PacketHop } from '../../model/tcp/packet-hop.js';
import { strikes, type FaultWindow } from '../../topology/fault-schedule.js';
import {
  capacityBytesPerMs,
  directionFrom,
  queueBytesOf,
  traceOptionsOf,
} from '../../topology/link-traces.js';
import { findNode, type Direction, type LinkSpec } from '../../topology/scenario.js';
import { sizeOf, type Message } from '../runtime/message.js';
import { emptyLinkTally, type LinkTally, type RequestRecord } from '../runtime/records.js';
import type { World } from '../world.js';
import { Bursts, LEAST_SPARE_BYTES } from './bursts.js';
import type { Body, LastMile, Source } from './connection.js';
import { conditionsUnder, nextChangeMs, touches } from './link-faults.js';
import type { SharedHop } from './shared-hop.js';

/** A connection that has had no answer for so many of the node's retries is given up. */
const RETRIES_UNTIL_ABORT = 5;

/** What a link needs of its node. */
export interface LinkHost extends AppointmentScheduler {
  readonly name: string;
  readonly world: World;
  readonly isOverloaded: boolean;
  /** Whether nothing can fail but by the schedule, as on a virtual clock. */
  readonly knowsAllFaults: boolean;
  record(record: RequestRecord): void;
  count(counter: string, amount?: number): void;
  /** Hands a message to the engine, which carries it to the other node before it is due. */
  transmit(to: string, dueMs: number, message: Message): void;
}

/** A message, with its purpose if it is a frame; or the turn of a connection's frame. */
type Payload =
  { message: Message; traffic?: string } | ((passage: Passage, isLost: boolean) => void);

/** A node's end of the link to one neighbour, as its transport sees it: the model, its faults and its figures. */
export class OutboundLink implements LinkListener<Payload> {
  readonly random: Random;
  readonly bursts: Bursts;
  readonly frameBytes: number;
  readonly joinsFrames: boolean;
  readonly retryMs: number;
  readonly userTimeoutMs: number;
  readonly endsAtViewers: boolean;
  /** Whether its viewers watch a download grow. */
  readonly isWatched: boolean;
  /** Whether a body's first byte is a frame by itself, for adaptive viewers, who time it. */
  readonly sendsHeadersFirst: boolean;
  /** Whether what its viewers get over `ideal` may be settled ahead of time, since they would not cancel it. */
  readonly mayRunAhead: boolean;
  /** Whether connections over a last mile may take a `Shortcut`. */
  readonly takesShortcuts: boolean;
  private readonly lastMileListener = {
    dropped: (packets: number): void => void (this.tally.lastMileDrops += packets),
  };
  /** When the schedule next changes anything for this link or its ends. */
  nextFaultMs = Infinity;
  /** Until when a small message is sure to be answered in a round trip. */
  sureUntilMs = -Infinity;
  /** What a packet passes at this node, if the link's transport is `tcp`. */
  readonly packetHops: readonly PacketHop[] = [];
  readonly spareTrains: DataTrain[] = [];
  /** The chance that an acknowledgement is lost, which is 1 while the peer is dead. */
  returnLoss: number;
  /** The rate of the way back. */
  returnBytesPerMs: number;
  /** The connections that the peer will not know when it is back from a kill. */
  readonly lostByRestart = new Set<Source>();
  private returnLatencyMs: number;
  private isPeerDead = false;
  private readonly direction: Direction;
  private readonly capacityBytesPerMs: number;
  private readonly options: TransmitterOptions;
  private readonly link: Link<Payload>;
  private current: LinkTally | undefined;

  constructor(
    readonly host: LinkHost,
    readonly to: string,
    readonly spec: LinkSpec,
    readonly sharedHop?: SharedHop,
  ) {
    const { scenario } = host.world;
    const direction = (this.direction = directionFrom(scenario, spec, host.name));
    const options = (this.options = traceOptionsOf(spec, direction));
    const queueBytes = queueBytesOf(spec, direction);
    this.random = new Random(scenario.seed, 'link', host.name, to);
    this.frameBytes = scenario.run.frameBytes;
    this.userTimeoutMs = RETRIES_UNTIL_ABORT * scenario.timeouts.retryMs;
    this.joinsFrames = scenario.run.joinsFrames;
    this.retryMs = scenario.timeouts.retryMs;
    const { traits } = findNode(scenario, to)!;
    this.endsAtViewers = traits.hasViewers === true;
    this.sendsHeadersFirst = this.endsAtViewers && host.world.catalog.ladderKbps !== undefined;
    this.isWatched = traits.watchesDownloads === true;
    this.takesShortcuts = this.joinsFrames && !sharedHop;
    this.mayRunAhead = this.takesShortcuts && traits.cancelsDownloads !== true;
    this.returnLoss = spec.loss;
    this.returnBytesPerMs = spec.bytesPerMs;
    this.returnLatencyMs = spec.latencyMs;
    this.capacityBytesPerMs = capacityBytesPerMs(spec, direction);
    this.link = new Link(host, spec, queueBytes, this.random, this, options);
    if (spec.tcp) {
      const listener = { dropped: this.countDrops.bind(this), left: this.countPassage.bind(this) };
      const own = new PacketHop(host, spec, queueBytes, this.random, listener, options);
      this.packetHops = sharedHop ? [sharedHop.packets, own] : [own];
    }
    this.bursts = new Bursts(host, this.link, this.packetHops[0]);
  }

  get conditions(): LinkConditions {
    return this.link.conditions;
  }

  get meanBytesPerMs(): number {
    return Math.min(this.capacityBytesPerMs, this.conditions.bytesPerMs);
  }

  /** Since the last report. */
  get tally(): LinkTally {
    return (this.current ??= emptyLinkTally());
  }

  /** How long an acknowledgement takes to come back. */
  returnMs(lastMile?: LastMile, atMs = this.host.nowMs): number {
    return this.returnLatencyMs + this.addedLatencyMs(lastMile, atMs);
  }

  /** How long a packet takes to get there, without queues. */
  propagationMs(lastMile?: LastMile, atMs = this.host.nowMs): number {
    return this.conditions.latencyMs + this.addedLatencyMs(lastMile, atMs);
  }

  /** The last hop of the packets to one viewer. */
  hopOf({ settings, down }: LastMile, clock: Scheduler): PacketHop {
    const { random, lastMileListener } = this;
    return new PacketHop(clock, settings, queueBytesOf(settings), random, lastMileListener, down);
  }

  /** Sends a small message once, and says whether it is going to arrive. */
  send(message: Message): boolean {
    return this.link.sendControl(sizeOf(message), { message });
  }

  /**
   * Sends a small message that reaches the link only at `readyMs`, if nothing can happen to it there.
   * Its receiver then knows of it that much sooner. Says whether it did.
   */
  sendAhead(message: Message, readyMs: number): boolean {
    const { bytesPerMs, latencyMs } = this.conditions;
    const bytes = sizeOf(message);
    const endMs = readyMs + bytes / bytesPerMs;
    if (endMs >= this.nextFaultMs || this.bursts.spareBytes() < LEAST_SPARE_BYTES) return false;
    const packet = { payload: { message }, bytes, offeredMs: readyMs };
    this.passed(packet, { startMs: readyMs, endMs, dueMs: endMs + latencyMs }, false);
    return true;
  }

  /** Queues a frame that has no connection, and so may be dropped or lost. */
  sendFrame(flow: string, message: Message, traffic: string): void {
    this.link.sendFrame(flow, sizeOf(message), { message, traffic });
  }

  /** Gives a frame of an `ideal` connection its turn. */
  offerFrame(
    flow: string,
    bytes: number,
    passed: (passage: Passage, isLost: boolean) => void,
  ): void {
    const { link, sharedHop } = this;
    if (!sharedHop) link.sendFrame(flow, bytes, passed, true);
    else
      sharedHop.offerFrame(`${this.to} ${flow}`, bytes, () =>
        link.sendFrame(flow, bytes, passed, true),
      );
  }

  /** Hands over as a frame what a connection has got across. */
  deliver(body: Body, toByte: number, dueMs: number): void {
    // A node that was paused learns only afterwards of what its link has carried meanwhile.
    dueMs = Math.max(dueMs, this.host.nowMs);
    const frame = body.frameUpTo(toByte, dueMs);
    this.countTraffic(sizeOf(frame), body.traffic);
    this.host.transmit(this.to, dueMs, frame);
  }

  /** For bytes of a body that has been cancelled. */
  waste(body: Body, bytes: number, crossedBytes = bytes): void {
    this.countTraffic(crossedBytes, body.traffic);
    body.discard(bytes, crossedBytes);
  }

  applyFaults(active: readonly FaultWindow[], schedule: readonly FaultWindow[]): void {
    const { spec, to } = this;
    const { name } = this.host;
    const out = conditionsUnder(active, spec, name, to);
    const back = conditionsUnder(active, spec, to, name);
    const wasPeerDead = this.isPeerDead;
    this.bursts.catchUp();
    // A queue that is given as a time follows the rate.
    const queueBytes = queueBytesOf({ ...spec, ...out }, this.direction);
    out.bytesPerMs = Math.min(out.bytesPerMs, this.sharedHop?.bytesPerMs ?? Infinity);
    this.link.conditions = out;
    const ownHop = this.packetHops.at(-1);
    if (ownHop) {
      ownHop.conditions = out;
      ownHop.queueLimitBytes = queueBytes;
    }
    this.isPeerDead = active.some((fault) => strikes(fault, 'kill', to));
    this.returnLatencyMs = back.latencyMs;
    this.returnBytesPerMs = back.bytesPerMs;
    this.returnLoss = this.isPeerDead ? 1 : back.loss;
    this.nextFaultMs = nextChangeMs(schedule, this.host.nowMs, name, to);
    const isEven =
      out.loss + out.jitterMs + this.returnLoss === 0 && !spec.traces && !this.sharedHop;
    const isSure =
      isEven && this.host.knowsAllFaults && !active.some((fault) => touches(fault, name, to));
    this.sureUntilMs = isSure ? this.nextFaultMs : -Infinity;
    this.bursts.allow(this.joinsFrames && isEven);
    this.bursts.review();
    if (wasPeerDead && !this.isPeerDead) for (const source of this.lostByRestart) source.broken();
  }

  /** What happened since the last call, if anything did. */
  takeTally(): LinkTally | undefined {
    const tally = this.current;
    this.current = undefined;
    return tally;
  }

  sent(packet: Packet<Payload>, passage: Passage): void {
    this.passed(packet, passage, false);
  }

  lost(packet: Packet<Payload>, passage: Passage): void {
    this.passed(packet, passage, true);
  }

  dropped(packet: Packet<Payload>): void {
    this.countDrops(1, packet.bytes);
  }

  /** What traces and a last mile add to the link's latency at the moment, the same either way. */
  private addedLatencyMs(lastMile: LastMile | undefined, nowMs: number): number {
    const lastMileMs = lastMile
      ? lastMile.settings.latencyMs + traceLatencyMs(lastMile.down, nowMs)
      : 0;
    return traceLatencyMs(this.options, nowMs) + lastMileMs;
  }

  private passed(
    { payload, bytes, offeredMs }: Pick<Packet<Payload>, 'payload' | 'bytes' | 'offeredMs'>,
    passage: Passage,
    lost: boolean,
  ): void {
    const { host, to } = this;
    const isFrame = typeof payload === 'function' || payload.traffic !== undefined;
    const queueMs = isFrame ? passage.startMs - offeredMs : undefined;
    this.countPassage(lost ? 0 : bytes, lost ? bytes : 0, queueMs);
    if (typeof payload === 'function') {
      payload(passage, lost);
      return;
    }
    const { message, traffic } = payload;
    if (traffic !== undefined) this.countTraffic(bytes, traffic, passage.startMs);
    if (message.isStart) {
      const hop = { from: host.name, to, message: message.type, offeredMs, lost, ...passage };
      host.record({ kind: 'hop', request: message.session!, ...hop });
    }
    if (!lost) host.transmit(to, passage.dueMs, message);
  }

  private countPassage(sentBytes: number, lostBytes: number, queueMs: number | undefined): void {
    const { tally } = this;
    tally.sentBytes += sentBytes;
    tally.lostBytes += lostBytes;
    if (queueMs === undefined) return;
    tally.frames++;
    tally.queueMs += queueMs;
    tally.maxQueueMs = Math.max(tally.maxQueueMs, queueMs);
  }

  countDrops(packets: number, bytes: number): void {
    this.tally.droppedFrames += packets;
    this.tally.droppedBytes += bytes;
  }

  private countTraffic(bytes: number, traffic: string, atMs = this.host.nowMs): void {
    const { tally } = this;
    addTo(tally.bytesByTraffic, traffic, bytes);
    addTo(tally.bytesByStep, Math.floor(atMs / this.host.world.timelineStepMs), bytes);
  }
}
