import type { Viewing } from '../../../model/workload/arrivals.js';
import type { Audience, AudienceSpec } from '../../../model/workload/audience.js';
import { audienceOf } from '../../world.js';
import type { Cluster } from './cluster.js';

/** What the coordinator takes the demand for each object to be. */
export interface Popularity {
  observe(viewing: Viewing): void;
  /** By object, in bytes a millisecond. Time must not go back between calls. */
  demandsAt(timeMs: number): Float64Array;
  /** Plain data that `createPopularity` takes up again. */
  save(): unknown;
}

/** By object: the bytes that one request for its video is expected to take. */
function bytesPerRequest({ objects, catalog }: Cluster, { watch }: AudienceSpec): Float64Array {
  if (!watch) return objects.sizes;
  return objects.sizes.map((bytes, object) => {
    const { video, from, to } = objects.extentOf(object);
    let watchedSegments = 0;
    for (const { share, unit, min, max } of watch) {
      const perSegment = unit === 'share' ? 1 / catalog.segments(video) : catalog.segmentMs;
      for (let index = from; index < to; index++) {
        const needed = (index + 0.5) * perSegment;
        if (index === 0 || needed <= min) watchedSegments += share;
        else if (needed < max) watchedSegments += (share * (max - needed)) / (max - min);
      }
    }
    return bytes * (watchedSegments / (to - from));
  });
}

/** The paper's perfect knowledge: the true request rates, turned into bandwidth by Little's law. */
class KnownPopularity implements Popularity {
  private readonly sources: { audience: Audience; bytes: Float64Array }[];

  constructor(
    private readonly cluster: Cluster,
    sinceMs: number,
  ) {
    this.sources = cluster.communities.map((community) => ({
      audience: audienceOf(cluster.world, community),
      bytes: bytesPerRequest(cluster, community.settings.audience),
    }));
    // Drawing the past takes a while, which is better spent before any viewer waits.
    this.demandsAt(sinceMs);
  }

  observe(): void {
    // Requests have nothing to add.
  }

  demandsAt(timeMs: number): Float64Array {
    const { objects, catalog } = this.cluster;
    const demands = new Float64Array(objects.count);
    for (const { audience, bytes } of this.sources) {
      audience.videoRatesPerMsAt(timeMs).forEach((perMs, video) => {
        objects.forEachIn({ video, from: 0, to: catalog.segments(video) }, (object) => {
          demands[object]! += perMs * bytes[object]!;
        });
      });
    }
    return demands;
  }

  save(): undefined {
    return undefined;
  }
}

interface Observations {
  /** By object: bytes asked for since `sinceMs`, and before it with their weight decayed. */
  recentBytes: Float64Array;
  olderBytes: Float64Array;
  sinceMs: number;
  /** The time over which `olderBytes` were asked for, decayed alike. */
  olderMs: number;
}

/** An exponentially weighted mean of the bytes that requests have asked for. */
class EstimatedPopularity implements Popularity {
  constructor(
    private readonly cluster: Cluster,
    private readonly seen: Observations,
  ) {}

  observe({ video, rendition, segments, from: first = 0 }: Viewing): void {
    const { objects, catalog } = this.cluster;
    if (rendition !== 0) return;
    objects.forEachIn({ video, from: first, to: segments }, (object, from, to) => {
      this.seen.recentBytes[object]! += catalog.rangeBytes(video, from, to);
    });
  }

  demandsAt(timeMs: number): Float64Array {
    const { seen } = this;
    const { halfLifeMs, roundMs } = this.cluster.settings;
    const decay = 0.5 ** ((timeMs - seen.sinceMs) / halfLifeMs);
    seen.olderBytes = seen.olderBytes.map((bytes, i) => bytes * decay + seen.recentBytes[i]!);
    seen.olderMs = seen.olderMs * decay + timeMs - seen.sinceMs;
    seen.recentBytes.fill(0);
    seen.sinceMs = timeMs;
    // One request just after a restart must not look like a flood.
    const spanMs = Math.max(seen.olderMs, Math.min(roundMs, halfLifeMs));
    return seen.olderBytes.map((bytes) => bytes / spanMs);
  }

  save(): Observations {
    return this.seen;
  }
}

export function createPopularity(cluster: Cluster, sinceMs: number, saved?: unknown): Popularity {
  if (cluster.settings.popularity === 'known') return new KnownPopularity(cluster, sinceMs);
  const none = (): Float64Array => new Float64Array(cluster.objects.count);
  const blank = { recentBytes: none(), olderBytes: none(), sinceMs, olderMs: 0 };
  return new EstimatedPopularity(cluster, (saved as Observations | undefined) ?? blank);
}
