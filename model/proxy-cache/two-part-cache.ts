import type { Viewing } from '../workload/arrivals.js';
import type { VideoSizes } from './renditions.js';

interface Part {
  readonly usedBytes: number;
}

/** What the built-in policies share: a part for prefixes, one for suffixes, and what is playing. */
export abstract class TwoPartCache {
  /** By video. Neither part takes anything from a video before this time. */
  protected readonly playingUntilMs: Float64Array;
  protected abstract readonly prefixes: (Part & { holds(video: number): boolean }) | undefined;
  protected abstract readonly suffixes: (Part & { endSegment(video: number): number }) | undefined;

  constructor(protected readonly catalog: VideoSizes) {
    this.playingUntilMs = new Float64Array(catalog.videos).fill(-Infinity);
  }

  get usedBytes(): number {
    return (this.prefixes?.usedBytes ?? 0) + (this.suffixes?.usedBytes ?? 0);
  }

  holdsPrefix(video: number): boolean {
    return this.prefixes?.holds(video) ?? false;
  }

  suffixEnd(video: number): number {
    return this.suffixes?.endSegment(video) ?? this.catalog.prefixSegments(video);
  }

  protected notePlaying({ video, atMs, segments: blocks }: Viewing): void {
    const leavesMs = atMs + blocks * this.catalog.segmentMs;
    this.playingUntilMs[video] = Math.max(this.playingUntilMs[video]!, leavesMs);
  }
}
