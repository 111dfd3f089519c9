import type { Catalog } from '../catalog.js';
import type { Viewing } from '../workload/arrivals.js';
import { PrefixPart, type SavedPrefix } from './prefix-part.js';
import type { ProxyCache, ProxyCacheSetup } from './proxy-cache.js';
import { SuffixPart, type SavedSuffix } from './suffix-part.js';
import type { Valuation } from './valuation.js';

interface Saved {
  playingUntilMs: Float64Array;
  prefixes: SavedPrefix[];
  suffixes: SavedSuffix[];
}

/** Satsiou's proxies: type A, type B, or both parts in one, where a suffix needs its prefix. */
export class ThesisCache implements ProxyCache {
  private readonly catalog: Catalog;
  private readonly playingUntilMs: Float64Array;
  private readonly prefixes: PrefixPart | undefined;
  private readonly suffixes: SuffixPart | undefined;

  constructor(setup: ProxyCacheSetup, valuation: Valuation) {
    const { catalog, prefixCapacityBytes, suffixCapacityBytes } = setup;
    this.catalog = catalog;
    const playing = (this.playingUntilMs = new Float64Array(catalog.videos).fill(-Infinity));
    if (suffixCapacityBytes !== undefined) {
      this.suffixes = new SuffixPart(setup, suffixCapacityBytes, valuation, playing);
    }
    if (prefixCapacityBytes !== undefined) {
      this.prefixes = new PrefixPart(catalog, prefixCapacityBytes, valuation, playing, (video) => {
        setup.evicted(video, 0, catalog.prefixBlocks(video));
        this.suffixes?.forget(video);
      });
    }
  }

  get usedBytes(): number {
    return (this.prefixes?.usedBytes ?? 0) + (this.suffixes?.usedBytes ?? 0);
  }

  holdsPrefix(video: number): boolean {
    return this.prefixes?.holds(video) ?? false;
  }

  suffixEnd(video: number): number {
    return this.suffixes?.endBlock(video) ?? this.catalog.prefixBlocks(video);
  }

  request({ video, atMs, blocks }: Viewing): void {
    const leavesMs = atMs + blocks * this.catalog.blockMs;
    this.playingUntilMs[video] = Math.max(this.playingUntilMs[video]!, leavesMs);
    this.prefixes?.request(video, atMs);
    if (this.prefixes?.holds(video) ?? true) this.suffixes?.request(video, atMs);
  }

  save(): Saved {
    return {
      playingUntilMs: this.playingUntilMs.slice(),
      prefixes: this.prefixes?.save() ?? [],
      suffixes: this.suffixes?.save() ?? [],
    };
  }

  restore(saved: Saved): void {
    this.playingUntilMs.set(saved.playingUntilMs);
    this.prefixes?.restore(saved.prefixes);
    this.suffixes?.restore(saved.suffixes);
  }
}
