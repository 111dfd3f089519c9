import type { Catalog, Title } from '../catalog.js';
import { includes, only, type RenditionSet } from './graph.js';
import type { Choice } from './knapsack.js';
import type { Aim, Profits } from './profits.js';

/** What a policy may look at. Arrays are by video. */
export interface Situation {
  catalog: Catalog;
  profits: Profits;
  held: ArrayLike<RenditionSet>;
  /** The knapsack's latest answer, the paper's candidate set. */
  planned: ArrayLike<RenditionSet>;
}

export interface Offer extends Choice {
  video: number;
  renditions: RenditionSet;
}

/** All policies store only the rendition that was asked for, and do so whenever it fits. */
export interface RenditionPolicy {
  aim: Aim;
  /** What happens to a newcomer for which there is no room. */
  whenFull: 'admit' | 'admit-if-planned' | 'compete';
  /** The least worth leaves first, and of equals the oldest. */
  worthOf(situation: Situation, title: Title): number;
  /** Whether an exact hit makes a rendition young again. */
  renewsOnHit?: boolean;
  /** One video's groups for the knapsack, which takes at most one offer of each. */
  offersOf?(situation: Situation, video: number): Offer[][];
  mostRenditions?: number;
}

/** The paper's generalised profit (Definition 7). */
function density({ catalog, profits, held }: Situation, title: Title): number {
  const bytes = catalog.videoBytes(title.video, title.rendition);
  return profits.marginal(title, held[title.video]!) / Math.max(1, bytes);
}

/** Procedure DP (section 3.1): each rendition on its own, as though profits did not overlap. */
function singleRenditions({ catalog, profits, held }: Situation, video: number): Offer[][] {
  return catalog.data.renditionShares.map((_, rendition) => {
    const size = catalog.videoBytes(video, rendition);
    const profit = profits.marginal({ video, rendition }, held[video]!);
    return [{ video, renditions: only(rendition), size, profit }];
  });
}

function everySubset({ catalog, profits }: Situation, video: number): Offer[][] {
  const offers: Offer[] = [{ video, renditions: 0, size: 0, profit: 0 }];
  for (let rendition = 0; rendition < catalog.renditions; rendition++) {
    for (const smaller of offers.slice()) {
      const renditions = smaller.renditions | only(rendition);
      const size = smaller.size + catalog.videoBytes(video, rendition);
      offers.push({ video, renditions, size, profit: profits.aggregate(video, renditions) });
    }
  }
  return [offers];
}

/** Holds the best set of renditions for each video. What is not in the plan only fills free room. */
function groupedKnapsack(aim: Aim): RenditionPolicy {
  return {
    aim,
    whenFull: 'admit-if-planned',
    worthOf: (situation, title) =>
      includes(situation.planned[title.video]!, title.rendition)
        ? Number.MAX_VALUE
        : density(situation, title),
    offersOf: everySubset,
    // Each further rendition doubles the subsets.
    mostRenditions: 8,
  };
}

export const renditionPolicies = {
  /** Maximum Profit Replacement (section 3.2). */
  mpr: { aim: 'delay', whenFull: 'admit-if-planned', worthOf: density, offersOf: singleRenditions },
  /** Aggregate Effect, as section 4.3 describes it. */
  ae: { aim: 'delay', whenFull: 'compete', worthOf: density },
  lru: { aim: 'delay', whenFull: 'admit', worthOf: () => 0, renewsOnHit: true },
  'knapsack-delay': groupedKnapsack('delay'),
  'knapsack-hits': groupedKnapsack('hits'),
} satisfies Record<string, RenditionPolicy>;

export type RenditionPolicyName = keyof typeof renditionPolicies;
