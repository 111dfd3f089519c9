import { ensure } from '../../model/collections.js';
import type { NodeContext } from '../runtime/context.js';
import { payloadOf } from '../http/segment.js';
import { BlockAssembly } from './segment-assembly.js';
import type { Cast, Leg } from './messages.js';
import { SteadyMean } from './steady-mean.js';

/** The purpose under which links count the frames of shared channels. */
const TRAFFIC = 'multicast';

/** Calls `send` when the node has the block: at once, later or never. */
export type Supply = (block: number, send: () => void) => void;

/** A neighbour's interest in a leg. */
export interface Subscription {
  video: number;
  leg: Leg;
  listener: string;
}

interface Stream {
  video: number;
  /** By neighbour: the blocks that somebody behind it listens to. */
  audience: Map<string, { from: number; to: number }>;
  endBlock: number;
  /** Set where the frames come from upstream. */
  relay?: { block: number; assembly?: BlockAssembly; arrived: (block: number) => void };
}

/** The streams that pass through one node, or start there. */
export class Streams {
  /** Each frame once, over however many links it left. */
  readonly sentBytes: SteadyMean;
  /** The playing time of the blocks that started here, whose mean is the channels that send. */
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
    const pace = (block: number): void => {
      context.at(atMs + (block - from) * context.catalog.blockMs, () => {
        supply(block, () => this.sendBlock(id, stream, block));
        if (block + 1 < stream.endBlock) pace(block + 1);
        else this.streams.delete(id);
      });
    };
    if (isNew) pace(from);
  }

  /** Passes a leg on as it comes. `arrived` hears of each block that came whole. */
  relay(subscription: Subscription, arrived: (block: number) => void): void {
    const { context } = this;
    const { stream: id, from, atMs } = subscription.leg;
    const isNew = !this.streams.has(id);
    const stream = this.subscribe(subscription);
    const { retryMs } = context.world.scenario.timeouts;
    const expire = (): void => {
      const endMs = atMs + (stream.endBlock - from) * context.catalog.blockMs + retryMs;
      if (context.nowMs < endMs) context.at(endMs, expire);
      else this.streams.delete(id);
    };
    if (!isNew) return;
    stream.relay = { block: -1, arrived };
    expire();
  }

  forward(cast: Cast, from: string): void {
    const { block } = cast;
    const stream = this.streams.get(cast.stream);
    if (!stream?.relay || block >= stream.endBlock) {
      this.context.ignore('frame of a stream that has ended', from);
      return;
    }
    this.fanOut(stream, cast);
    const { relay, video } = stream;
    if (relay.block !== block) {
      relay.block = block;
      relay.assembly = new BlockAssembly(
        this.context.catalog.blockBytes({ video, version: 0 }, block),
      );
    }
    if (relay.assembly?.add(cast) === 'block') relay.arrived(block);
  }

  private subscribe({ video, leg, listener }: Subscription): Stream {
    const create = (): Stream => ({ video, audience: new Map(), endBlock: 0 });
    const stream = ensure(this.streams, leg.stream, create);
    if (stream.video !== video) {
      this.context.ignore('stream of another video', listener);
      return stream;
    }
    const range = ensure(stream.audience, listener, () => ({ from: leg.from, to: leg.to }));
    range.from = Math.min(range.from, leg.from);
    range.to = Math.max(range.to, leg.to);
    stream.endBlock = Math.max(stream.endBlock, leg.to);
    return stream;
  }

  private sendBlock(id: string, stream: Stream, block: number): void {
    const { context, source } = this;
    const title = { video: stream.video, version: 0 };
    const { frameBytes } = context.world.scenario.run;
    const sizeBytes = context.catalog.blockBytes(title, block);
    this.sendingMs.add(context.catalog.blockMs);
    for (let offsetBytes = 0; offsetBytes < Math.max(1, sizeBytes); offsetBytes += frameBytes) {
      const bytes = Math.min(frameBytes, sizeBytes - offsetBytes);
      const data = payloadOf(context, title, block, offsetBytes, bytes);
      this.fanOut(stream, { type: 'cast', stream: id, block, offsetBytes, bytes, data, source });
    }
  }

  private fanOut({ audience }: Stream, cast: Cast): void {
    const { block, stream, bytes } = cast;
    this.sentBytes.add(bytes);
    for (const [listener, { from, to }] of audience) {
      if (from <= block && block < to) this.context.sendFrame(listener, stream, cast, TRAFFIC);
    }
  }
}
