import {
  ObjectCache,
  videoRequest,
  type NamedPolicy,
} from '../../../model/object-cache/object-cache.js';
import type { VideoRequest } from '../../../model/object-cache/policy.js';
import type { LoggedVideo } from './logged-video.js';
import type { Lookups } from './parts.js';

const LOOK_AHEAD_KEYS = 256;

export interface CacheFigures {
  policy: string;
  capacityBytes: number;
  requests: number;
  bytes: number;
  misses: number;
  missBytes: number;
  missRatio: number;
  byteMissRatio: number;
  requestHitRatio: number;
  byteHitRatio: number;
  evictions: number;
  /** These two are there if the policy has prefetched. Misses do not include them. */
  prefetchedBytes?: number;
  unusedPrefetchBytes?: number;
}

/** One policy at one capacity, with its score. */
export class Contender {
  private readonly cache: ObjectCache;
  private requests = 0;
  private bytes = 0;
  private misses = 0;
  private missBytes = 0;
  private evictions = 0;
  private prefetchedBytes = 0;
  private unusedPrefetchBytes = 0;
  /** By key: the size of each prefetch that has been counted, and that nobody has asked for yet. */
  private readonly unasked = new Map<number, number>();

  constructor(policy: NamedPolicy, capacityBytes: number) {
    this.cache = new ObjectCache(policy, capacityBytes, (key) => {
      this.evictions++;
      if (this.prefetchedBytes > 0) this.unasked.delete(key);
    });
  }

  get knowsVideo(): boolean {
    return this.cache.knowsVideo;
  }

  /** `firstRequest` is the number that the first of them has in the log. */
  play(lookups: Lookups, isWarmUp: boolean, video?: LoggedVideo, firstRequest = 0): void {
    const told = this.knowsVideo ? video : undefined;
    if (lookups.pieceCounts || told) this.playOneByOne(lookups, told, firstRequest);
    else this.playWholes(lookups);
    if (!isWarmUp) return;
    this.requests = this.bytes = this.misses = this.missBytes = this.evictions = 0;
    this.prefetchedBytes = this.unusedPrefetchBytes = 0;
    this.unasked.clear();
  }

  figures(policy: string): CacheFigures {
    const { requests, bytes, misses, missBytes, evictions, prefetchedBytes, unusedPrefetchBytes } =
      this;
    const { capacityBytes } = this.cache;
    return {
      ...{ policy, capacityBytes, requests, bytes, misses, missBytes },
      missRatio: misses / requests,
      byteMissRatio: missBytes / bytes,
      requestHitRatio: (requests - misses) / requests,
      byteHitRatio: (bytes - missBytes) / bytes,
      evictions,
      ...(prefetchedBytes > 0 && { prefetchedBytes, unusedPrefetchBytes }),
    };
  }

  private playWholes({ keys, sizes, timesMs }: Lookups): void {
    const { cache } = this;
    this.requests += keys.length;
    for (let index = 0; index < keys.length; index++) {
      if (index % LOOK_AHEAD_KEYS === 0)
        cache.lookAhead(keys.subarray(index, index + LOOK_AHEAD_KEYS));
      const sizeBytes = sizes[index]!;
      this.bytes += sizeBytes;
      if (cache.request(keys[index]!, sizeBytes, timesMs ? timesMs[index]! : 0)) continue;
      this.misses++;
      this.missBytes += sizeBytes;
    }
  }

  /** A request is a hit if all its pieces are. */
  private playOneByOne(
    lookups: Lookups,
    video: LoggedVideo | undefined,
    firstRequest: number,
  ): void {
    const { keys, sizes, timesMs, objects, pieceCounts, requestBytes = sizes } = lookups;
    for (let request = 0, at = 0; request < requestBytes.length; request++) {
      const part = video?.requestOf(objects![request]!, firstRequest + request);
      let heldBytes = 0;
      let isHit = true;
      for (const end = at + (pieceCounts?.[request] ?? 1); at < end; at++) {
        const timeMs = timesMs?.[at] ?? 0;
        const isHeld = part
          ? this.playPart(keys[at]!, sizes[at]!, timeMs, part, video!)
          : this.cache.request(keys[at]!, sizes[at]!, timeMs);
        if (isHeld) heldBytes += sizes[at]!;
        else isHit = false;
      }
      this.requests++;
      this.bytes += requestBytes[request]!;
      if (isHit) continue;
      this.misses++;
      this.missBytes += Math.max(0, requestBytes[request]! - heldBytes);
    }
  }

  private playPart(
    key: number,
    sizeBytes: number,
    timeMs: number,
    part: VideoRequest,
    video: LoggedVideo,
  ): boolean {
    const { cache, unasked } = this;
    if (unasked.size > 0) {
      this.unusedPrefetchBytes -= unasked.get(key) ?? 0;
      unasked.delete(key);
    }
    const isHit = cache.requestVideo(key, sizeBytes, timeMs, part);
    for (const name of cache.takeWanted()) {
      const ahead = video.find(name);
      if (!ahead || cache.sizeOf(ahead.key) > 0) continue;
      cache.requestVideo(
        ahead.key,
        ahead.sizeBytes,
        timeMs,
        videoRequest(name, part.session, true),
      );
      if (cache.sizeOf(ahead.key) === 0) continue;
      this.prefetchedBytes += ahead.sizeBytes;
      this.unusedPrefetchBytes += ahead.sizeBytes;
      unasked.set(ahead.key, ahead.sizeBytes);
    }
    return isHit;
  }
}
