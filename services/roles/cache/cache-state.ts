import { bytesWithCompanions, goesWith } from '../../../model/companions.js';
import { beladyFor } from '../../../model/object-cache/belady.js';
import { KeyTable } from '../../../model/object-cache/key-table.js';
import type { NamedPolicy } from '../../../model/object-cache/object-cache.js';
import { ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { restoreState, stateOf } from '../../../model/object-cache/plain-state.js';
import { BELADY, objectPolicies } from '../../../model/object-cache/policies.js';
import { WarmCache, type SavedCache } from '../../../model/object-cache/warm-cache.js';
import {
  bytesOf,
  exists,
  keyOf,
  nameOfKey,
  segmentName,
  type ObjectName,
} from '../../../model/object-name.js';
import { isPinned, pinnedBytes, pinnedRanges } from '../../../model/pinned-starts.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { PrefetchWatcher } from '../../http/relay.js';
import { SegmentStore, type StoreSnapshot } from '../../http/segment-store.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Tally } from '../role.js';
import { Prefetches } from './prefetches.js';

export interface CacheSnapshot {
  policy: SavedCache;
  keys: Record<string, unknown>;
  store: StoreSnapshot;
  prefetched: number[];
}

/** `belady` without its future is in the pass that finds it, where any policy will do. */
function policyOf(context: RoleContext, settings: CacheSettings): NamedPolicy {
  const { policy: name, policyCode, future } = settings;
  if (policyCode !== undefined) return ownPolicy(name, () => context.evaluate(policyCode));
  if (name === BELADY) return { name, create: future ? beladyFor([future]) : objectPolicies.fifo };
  return { name, create: objectPolicies[name as keyof typeof objectPolicies] };
}

/** A cache's policy and its store, the same with a network and without. */
export class CacheState {
  readonly store: SegmentStore;
  private readonly isOfVideos: boolean;
  private readonly pinSegments: number;
  /** The policy has the rest of the capacity, and never sees what is pinned. */
  private readonly pinnedBytes: number;
  private readonly prefetches: Prefetches;
  private cache: WarmCache;
  /** For segments. A video's key is that of its title. */
  private keys = new KeyTable();
  private readonly release = (key: number): boolean => this.cache.release(key);

  constructor(
    protected readonly context: RoleContext & { takesSnapshot?: boolean },
    protected readonly settings: CacheSettings,
    tally: Tally,
    private readonly evicted?: (first: ObjectName) => void,
  ) {
    this.store = new SegmentStore(context, settings.ttlMs);
    this.isOfVideos = settings.unit === 'video';
    this.pinSegments = settings.pinSegments ?? 0;
    this.pinnedBytes = pinnedBytes(context.catalog, this.pinSegments);
    this.prefetches = new Prefetches(tally);
    this.cache = this.emptyCache();
  }

  get mayPrefetch(): boolean {
    return !this.isOfVideos && (Boolean(this.settings.prefetchSegments) || this.cache.knowsVideo);
  }

  /** Before the run. A cache that has lost them since gets them back as viewers ask. */
  placePinned(atMs: number): void {
    for (const range of pinnedRanges(this.context.catalog, this.pinSegments))
      this.store.add(range, range.from, range.to, atMs);
  }

  /** A switch is noted again where the suffix begins, which concerns only proxies. */
  heeds(viewing: Viewing, index: number): boolean {
    return index === (viewing.from ?? 0);
  }

  /** Gives the viewing, unless the nodes above will have nothing to do for it. */
  decide(viewing: Viewing): Viewing | undefined {
    const { store, context } = this;
    const { from = 0, segments, atMs } = viewing;
    const isHeld = this.isOfVideos
      ? this.cache.request(context.catalog.keyOf(viewing), atMs) &&
        store.lookUp(viewing, from, atMs) !== 'expired'
      : store.hasAll(viewing, from, segments, atMs);
    return isHeld ? undefined : viewing;
  }

  /** Lets a policy for segments see a request. */
  request(object: ObjectName, session: string, atMs: number): void {
    const { cache, prefetches } = this;
    const { catalog } = this.context;
    if (this.isOfVideos || isPinned(catalog, this.pinSegments, object)) return;
    const name = keyOf(catalog, object);
    const key = this.keyFor(name);
    // A policy that cannot tell a prefetch has taken that for this request.
    if (!prefetches.isEmpty && !cache.knowsVideo && prefetches.has(name) && cache.holds(key))
      return;
    cache.request(key, atMs, session);
  }

  /** After `request`. Gives what is wanted ahead of it. Only a viewer's request brings any. */
  answered(object: ObjectName, isHit: boolean, isOfCache: boolean, atMs: number): ObjectName[] {
    const { catalog } = this.context;
    const { prefetchSegments = 0 } = this.settings;
    this.prefetches.asked(keyOf(catalog, object), isHit);
    const wanted = [...this.cache.takeWanted()];
    if (isOfCache) return [];
    for (let ahead = 1; object.kind === 'segment' && ahead <= prefetchSegments; ahead++)
      wanted.push({ ...object, index: object.index + ahead });
    return wanted.filter(
      (each) =>
        exists(catalog, each) &&
        !catalog.isMedia(each.video) &&
        (each.kind !== 'segment' || catalog.availableMs(each.video, each.index) <= atMs),
    );
  }

  /** Gives a watcher for its fetch, unless it is here already or the policy will not have it. */
  admitPrefetch(object: ObjectName, session: string, atMs: number): PrefetchWatcher | undefined {
    if (this.store.lookUp(object, object.index, atMs) === 'hit') return undefined;
    const name = keyOf(this.context.catalog, object);
    if (!this.keeps(object)) this.cache.request(this.keyFor(name), atMs, session, true);
    return this.keeps(object) ? this.prefetches.begin(name) : undefined;
  }

  fetched(object: ObjectName, durationMs: number, atMs: number): void {
    const { catalog } = this.context;
    if (this.isOfVideos || !this.cache.knowsVideo || isPinned(catalog, this.pinSegments, object))
      return;
    const key = this.keys.find(keyOf(catalog, object));
    if (key !== undefined) this.cache.fetched(key, durationMs, atMs);
  }

  keeps(object: ObjectName): boolean {
    const { catalog } = this.context;
    if (this.isOfVideos)
      return goesWith(catalog, object, object.index, (title) =>
        this.cache.holds(catalog.keyOf(title)),
      );
    if (isPinned(catalog, this.pinSegments, object)) return true;
    const key = this.keys.find(keyOf(catalog, object));
    return key !== undefined && this.cache.holds(key);
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.keys = new KeyTable();
    this.store.restore();
    for (const name of this.prefetches.names()) this.prefetches.forget(name);
  }

  snapshot(): CacheSnapshot {
    return {
      policy: this.cache.save(),
      keys: stateOf(this.keys),
      store: this.store.snapshot(),
      prefetched: this.prefetches.names(),
    };
  }

  restore({ policy, keys, store, prefetched }: CacheSnapshot): void {
    this.prefetches.restore(prefetched);
    restoreState(this.keys, keys);
    this.cache.restore(policy);
    this.store.restore(store);
  }

  status(): Figures {
    const { policy, capacityBytes } = this.settings;
    const { storedBytes } = this.store;
    return {
      policy: policyName(policy),
      capacityBytes,
      usedBytes: this.cache.usedBytes + this.pinnedBytes,
      storedBytes,
      ...(this.pinSegments > 0 && { pinnedBytes: this.pinnedBytes }),
    };
  }

  private keyFor(name: number): number {
    return this.keys.find(name) ?? this.keys.add(name, this.release);
  }

  private emptyCache(): WarmCache {
    const { context, settings, isOfVideos } = this;
    const { catalog } = context;
    const firstOf = (key: number): ObjectName =>
      isOfVideos ? segmentName(catalog.titleOf(key), 0) : nameOfKey(catalog, this.keys.nameOf(key));
    const seeksFuture = settings.policy === BELADY && !settings.future;
    return new WarmCache({
      policy: policyOf(context, settings),
      capacityBytes: settings.capacityBytes - this.pinnedBytes,
      saves: context.takesSnapshot ? (seeksFuture ? 'history' : 'state') : undefined,
      admitAfter: settings.admitAfter,
      // Real media is known only as a list of files.
      partOf(key) {
        const object = firstOf(key);
        return isOfVideos || catalog.isMedia(object.video) ? undefined : object;
      },
      sizeOf(key) {
        const first = firstOf(key);
        return isOfVideos
          ? bytesWithCompanions(catalog, first, 0, catalog.segments(first.video))
          : bytesOf(catalog, first);
      },
      evicted: (key) => {
        const first = firstOf(key);
        context.count('segmentReplacements');
        if (isOfVideos) this.store.removeWithCompanions(first, 0, catalog.segments(first.video));
        else this.store.remove(first, first.index, first.index + 1);
        if (!this.prefetches.isEmpty) this.prefetches.forget(this.keys.nameOf(key));
        this.evicted?.(first);
      },
    });
  }
}
