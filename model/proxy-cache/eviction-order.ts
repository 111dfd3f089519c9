import type { RequestHistory } from './request-history.js';

const NONE = -1;
/** A stale bound on the oldest request only lengthens a search, so it is renewed now and then. */
const SEARCHES_PER_FULL_SCAN = 256;

/** The videos of one weight, in a ring of buckets ordered by weight. */
class Bucket {
  oldest = NONE;
  newest = NONE;
  lighter: Bucket = this;
  heavier: Bucket = this;

  constructor(public weight: number) {}
}

/**
 * Finds the video with the least weight / age. That order changes as time passes, so a heap would
 * be wrong. Among equal weights the oldest is always least, though: this keeps one list for each
 * weight and compares their heads. Ties go to the video requested longest ago.
 */
export class EvictionOrder {
  /** Closes the ring: the lightest bucket follows it, and the heaviest precedes it. */
  private readonly end = new Bucket(Infinity);
  private readonly bucketOf: (Bucket | undefined)[];
  private readonly older: Int32Array;
  private readonly newer: Int32Array;
  private oldestBoundMs = Infinity;
  private searches = 0;

  constructor(
    private readonly history: RequestHistory,
    private readonly playingUntilMs: Float64Array,
  ) {
    const videos = playingUntilMs.length;
    this.bucketOf = new Array<Bucket | undefined>(videos).fill(undefined);
    this.older = new Int32Array(videos);
    this.newer = new Int32Array(videos);
  }

  valueOf(video: number, nowMs: number): number {
    return this.bucketOf[video]!.weight / (nowMs - this.history.lastMs[video]!);
  }

  /** Files a video under a weight, in the place of its last request. */
  place(video: number, weight: number): void {
    const { serial, lastMs } = this.history;
    const old = this.bucketOf[video];
    this.oldestBoundMs = Math.min(this.oldestBoundMs, lastMs[video]!);
    // A popular video is mostly alone with its weight, and then can take its bucket along.
    if (old && old.oldest === old.newest && this.keepsItsPlace(old, weight)) {
      old.weight = weight;
      return;
    }
    const near = old?.lighter ?? this.end;
    this.remove(video);
    const bucket = this.bucketFor(weight, near);
    let next = NONE;
    if (bucket.newest !== NONE && serial[bucket.newest]! > serial[video]!) {
      next = bucket.oldest;
      while (serial[next]! < serial[video]!) next = this.newer[next]!;
    }
    this.join(bucket, next === NONE ? bucket.newest : this.older[next]!, video);
    this.join(bucket, video, next);
    this.bucketOf[video] = bucket;
  }

  remove(video: number): void {
    const bucket = this.bucketOf[video];
    if (!bucket) return;
    this.bucketOf[video] = undefined;
    this.join(bucket, this.older[video]!, this.newer[video]!);
    if (bucket.oldest !== NONE) return;
    bucket.lighter.heavier = bucket.heavier;
    bucket.heavier.lighter = bucket.lighter;
  }

  /** The least valued video that is not playing. */
  least(nowMs: number): number | undefined {
    const { lastMs, serial } = this.history;
    if (this.searches++ % SEARCHES_PER_FULL_SCAN === 0) this.renewOldestBound();
    const greatestAgeMs = nowMs - this.oldestBoundMs;
    let best = NONE;
    let bestValue = Infinity;
    for (let bucket = this.end.heavier; bucket !== this.end; bucket = bucket.heavier) {
      if (bucket.weight / greatestAgeMs > bestValue) break;
      let video = bucket.oldest;
      while (video !== NONE && this.playingUntilMs[video]! > nowMs) video = this.newer[video]!;
      if (video === NONE) continue;
      const value = bucket.weight / (nowMs - lastMs[video]!);
      if (
        best === NONE ||
        value < bestValue ||
        (value === bestValue && serial[video]! < serial[best]!)
      ) {
        best = video;
        bestValue = value;
      }
    }
    return best === NONE ? undefined : best;
  }

  private keepsItsPlace({ lighter, heavier }: Bucket, weight: number): boolean {
    return (lighter === this.end || lighter.weight < weight) && weight < heavier.weight;
  }

  private renewOldestBound(): void {
    this.oldestBoundMs = Infinity;
    for (let bucket = this.end.heavier; bucket !== this.end; bucket = bucket.heavier) {
      this.oldestBoundMs = Math.min(this.oldestBoundMs, this.history.lastMs[bucket.oldest]!);
    }
  }

  private join(bucket: Bucket, older: number, newer: number): void {
    if (older === NONE) bucket.oldest = newer;
    else this.newer[older] = newer;
    if (newer === NONE) bucket.newest = older;
    else this.older[newer] = older;
  }

  /** Searches from `near`, since a request moves a video by one step at most. */
  private bucketFor(weight: number, near: Bucket): Bucket {
    let lighter = near;
    while (lighter !== this.end && lighter.weight >= weight) lighter = lighter.lighter;
    while (lighter.heavier.weight < weight) lighter = lighter.heavier;
    if (lighter.heavier.weight === weight) return lighter.heavier;
    const bucket = new Bucket(weight);
    bucket.lighter = lighter;
    bucket.heavier = lighter.heavier;
    lighter.heavier = lighter.heavier.lighter = bucket;
    return bucket;
  }
}
