import { EvictionOrder } from './eviction-order.js';
import type { VideoSizes } from './renditions.js';
import { RequestHistory } from './request-history.js';
import type { Valuation } from './valuation.js';

export type SavedPrefix = [video: number, requests: number, lastMs: number];

/** Satsiou's cache A: a miss always admits, at the cost of the least valued prefix not playing. */
export class PrefixPart {
  usedBytes = 0;
  private readonly history: RequestHistory;
  private readonly order: EvictionOrder;

  constructor(
    private readonly catalog: VideoSizes,
    private readonly capacityBytes: number,
    private readonly valuation: Valuation,
    playingUntilMs: Float64Array,
    private readonly evicted: (video: number) => void,
  ) {
    this.history = new RequestHistory(catalog.videos);
    this.order = new EvictionOrder(this.history, playingUntilMs);
  }

  holds(video: number): boolean {
    return this.history.requests[video]! > 0;
  }

  request(video: number, nowMs: number): void {
    if (this.holds(video) || this.makeRoom(this.bytesOf(video), nowMs)) {
      this.hold(video, this.history.requests[video]! + 1, nowMs);
    }
  }

  save(): SavedPrefix[] {
    const { requests, lastMs } = this.history;
    return this.history.knownVideos().map((video) => [video, requests[video]!, lastMs[video]!]);
  }

  restore(saved: SavedPrefix[]): void {
    for (const prefix of saved) this.hold(...prefix);
  }

  private hold(video: number, requests: number, lastMs: number): void {
    if (!this.holds(video)) this.usedBytes += this.bytesOf(video);
    this.history.requests[video] = requests;
    this.history.touch(video, lastMs);
    this.file(video);
  }

  /** Prefixes may differ in size, so it may take several; if they are not enough, none goes. */
  private makeRoom(bytes: number, nowMs: number): boolean {
    const victims: number[] = [];
    let freeBytes = this.capacityBytes - this.usedBytes;
    while (freeBytes < bytes) {
      const victim = this.order.least(nowMs);
      if (victim === undefined) {
        for (const spared of victims) this.file(spared);
        return false;
      }
      this.order.remove(victim);
      victims.push(victim);
      freeBytes += this.bytesOf(victim);
    }
    for (const victim of victims) {
      this.history.requests[victim] = 0;
      this.usedBytes -= this.bytesOf(victim);
      this.evicted(victim);
    }
    return true;
  }

  private file(video: number): void {
    this.order.place(video, this.valuation.prefixWeight(this.history.requests[video]!));
  }

  private bytesOf(video: number): number {
    return this.catalog.rangeBytes(video, 0, this.catalog.prefixSegments(video));
  }
}
