import type { TranscodingGraph, RenditionSet } from './graph.js';

export interface Speeds {
  /** To the origin and back. */
  roundTripMs: number;
  fetchBytesPerMs: number;
  transcodeBytesPerMs: number;
}

/**
 * Hung and Chen's delay: the time until a whole object is ready at the proxy, with no queues.
 * Sizes are those of the original, whichever rendition is asked for.
 */
export class Delays {
  constructor(
    readonly graph: TranscodingGraph,
    private readonly speeds: Speeds,
  ) {}

  transcodeMs(originalBytes: number, from: number, to: number): number {
    return (originalBytes * this.graph.work(from, to)) / this.speeds.transcodeBytesPerMs;
  }

  /** The held rendition to serve from. Undefined if none will do, or starting afresh is quicker. */
  sourceOf(originalBytes: number, rendition: number, held: RenditionSet): number | undefined {
    const source = this.graph.cheapestSource(held, rendition);
    if (source === undefined) return undefined;
    const fromCacheMs = this.transcodeMs(originalBytes, source, rendition);
    return fromCacheMs <= this.uncachedMs(originalBytes, rendition) ? source : undefined;
  }

  uncachedMs(originalBytes: number, rendition: number): number {
    const { roundTripMs, fetchBytesPerMs } = this.speeds;
    const fetchMs = roundTripMs + originalBytes / fetchBytesPerMs;
    return fetchMs + this.transcodeMs(originalBytes, 0, rendition);
  }

  savedMs(originalBytes: number, rendition: number, held: RenditionSet): number {
    const source = this.sourceOf(originalBytes, rendition, held);
    if (source === undefined) return 0;
    const fromCacheMs = this.transcodeMs(originalBytes, source, rendition);
    return this.uncachedMs(originalBytes, rendition) - fromCacheMs;
  }
}
