import type { Viewing } from '../workload/arrivals.js';
import { PrefixPart, type SavedPrefix } from './prefix-part.js';
import type { ProxyCache, ProxyCacheSetup } from './proxy-cache.js';
import { SuffixPart, type SavedSuffix } from './suffix-part.js';
import { TwoPartCache } from './two-part-cache.js';
import type { Valuation } from './valuation.js';

interface Saved {
  playingUntilMs: Float64Array;
  prefixes: SavedPrefix[];
  suffixes: SavedSuffix[];
}

/** Satsiou's proxies: type A, type B, or both parts in one, where a suffix needs its prefix. */
export class ThesisCache extends TwoPartCache implements ProxyCache {
  protected readonly prefixes: PrefixPart | undefined;
  protected readonly suffixes: SuffixPart | undefined;

  constructor(setup: ProxyCacheSetup, valuation: Valuation) {
    const { catalog, prefixCapacityBytes, suffixCapacityBytes } = setup;
    super(catalog);
    const playing = this.playingUntilMs;
    if (suffixCapacityBytes !== undefined) {
      this.suffixes = new SuffixPart(setup, suffixCapacityBytes, valuation, playing);
    }
    if (prefixCapacityBytes !== undefined) {
      this.prefixes = new PrefixPart(catalog, prefixCapacityBytes, valuation, playing, (video) => {
        setup.evicted(video, 0, catalog.prefixSegments(video));
        this.suffixes?.forget(video);
      });
    }
  }

  request(viewing: Viewing): void {
    const { video, atMs } = viewing;
    this.notePlaying(viewing);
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
