import { addTo } from '../../model/collections.js';
import { Link, type LinkListener, type Packet, type Passage } from '../../model/links/link.js';
import { Random } from '../../model/random.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { directionFrom, traceOf } from '../../topology/link-traces.js';
import type { LinkSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { sizeOf, type Message } from '../message.js';
import { emptyLinkTally, hopRecord, type LinkTally } from '../records.js';
import { conditionsUnder } from './link-faults.js';

interface Payload {
  message: Message;
  /** Absent for a control message. */
  traffic?: string;
}

/** A node's end of the link to one neighbour: the link model, its faults and its figures. */
export class OutboundLink implements LinkListener<Payload> {
  private readonly link: Link<Payload>;
  private tally: LinkTally | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly to: string,
    private readonly spec: LinkSpec,
    private readonly transmit: (to: string, dueMs: number, message: Message) => void,
  ) {
    const random = new Random(context.world.scenario.seed, 'link', context.name, to);
    const trace = traceOf(spec, directionFrom(context.world.scenario, spec, context.name));
    this.link = new Link(context, spec, spec.queueBytes, random, this, trace);
  }

  send(message: Message): void {
    this.link.sendControl(sizeOf(message), { message });
  }

  sendFrame(flow: string, message: Message, traffic: string): void {
    this.link.sendFrame(flow, sizeOf(message), { message, traffic });
  }

  backlog(flow: string): Message[] {
    return this.link.backlogOf(flow).map((payload) => payload.message);
  }

  applyFaults(active: readonly FaultWindow[]): void {
    this.link.conditions = conditionsUnder(active, this.spec, this.context.name, this.to);
  }

  /** What happened since the last call, if anything did. */
  takeTally(): LinkTally | undefined {
    const tally = this.tally;
    this.tally = undefined;
    return tally;
  }

  sent(packet: Packet<Payload>, passage: Passage): void {
    this.notePassage(packet, passage, false).sentBytes += packet.bytes;
    this.transmit(this.to, passage.dueMs, packet.payload.message);
  }

  lost(packet: Packet<Payload>, passage: Passage): void {
    this.notePassage(packet, passage, true).lostBytes += packet.bytes;
  }

  dropped(packet: Packet<Payload>): void {
    const tally = (this.tally ??= emptyLinkTally());
    tally.droppedBytes += packet.bytes;
    tally.droppedFrames++;
  }

  private notePassage(packet: Packet<Payload>, passage: Passage, lost: boolean): LinkTally {
    const { context } = this;
    const { message, traffic } = packet.payload;
    if (message.trace !== undefined) {
      const traced = { ...packet, payload: message };
      context.record(hopRecord(context.name, this.to, traced, passage, lost)!);
    }
    const tally = (this.tally ??= emptyLinkTally());
    if (traffic === undefined) return tally;
    const queueMs = passage.startMs - packet.offeredMs;
    tally.frames++;
    tally.queueMs += queueMs;
    tally.maxQueueMs = Math.max(tally.maxQueueMs, queueMs);
    addTo(tally.bytesByTraffic, traffic, packet.bytes);
    addTo(
      tally.bytesByStep,
      Math.floor(passage.startMs / context.world.timelineStepMs),
      packet.bytes,
    );
    return tally;
  }
}
