import type { Title } from '../../../model/catalog.js';
import { beladyFor } from '../../../model/object-cache/belady.js';
import type { NamedPolicy } from '../../../model/object-cache/object-cache.js';
import { ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { objectPolicies } from '../../../model/object-cache/policies.js';
import { WarmCache, type History } from '../../../model/object-cache/warm-cache.js';
import type { SegmentRange } from '../../../model/workload/segment-range.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { DeciderContext } from '../role.js';
import { communitiesOf } from '../../world.js';
import { SegmentObjects, VideoObjects, type CachedObject, type Objects } from './objects.js';
import { PulledSegments } from './pulled-blocks.js';

export interface CacheSnapshot extends History {
  objects: unknown;
  pulled: [key: number, segments: number[]][];
}

function policyOf(context: RoleContext, settings: CacheSettings): NamedPolicy {
  const { policy: name, policyCode, future } = settings;
  if (policyCode !== undefined) return ownPolicy(name, () => context.evaluate(policyCode));
  const create = future ? beladyFor([future]) : objectPolicies[name as keyof typeof objectPolicies];
  return { name, create };
}

function longestDelayMs({ world, catalog }: RoleContext): number {
  const delays = communitiesOf(world.scenario).map(
    ({ settings }) => settings.audience.live?.delaySegments ?? 0,
  );
  return Math.max(0, ...delays) * catalog.segmentMs;
}

/** A cache's decisions and its counters, the same with a network and without. */
export class CacheDecisions {
  private readonly objects: Objects;
  private readonly cache: WarmCache;
  private readonly pulled = new PulledSegments();
  private readonly release = (key: number): boolean => this.cache.release(key);

  constructor(
    private readonly context: RoleContext & Partial<Pick<DeciderContext, 'takesSnapshot'>>,
    private readonly settings: CacheSettings,
    /** Told of what has been evicted, or has expired. */
    private readonly dropped?: (object: CachedObject) => void,
  ) {
    const { catalog } = context;
    const objects =
      settings.unit === 'segment'
        ? new SegmentObjects(catalog, longestDelayMs(context))
        : new VideoObjects(catalog);
    this.objects = objects;
    this.cache = new WarmCache({
      policy: policyOf(context, settings),
      capacityBytes: settings.capacityBytes,
      recordsUntilMs: context.takesSnapshot ? Infinity : -Infinity,
      ttlMs: settings.ttlMs,
      admitAfter: settings.admitAfter,
      sizeOf(key) {
        const { video, rendition, from, to } = objects.objectOf(key);
        return catalog.rangeBytes(video, from, to, rendition);
      },
      evicted: (key) => {
        this.pulled.forget(key);
        context.count('segmentReplacements');
        dropped?.(objects.objectOf(key));
      },
    });
  }

  /**
   * A request for the object that this segment is part of. Says whether it was a hit. `found` is told
   * what is held of a viewing that names its segments.
   */
  request(
    title: Title | SegmentRange,
    index: number,
    atMs: number,
    found?: (index: number) => void,
  ): boolean {
    this.objects.recycle?.(atMs, this.release);
    const key = this.objects.keyOf(title, index);
    if (this.cache.isStale(key, atMs)) {
      this.context.count('expirations');
      this.dropped?.(this.objects.objectOf(key));
    }
    let isHit = this.cache.request(key, atMs);
    if (this.namesItsSegments(title)) {
      if (!isHit && this.cache.holds(key)) this.pulled.begin(key);
      isHit = this.cache.holds(key) && this.pulled.pull(key, title, found);
    } else if (this.pulled.byKey.size > 0) {
      this.pulled.forget(key);
    }
    this.context.count('requests');
    if (isHit) this.context.count('hits');
    return isHit;
  }

  holds(title: Title, index: number): boolean {
    const key = this.objects.find(title, index);
    return key !== undefined && this.cache.holds(key);
  }

  /** Drops the bytes of these segments' objects, where they have outlived the `ttl`. */
  dropStale(title: Title, from: number, to: number, atMs: number): void {
    if (this.settings.ttlMs === undefined) return;
    const { objects, cache } = this;
    for (let index = from; index < to; index++) {
      const key = objects.find(title, index);
      if (key === undefined) continue;
      const object = objects.objectOf(key);
      if (cache.isStale(key, atMs)) this.dropped?.(object);
      index = Math.max(index, object.to - 1);
    }
  }

  *heldObjects(): Iterable<CachedObject> {
    const { objects, cache } = this;
    for (let key = 0; key < objects.count; key++) {
      if (!cache.holds(key)) continue;
      const [object, segments] = [objects.objectOf(key), this.pulled.byKey.get(key)];
      if (!segments) yield object;
      for (const from of segments ?? []) yield { ...object, from, to: from + 1 };
    }
  }

  save(): CacheSnapshot {
    const pulled = [...this.pulled.byKey].map(([key, segments]): [number, number[]] => [
      key,
      [...segments],
    ]);
    return { ...this.cache.save(), objects: this.objects.save?.(), pulled };
  }

  restore(snapshot: CacheSnapshot): void {
    this.objects.restore?.(snapshot.objects);
    this.cache.restore(snapshot);
    for (const [key, segments] of snapshot.pulled) this.pulled.byKey.set(key, new Set(segments));
  }

  status(): Figures {
    const { policy, capacityBytes } = this.settings;
    return { policy: policyName(policy), capacityBytes, usedBytes: this.cache.usedBytes };
  }

  /** A viewing from a log, at a cache of whole videos. */
  private namesItsSegments(title: Title | SegmentRange): title is SegmentRange {
    const isPlaced = this.settings.unit === 'video' && (title as SegmentRange).from !== undefined;
    return isPlaced && !this.context.catalog.isMedia(title.video);
  }
}
