import { Popularity, type SavedPopularity } from '../../popularity/popularity.js';
import type { Viewing } from '../../workload/arrivals.js';
import type { ProxyCache, ProxyCacheSetup } from '../proxy-cache.js';
import { Segments } from '../segments.js';
import { TwoPartCache } from '../two-part-cache.js';
import { Retention, type SavedRetention } from './retention.js';
import { SiblingCopies } from './sibling-copies.js';
import { ValuedPart, type Pieces, type SavedPart } from './valued-part.js';

/** As much as any share of the requests, so the group's last copy outranks every spare one. */
const LAST_COPY_BONUS = 1;

interface Saved {
  playingUntilMs: Float64Array;
  popularity: SavedPopularity;
  retention: SavedRetention;
  copies?: Uint8Array[];
  prefixes?: SavedPart;
  suffixes?: SavedPart;
}

/**
 * Holds what is most likely to be asked for: a piece is worth its video's share of recent requests,
 * times the share of viewers who stay until that piece. One request may win a whole suffix.
 * Among siblings, a prefix that no other proxy will keep comes before all that can be borrowed.
 */
export class AdaptiveCache extends TwoPartCache implements ProxyCache {
  private readonly popularity: Popularity;
  private readonly retention = new Retention();
  private readonly copies: SiblingCopies | undefined;
  protected readonly prefixes: ValuedPart | undefined;
  protected readonly suffixes: ValuedPart | undefined;

  constructor(private readonly setup: ProxyCacheSetup) {
    const { catalog, group, prefixCapacityBytes, suffixCapacityBytes } = setup;
    super(catalog);
    this.popularity = new Popularity(catalog.videos, cacheShareOf(setup));
    this.copies = group && new SiblingCopies(catalog.videos, group);
    const partOf = (capacityBytes: number | undefined, pieces: Pieces): ValuedPart | undefined =>
      capacityBytes === undefined
        ? undefined
        : new ValuedPart(catalog, capacityBytes, this.playingUntilMs, pieces);
    this.prefixes = partOf(prefixCapacityBytes, this.prefixPieces());
    this.suffixes = partOf(suffixCapacityBytes, this.suffixPieces());
  }

  request(viewing: Viewing): void {
    const { video, atMs, segments: blocks } = viewing;
    const { catalog, prefixes, suffixes } = this;
    this.notePlaying(viewing);
    this.retention.add(blocks, catalog.segments(video));
    if (this.popularity.request(video)) {
      this.retention.update();
      prefixes?.repriceAll();
      suffixes?.repriceAll();
    }
    const heldPrefix = this.holdsPrefix(video);
    prefixes?.request(video, Math.min(blocks, catalog.prefixSegments(video)), atMs);
    if (!heldPrefix && this.holdsPrefix(video)) this.setup.group?.announce(video, true);
    suffixes?.request(video, blocks, atMs);
  }

  siblingHolds(sibling: string, video: number, isHeld: boolean): void {
    if (this.copies?.note(sibling, video, isHeld)) this.prefixes?.reprice(video);
  }

  figures(): Record<string, number> {
    return { halfLifeRequests: this.popularity.halfLifeRequests };
  }

  save(): Saved {
    return {
      playingUntilMs: this.playingUntilMs.slice(),
      popularity: this.popularity.save(),
      retention: this.retention.save(),
      copies: this.copies?.save(),
      prefixes: this.prefixes?.save(),
      suffixes: this.suffixes?.save(),
    };
  }

  restore(saved: Saved): void {
    this.playingUntilMs.set(saved.playingUntilMs);
    this.popularity.restore(saved.popularity);
    this.retention.restore(saved.retention);
    this.copies?.restore(saved.copies!);
    this.prefixes?.restore(saved.prefixes!);
    this.suffixes?.restore(saved.suffixes!);
  }

  private prefixPieces(): Pieces {
    const { catalog, popularity, copies, setup } = this;
    // A proxy keeps a copy that it has for the group, but does not take a second one for its sake.
    const isLastCopy = (video: number): boolean =>
      copies !== undefined &&
      !(this.holdsPrefix(video) ? copies.isKeptElsewhere(video) : copies.isHeldElsewhere(video));
    return {
      endSegment: (video, count) => (count === 0 ? 0 : catalog.prefixSegments(video)),
      valueOf: (video) => popularity.shareOf(video) + (isLastCopy(video) ? LAST_COPY_BONUS : 0),
      evicted(video, from, to) {
        setup.evicted(video, from, to);
        setup.group?.announce(video, false);
      },
    };
  }

  private suffixPieces(): Pieces {
    const { catalog, popularity, retention, setup } = this;
    const segments = new Segments(setup.segments, catalog.data.prefixSegments);
    return {
      endSegment: (video, count) => Math.min(segments.endSegment(count), catalog.segments(video)),
      valueOf: (video, segment) =>
        popularity.shareOf(video) *
        retention.shareReaching(segments.endSegment(segment), catalog.segments(video)),
      evicted: (video, from, to) => setup.evicted(video, from, to),
    };
  }
}

/** The suffixes are most of the bytes, so a proxy that has both parts learns for their sake. */
function cacheShareOf(setup: ProxyCacheSetup): number {
  const { catalog, prefixCapacityBytes = 0, suffixCapacityBytes = 0 } = setup;
  let prefixBytes = 0;
  let suffixBytes = 0;
  for (let video = 0; video < catalog.videos; video++) {
    const bytes = catalog.rangeBytes(video, 0, catalog.prefixSegments(video));
    prefixBytes += bytes;
    suffixBytes += catalog.videoBytes(video) - bytes;
  }
  return suffixCapacityBytes > 0 && suffixBytes > 0
    ? suffixCapacityBytes / suffixBytes
    : prefixCapacityBytes / prefixBytes;
}
