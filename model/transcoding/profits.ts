import type { Catalog, Title } from '../catalog.js';
import type { Delays } from './delays.js';
import { includes, only, type RenditionSet } from './graph.js';

/** What holding renditions earns: the delay that they save, or the exact hits that they give. */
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

  /** Of one rendition while no other is held. */
  singular({ video, rendition }: Title): number {
    return this.aggregate(video, only(rendition));
  }

  /** Of renditions that are held together. Their singular profits overlap, so it is below their sum. */
  aggregate(video: number, held: RenditionSet): number {
    const { catalog, delays, rates } = this;
    const bytes = catalog.videoBytes(video);
    let profit = 0;
    for (let rendition = 0; rendition < catalog.renditions; rendition++) {
      const gain =
        this.aim === 'hits'
          ? Number(includes(held, rendition))
          : delays.savedMs(bytes, rendition, held);
      profit += gain * rates.shareOf(catalog.keyOf({ video, rendition }));
    }
    return profit;
  }

  /** What one rendition adds to the others that are held. */
  marginal(title: Title, held: RenditionSet): number {
    const { video, rendition } = title;
    const others = held & ~only(rendition);
    if (others === 0) return this.singular(title);
    return this.aggregate(video, others | only(rendition)) - this.aggregate(video, others);
  }
}
