const NONE = -1;
/** A stale bound on the oldest request only lengthens a search, so it is renewed now and then. */
const SEARCHES_PER_FULL_SCAN = 64;

/** What a cache knows of each video's requests. Arrays are by video. */
export class RequestHistory {
  /** The thesis's RF; 0 when the video is unknown or forgotten. */
  readonly requests: Float64Array;
  /** The thesis's T′. */
  readonly lastMs: Float64Array;
  /** Orders requests that share a time. */
  readonly serial: Float64Array;
  private serials = 0;

  constructor(videos: number) {
    this.requests = new Float64Array(videos);
    this.lastMs = new Float64Array(videos);
    this.serial = new Float64Array(videos);
  }

  touch(video: number, nowMs: number): void {
    this.lastMs[video] = nowMs;
    this.serial[video] = ++this.serials;
  }

  /** The videos that have counters, least recently requested first. */
  knownVideos(): number[] {
    const videos = [...this.requests.keys()].filter((video) => this.requests[video]! > 0);
    return videos.sort((a, b) => this.serial[a]! - this.serial[b]!);
  }
}

interface Bucket {
  weight: number;
  oldest: number;
  newest: number;
}

/**
 * Finds the video with the least weight / age. That order changes as time passes, so a heap would
 * be wrong. Among equal weights the oldest is always least, though: this keeps one list for each
 * weight and compares their heads. Ties go to the video requested longest ago.
 */
export class EvictionOrder {
  /** Lightest first. */
  private readonly buckets: Bucket[] = [];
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
    this.remove(video);
    const bucket = this.bucketFor(weight);
    const { serial, lastMs } = this.history;
    let next = NONE;
    if (bucket.newest !== NONE && serial[bucket.newest]! > serial[video]!) {
      next = bucket.oldest;
      while (serial[next]! < serial[video]!) next = this.newer[next]!;
    }
    this.join(bucket, next === NONE ? bucket.newest : this.older[next]!, video);
    this.join(bucket, video, next);
    this.bucketOf[video] = bucket;
    this.oldestBoundMs = Math.min(this.oldestBoundMs, lastMs[video]!);
  }

  remove(video: number): void {
    const bucket = this.bucketOf[video];
    if (!bucket) return;
    this.bucketOf[video] = undefined;
    this.join(bucket, this.older[video]!, this.newer[video]!);
    if (bucket.oldest === NONE) this.buckets.splice(this.indexOf(bucket.weight), 1);
  }

  /** The least valued video that is not playing. */
  least(nowMs: number): number | undefined {
    const { lastMs, serial } = this.history;
    if (this.searches++ % SEARCHES_PER_FULL_SCAN === 0) this.renewOldestBound();
    const greatestAgeMs = nowMs - this.oldestBoundMs;
    let best = NONE;
    let bestValue = Infinity;
    for (const bucket of this.buckets) {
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

  private renewOldestBound(): void {
    this.oldestBoundMs = Infinity;
    for (const { oldest } of this.buckets) {
      this.oldestBoundMs = Math.min(this.oldestBoundMs, this.history.lastMs[oldest]!);
    }
  }

  private join(bucket: Bucket, older: number, newer: number): void {
    if (older === NONE) bucket.oldest = newer;
    else this.newer[older] = newer;
    if (newer === NONE) bucket.newest = older;
    else this.older[newer] = older;
  }

  private bucketFor(weight: number): Bucket {
    const index = this.indexOf(weight);
    if (this.buckets[index]?.weight !== weight) {
      this.buckets.splice(index, 0, { weight, oldest: NONE, newest: NONE });
    }
    return this.buckets[index]!;
  }

  /** The index of the first bucket that is at least this heavy. */
  private indexOf(weight: number): number {
    let low = 0;
    let high = this.buckets.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.buckets[middle]!.weight < weight) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
