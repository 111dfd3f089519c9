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
  keyOf,
  nameOfKey,
  segmentName,
  type ObjectName,
} from '../../../model/object-name.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import { SegmentStore, type StoreSnapshot } from '../../http/segment-store.js';
import type { RoleContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';

export interface CacheSnapshot {
  policy: SavedCache;
  keys: Record<string, unknown>;
  store: StoreSnapshot;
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
  private cache: WarmCache;
  /** For segments. A video's key is that of its title. */
  private keys = new KeyTable();
  private readonly release = (key: number): boolean => this.cache.release(key);

  constructor(
    protected readonly context: RoleContext & { takesSnapshot?: boolean },
    protected readonly settings: CacheSettings,
    private readonly evicted?: (first: ObjectName) => void,
  ) {
    this.store = new SegmentStore(context, settings.ttlMs);
    this.isOfVideos = settings.unit === 'video';
    this.cache = this.emptyCache();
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
  request(object: ObjectName, atMs: number): void {
    if (this.isOfVideos) return;
    const name = keyOf(this.context.catalog, object);
    this.cache.request(this.keys.find(name) ?? this.keys.add(name, this.release), atMs);
  }

  keeps(object: ObjectName): boolean {
    const { catalog } = this.context;
    if (this.isOfVideos)
      return goesWith(catalog, object, object.index, (title) =>
        this.cache.holds(catalog.keyOf(title)),
      );
    const key = this.keys.find(keyOf(catalog, object));
    return key !== undefined && this.cache.holds(key);
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.keys = new KeyTable();
    this.store.restore();
  }

  snapshot(): CacheSnapshot {
    return { policy: this.cache.save(), keys: stateOf(this.keys), store: this.store.snapshot() };
  }

  restore({ policy, keys, store }: CacheSnapshot): void {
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
      usedBytes: this.cache.usedBytes,
      storedBytes,
    };
  }

  private emptyCache(): WarmCache {
    const { context, settings, isOfVideos } = this;
    const { catalog } = context;
    const firstOf = (key: number): ObjectName =>
      isOfVideos ? segmentName(catalog.titleOf(key), 0) : nameOfKey(catalog, this.keys.nameOf(key));
    const seeksFuture = settings.policy === BELADY && !settings.future;
    return new WarmCache({
      policy: policyOf(context, settings),
      capacityBytes: settings.capacityBytes,
      saves: context.takesSnapshot ? (seeksFuture ? 'history' : 'state') : undefined,
      admitAfter: settings.admitAfter,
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
        this.evicted?.(first);
      },
    });
  }
}
