import { EvictionOrder } from './eviction-order.js';
import type { ProxyCacheSetup } from './proxy-cache.js';
import type { VideoSizes } from './renditions.js';
import { RequestHistory } from './request-history.js';
import { Segments } from './segments.js';
import type { Valuation } from './valuation.js';

export type SavedSuffix = [video: number, requests: number, lastMs: number, segments: number];

/** Satsiou's cache B: each request after a video's first may win it one more segment. */
export class SuffixPart {
  usedBytes = 0;
  private readonly catalog: VideoSizes;
  private readonly segments: Segments;
  private readonly heldSegments: Uint32Array;
  private readonly history: RequestHistory;
  private readonly order: EvictionOrder;
  /** In a single proxy a video has one RF, which goes only with its prefix (section 2.2.3.1). */
  private readonly followsPrefixes: boolean;

  constructor(
    private readonly setup: ProxyCacheSetup,
    private readonly capacityBytes: number,
    private readonly valuation: Valuation,
    playingUntilMs: Float64Array,
  ) {
    this.catalog = setup.catalog;
    this.followsPrefixes = setup.prefixCapacityBytes !== undefined;
    this.segments = new Segments(setup.segments, this.catalog.data.prefixSegments);
    this.heldSegments = new Uint32Array(this.catalog.videos);
    this.history = new RequestHistory(this.catalog.videos);
    this.order = new EvictionOrder(this.history, playingUntilMs);
  }

  endSegment(video: number, segments = this.heldSegments[video]!): number {
    return Math.min(this.segments.endSegment(segments), this.catalog.segments(video));
  }

  request(video: number, nowMs: number): void {
    const { requests, lastMs } = this.history;
    const count = (requests[video] = requests[video]! + 1);
    let held = this.heldSegments[video]!;
    const nextBytes = this.segmentBytes(video, held);
    if (count > 1 && nextBytes > 0) {
      // RF is already raised but T′ is not yet, or every candidate's value would be infinite.
      const value = this.weight(video, held) / (nowMs - lastMs[video]!);
      if (this.makeRoom(nextBytes, value, nowMs)) held++;
    }
    this.history.touch(video, nowMs);
    this.hold(video, held);
  }

  /** Drops a video's segments and counters. */
  forget(video: number): void {
    for (let segment = this.heldSegments[video]! - 1; segment >= 0; segment--) {
      this.announceEviction(video, segment);
    }
    this.hold(video, 0);
    this.history.requests[video] = 0;
  }

  save(): SavedSuffix[] {
    const { requests, lastMs } = this.history;
    return this.history
      .knownVideos()
      .map((video) => [video, requests[video]!, lastMs[video]!, this.heldSegments[video]!]);
  }

  restore(saved: SavedSuffix[]): void {
    for (const [video, requests, lastMs, segments] of saved) {
      this.history.requests[video] = requests;
      this.history.touch(video, lastMs);
      this.hold(video, segments);
    }
  }

  /** Takes last segments while they are worth less than `value`; if too few are, puts them back. */
  private makeRoom(bytes: number, value: number, nowMs: number): boolean {
    const taken: [video: number, segment: number][] = [];
    while (this.capacityBytes - this.usedBytes < bytes) {
      const victim = this.order.least(nowMs);
      if (victim === undefined || this.order.valueOf(victim, nowMs) >= value) {
        for (const [video, segment] of taken.reverse()) this.hold(video, segment + 1);
        return false;
      }
      const segment = this.heldSegments[victim]! - 1;
      this.hold(victim, segment);
      taken.push([victim, segment]);
    }
    for (const [video, segment] of taken) {
      if (segment === 0 && !this.followsPrefixes) this.history.requests[video] = 0;
      this.announceEviction(video, segment);
    }
    return true;
  }

  private hold(video: number, segments: number): void {
    if (segments !== this.heldSegments[video]) {
      const [from, to] = [this.endSegment(video), this.endSegment(video, segments)];
      this.usedBytes += this.catalog.rangeBytes(video, from, to);
      this.heldSegments[video] = segments;
    }
    if (segments === 0) this.order.remove(video);
    else this.order.place(video, this.weight(video, segments - 1));
  }

  private announceEviction(video: number, segment: number): void {
    this.setup.evicted(video, this.endSegment(video, segment), this.endSegment(video, segment + 1));
  }

  private weight(video: number, segment: number): number {
    const requests = this.history.requests[video]!;
    return this.valuation.segmentWeight(requests, this.segments.numberOf(segment));
  }

  private segmentBytes(video: number, segment: number): number {
    const from = this.endSegment(video, segment);
    return this.catalog.rangeBytes(video, from, this.endSegment(video, segment + 1));
  }
}
