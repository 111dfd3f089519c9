import type { ProxyCache, ProxyCacheSetup } from '../../model/proxy-cache/proxy-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';

interface Entry {
  video: number;
  requests: number;
  lastMs: number;
  serial: number;
  segments: number;
}

/**
 * The thesis's rules written as plainly as they can be, with a scan of all videos at each eviction.
 * It is the oracle for the fast implementation, and its baseline in the benchmarks.
 */
export class PlainScanCache implements Omit<ProxyCache, 'save' | 'restore'> {
  private readonly prefixes = new Map<number, Entry>();
  private readonly suffixes = new Map<number, Entry>();
  private readonly playingUntilMs: number[] = [];
  private prefixBytes = 0;
  private suffixBytes = 0;
  private serial = 0;

  constructor(
    private readonly setup: ProxyCacheSetup,
    private readonly policy: 'lrlfu' | 'lru-i',
  ) {}

  get usedBytes(): number {
    return this.prefixBytes + this.suffixBytes;
  }

  holdsPrefix(video: number): boolean {
    return this.prefixes.has(video);
  }

  suffixEnd(video: number, count = this.suffixes.get(video)?.segments ?? 0): number {
    const { catalog, segments } = this.setup;
    const { prefixSegments } = catalog.data;
    const end =
      segments.kind === 'fixed'
        ? prefixSegments + count * segments.blocks
        : prefixSegments * 2 ** count;
    return Math.min(end, catalog.segments(video));
  }

  request({ video, atMs, segments: blocks }: Viewing): void {
    const { catalog, prefixCapacityBytes, suffixCapacityBytes } = this.setup;
    const leavesMs = atMs + blocks * catalog.segmentMs;
    this.playingUntilMs[video] = Math.max(leavesMs, this.playingUntilMs[video] ?? -Infinity);
    if (prefixCapacityBytes !== undefined) this.requestPrefix(video, atMs, prefixCapacityBytes);
    if (
      suffixCapacityBytes !== undefined &&
      (prefixCapacityBytes === undefined || this.holdsPrefix(video))
    ) {
      this.requestSuffix(video, atMs, suffixCapacityBytes);
    }
  }

  /** `weightOf` gives 0 for a video with nothing to evict. */
  private least(
    entries: Map<number, Entry>,
    nowMs: number,
    weightOf: (entry: Entry) => number,
  ): { entry: Entry; value: number } | undefined {
    let best: { entry: Entry; value: number } | undefined;
    for (const entry of entries.values()) {
      const weight = weightOf(entry);
      if (weight === 0) continue;
      const value = weight / (nowMs - entry.lastMs);
      const isLess =
        !best || value < best.value || (value === best.value && entry.serial < best.entry.serial);
      if (isLess && this.playingUntilMs[entry.video]! <= nowMs) best = { entry, value };
    }
    return best;
  }

  /** Segment −1 is the prefix. */
  private rangeOf(video: number, segment: number): [video: number, from: number, to: number] {
    return [
      video,
      segment < 0 ? 0 : this.suffixEnd(video, segment),
      this.suffixEnd(video, segment + 1),
    ];
  }

  private bytesOf(video: number, segment: number): number {
    return this.setup.catalog.rangeBytes(...this.rangeOf(video, segment));
  }

  private requestPrefix(video: number, nowMs: number, capacityBytes: number): void {
    if (!this.prefixes.has(video)) {
      const victims: number[] = [];
      const weightOf = (entry: Entry): number =>
        victims.includes(entry.video) ? 0 : this.policy === 'lrlfu' ? entry.requests : 1;
      let usedBytes = this.prefixBytes + this.bytesOf(video, -1);
      while (usedBytes > capacityBytes) {
        const victim = this.least(this.prefixes, nowMs, weightOf)?.entry.video;
        if (victim === undefined) return;
        victims.push(victim);
        usedBytes -= this.bytesOf(victim, -1);
      }
      this.prefixBytes = usedBytes;
      for (const victim of victims) {
        this.setup.evicted(...this.rangeOf(victim, -1));
        for (
          let segment = (this.suffixes.get(victim)?.segments ?? 0) - 1;
          segment >= 0;
          segment--
        ) {
          this.setup.evicted(...this.rangeOf(victim, segment));
          this.suffixBytes -= this.bytesOf(victim, segment);
        }
        this.prefixes.delete(victim);
        this.suffixes.delete(victim);
      }
    }
    const requests = (this.prefixes.get(video)?.requests ?? 0) + 1;
    this.prefixes.set(video, {
      video,
      requests,
      lastMs: nowMs,
      serial: this.serial++,
      segments: 0,
    });
  }

  private segmentWeight({ requests }: Entry, segment: number): number {
    if (segment < 0) return 0;
    if (this.policy === 'lrlfu') return requests;
    const { catalog, segments } = this.setup;
    return (
      1 /
      (segment +
        1 +
        (segments.kind === 'fixed' ? 0 : Math.floor(Math.log2(catalog.data.prefixSegments))))
    );
  }

  private requestSuffix(video: number, nowMs: number, capacityBytes: number): void {
    const entry = this.suffixes.get(video) ?? {
      video,
      requests: 0,
      lastMs: 0,
      serial: 0,
      segments: 0,
    };
    this.suffixes.set(video, entry);
    if (++entry.requests > 1 && this.bytesOf(video, entry.segments) > 0)
      this.admit(entry, nowMs, capacityBytes);
    entry.lastMs = nowMs;
    entry.serial = this.serial++;
  }

  private admit(entry: Entry, nowMs: number, capacityBytes: number): void {
    const value = this.segmentWeight(entry, entry.segments) / (nowMs - entry.lastMs);
    const victims: [Entry, number][] = [];
    let usedBytes = this.suffixBytes + this.bytesOf(entry.video, entry.segments);
    while (usedBytes > capacityBytes) {
      const least = this.least(this.suffixes, nowMs, (other) =>
        this.segmentWeight(other, other.segments - 1),
      );
      if (!least || least.value >= value) {
        for (const [spared] of victims) spared.segments++;
        return;
      }
      victims.push([least.entry, --least.entry.segments]);
      usedBytes -= this.bytesOf(least.entry.video, least.entry.segments);
    }
    entry.segments++;
    this.suffixBytes = usedBytes;
    for (const [{ video }, segment] of victims) {
      this.setup.evicted(...this.rangeOf(video, segment));
      if (segment === 0 && this.setup.prefixCapacityBytes === undefined)
        this.suffixes.delete(video);
    }
  }
}
