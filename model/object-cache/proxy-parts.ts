import type { ProxyCache, ProxyCacheSetup } from '../proxy-cache/proxy-cache.js';
import type { Viewing } from '../workload/arrivals.js';
import type { NamedPolicy } from './object-cache.js';
import { WarmCache, type SavedCache } from './warm-cache.js';

/** A proxy under a whole-object policy: each prefix is an object, and so is each whole suffix. */
export class ProxyParts implements ProxyCache {
  private readonly prefixes: WarmCache | undefined;
  private readonly suffixes: WarmCache | undefined;

  /** `loadPolicy` is called once for each part that the proxy has. */
  constructor(
    private readonly setup: ProxyCacheSetup,
    loadPolicy: () => NamedPolicy,
    willBeSaved: boolean,
  ) {
    const { catalog } = setup;
    const part = (
      capacityBytes: number | undefined,
      segmentsOf: (video: number) => [from: number, to: number],
    ): WarmCache | undefined =>
      capacityBytes === undefined
        ? undefined
        : new WarmCache({
            policy: loadPolicy(),
            capacityBytes,
            saves: willBeSaved ? 'state' : undefined,
            sizeOf: (video) => catalog.rangeBytes(video, ...segmentsOf(video)),
            evicted: (video) => setup.evicted(video, ...segmentsOf(video)),
          });
    this.prefixes = part(setup.prefixCapacityBytes, (video) => [0, catalog.prefixSegments(video)]);
    this.suffixes = part(setup.suffixCapacityBytes, (video) => [
      catalog.prefixSegments(video),
      catalog.segments(video),
    ]);
  }

  get usedBytes(): number {
    return (this.prefixes?.usedBytes ?? 0) + (this.suffixes?.usedBytes ?? 0);
  }

  holdsPrefix(video: number): boolean {
    return this.prefixes?.holds(video) ?? false;
  }

  suffixEnd(video: number): number {
    const { catalog } = this.setup;
    return this.suffixes?.holds(video) ? catalog.segments(video) : catalog.prefixSegments(video);
  }

  request({ video, segments, atMs }: Viewing): void {
    this.prefixes?.request(video, atMs);
    if (segments > this.setup.catalog.prefixSegments(video)) this.suffixes?.request(video, atMs);
  }

  save(): unknown {
    return [this.prefixes?.save(), this.suffixes?.save()];
  }

  restore(saved: unknown): void {
    const [prefixes, suffixes] = saved as [SavedCache, SavedCache];
    this.prefixes?.restore(prefixes);
    this.suffixes?.restore(suffixes);
  }
}
