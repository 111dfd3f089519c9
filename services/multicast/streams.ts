import { ensure } from '../../model/collections.js';
import { segmentName } from '../../model/object-name.js';
import { payloadOf } from '../http/content.js';
import type { NodeContext } from '../runtime/context.js';
import type { Cast, Leg } from './messages.js';
import { SegmentAssembly } from './segment-assembly.js';
import { SteadyMean } from './steady-mean.js';

/** The purpose under which links count the frames of shared channels. */
const TRAFFIC = 'multicast';

/** Calls `send` when the node has the segment: at once, later or never. */
export type Supply = (index: number, send: () => void) => void;

/** A neighbour's interest in a leg. */
export interface Subscription {
  video: number;
  leg: Leg;
  listener: string;
}

interface Stream {
  video: number;
  /** By neighbour: the segments that somebody behind it listens to. */
  audience: Map<string, { from: number; to: number }>;
  endSegment: number;
  /** Set where the frames come from upstream. */
  relay?: { index: number; assembly?: SegmentAssembly; arrived: (index: number) => void };
}

/** The streams that pass through one node, or start there. */
export class Streams {
  /** Each frame once, over however many links it left. */
  readonly sentBytes: SteadyMean;
  /** The playing time of the segments that started here, whose mean is the channels that send. */
  readonly sendingMs: SteadyMean;
  private readonly streams = new Map<string, Stream>();

  /** `source` is what viewers call this node. */
  constructor(
    private readonly context: NodeContext,
    private readonly source: string,
  ) {
    this.sentBytes = new SteadyMean(context);
    this.sendingMs = new SteadyMean(context);
  }

  /** Undefined for a stream that is not under way. */
  isRelayed(id: string): boolean | undefined {
    const stream = this.streams.get(id);
    return stream && stream.relay !== undefined;
  }

  /** Sends a leg from this node's own stock. The first to ask sets the stream's timetable. */
  originate(subscription: Subscription, supply: Supply = (_, send) => send()): void {
    const { context } = this;
    const { stream: id, from, atMs } = subscription.leg;
    const isNew = !this.streams.has(id);
    const stream = this.subscribe(subscription);
    const pace = (index: number): void => {
      context.at(atMs + (index - from) * context.catalog.segmentMs, () => {
        supply(index, () => this.sendSegment(id, stream, index));
        if (index + 1 < stream.endSegment) pace(index + 1);
        else this.streams.delete(id);
      });
    };
    if (isNew) pace(from);
  }

  /** Passes a leg on as it comes. `arrived` hears of each segment that came whole. */
  relay(subscription: Subscription, arrived: (index: number) => void): void {
    const { context } = this;
    const { stream: id, from, atMs } = subscription.leg;
    const isNew = !this.streams.has(id);
    const stream = this.subscribe(subscription);
    const { retryMs } = context.world.scenario.timeouts;
    const expire = (): void => {
      const endMs = atMs + (stream.endSegment - from) * context.catalog.segmentMs + retryMs;
      if (context.nowMs < endMs) context.at(endMs, expire);
      else this.streams.delete(id);
    };
    if (!isNew) return;
    stream.relay = { index: -1, arrived };
    expire();
  }

  forward(cast: Cast, from: string): void {
    const { index } = cast;
    const stream = this.streams.get(cast.stream);
    if (!stream?.relay || index >= stream.endSegment) {
      this.context.ignore('frame of a stream that has ended', from);
      return;
    }
    this.fanOut(stream, cast);
    const { relay, video } = stream;
    if (relay.index !== index) {
      relay.index = index;
      relay.assembly = new SegmentAssembly(
        this.context.catalog.segmentBytes({ video, rendition: 0 }, index),
      );
    }
    if (relay.assembly?.add(cast) === 'whole') relay.arrived(index);
  }

  private subscribe({ video, leg, listener }: Subscription): Stream {
    const create = (): Stream => ({ video, audience: new Map(), endSegment: 0 });
    const stream = ensure(this.streams, leg.stream, create);
    if (stream.video !== video) {
      this.context.ignore('stream of another video', listener);
      return stream;
    }
    const range = ensure(stream.audience, listener, () => ({ from: leg.from, to: leg.to }));
    range.from = Math.min(range.from, leg.from);
    range.to = Math.max(range.to, leg.to);
    stream.endSegment = Math.max(stream.endSegment, leg.to);
    return stream;
  }

  private sendSegment(id: string, stream: Stream, index: number): void {
    const { context, source } = this;
    const title = { video: stream.video, rendition: 0 };
    const { frameBytes } = context.world.scenario.run;
    const sizeBytes = context.catalog.segmentBytes(title, index);
    this.sendingMs.add(context.catalog.segmentMs);
    for (let offsetBytes = 0; offsetBytes < Math.max(1, sizeBytes); offsetBytes += frameBytes) {
      const bytes = Math.min(frameBytes, sizeBytes - offsetBytes);
      const data = payloadOf(context, segmentName(title, index), offsetBytes, bytes);
      this.fanOut(stream, { type: 'cast', stream: id, index, offsetBytes, bytes, data, source });
    }
  }

  private fanOut({ audience }: Stream, cast: Cast): void {
    const { index, stream, bytes } = cast;
    this.sentBytes.add(bytes);
    for (const [listener, { from, to }] of audience) {
      if (from <= index && index < to)
        this.context.transportTo(listener).sendFrame(stream, cast, TRAFFIC);
    }
  }
}
