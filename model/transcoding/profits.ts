import type { Catalog, Title } from '../catalog.js';
import type { Delays } from './delays.js';
import { includes, only, type VersionSet } from './graph.js';

/** What holding versions earns: the delay that they save, or the exact hits that they give. */
export type Aim = 'delay' | 'hits';

/** Hung and Chen's profits (Definitions 2 to 4), for each request that the proxy gets. */
export class Profits {
  constructor(
    private readonly catalog: Catalog,
    private readonly delays: Delays,
    private readonly aim: Aim,
    /** By `Catalog.keyOf`. */
    private readonly rates: { shareOf(key: number): number },
  ) {}

  /** Of one version while no other is held. */
  singular({ video, version }: Title): number {
    return this.aggregate(video, only(version));
  }

  /** Of versions that are held together. Their singular profits overlap, so it is below their sum. */
  aggregate(video: number, held: VersionSet): number {
    const { catalog, delays, rates } = this;
    const bytes = catalog.videoBytes(video);
    let profit = 0;
    for (let version = 0; version < catalog.versions; version++) {
      const gain =
        this.aim === 'hits'
          ? Number(includes(held, version))
          : delays.savedMs(bytes, version, held);
      profit += gain * rates.shareOf(catalog.keyOf({ video, version }));
    }
    return profit;
  }

  /** What one version adds to the others that are held. */
  marginal(title: Title, held: VersionSet): number {
    const { video, version } = title;
    const others = held & ~only(version);
    if (others === 0) return this.singular(title);
    return this.aggregate(video, others | only(version)) - this.aggregate(video, others);
  }
}
