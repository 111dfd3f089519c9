import type { TranscodingGraph, VersionSet } from './graph.js';

export interface Speeds {
  /** To the origin and back. */
  roundTripMs: number;
  fetchBytesPerMs: number;
  transcodeBytesPerMs: number;
}

/**
 * Hung and Chen's delay: the time until a whole object is ready at the proxy, with no queues.
 * Sizes are those of the original, whichever version is asked for.
 */
export class Delays {
  constructor(
    readonly graph: TranscodingGraph,
    private readonly speeds: Speeds,
  ) {}

  transcodeMs(originalBytes: number, from: number, to: number): number {
    return (originalBytes * this.graph.work(from, to)) / this.speeds.transcodeBytesPerMs;
  }

  /** The held version to serve from. Undefined if none will do, or starting afresh is quicker. */
  sourceOf(originalBytes: number, version: number, held: VersionSet): number | undefined {
    const source = this.graph.cheapestSource(held, version);
    if (source === undefined) return undefined;
    const fromCacheMs = this.transcodeMs(originalBytes, source, version);
    return fromCacheMs <= this.uncachedMs(originalBytes, version) ? source : undefined;
  }

  uncachedMs(originalBytes: number, version: number): number {
    const { roundTripMs, fetchBytesPerMs } = this.speeds;
    const fetchMs = roundTripMs + originalBytes / fetchBytesPerMs;
    return fetchMs + this.transcodeMs(originalBytes, 0, version);
  }

  savedMs(originalBytes: number, version: number, held: VersionSet): number {
    const source = this.sourceOf(originalBytes, version, held);
    if (source === undefined) return 0;
    const fromCacheMs = this.transcodeMs(originalBytes, source, version);
    return this.uncachedMs(originalBytes, version) - fromCacheMs;
  }
}
