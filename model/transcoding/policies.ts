import type { Catalog, Title } from '../catalog.js';
import { includes, only, type VersionSet } from './graph.js';
import type { Choice } from './knapsack.js';
import type { Aim, Profits } from './profits.js';

/** What a policy may look at. Arrays are by video. */
export interface Situation {
  catalog: Catalog;
  profits: Profits;
  held: ArrayLike<VersionSet>;
  /** The knapsack's latest answer, the paper's candidate set. */
  planned: ArrayLike<VersionSet>;
}

export interface Offer extends Choice {
  video: number;
  versions: VersionSet;
}

/** All policies store only the version that was asked for, and do so whenever it fits. */
export interface VersionPolicy {
  aim: Aim;
  /** What happens to a newcomer for which there is no room. */
  whenFull: 'admit' | 'admit-if-planned' | 'compete';
  /** The least worth leaves first, and of equals the oldest. */
  worthOf(situation: Situation, title: Title): number;
  /** Whether an exact hit makes a version young again. */
  renewsOnHit?: boolean;
  /** One video's groups for the knapsack, which takes at most one offer of each. */
  offersOf?(situation: Situation, video: number): Offer[][];
  mostVersions?: number;
}

/** The paper's generalised profit (Definition 7). */
function density({ catalog, profits, held }: Situation, title: Title): number {
  const bytes = catalog.videoBytes(title.video, title.version);
  return profits.marginal(title, held[title.video]!) / Math.max(1, bytes);
}

/** Procedure DP (section 3.1): each version on its own, as though profits did not overlap. */
function singleVersions({ catalog, profits, held }: Situation, video: number): Offer[][] {
  return catalog.data.versionShares.map((_, version) => {
    const size = catalog.videoBytes(video, version);
    const profit = profits.marginal({ video, version }, held[video]!);
    return [{ video, versions: only(version), size, profit }];
  });
}

function everySubset({ catalog, profits }: Situation, video: number): Offer[][] {
  const offers: Offer[] = [{ video, versions: 0, size: 0, profit: 0 }];
  for (let version = 0; version < catalog.versions; version++) {
    for (const smaller of offers.slice()) {
      const versions = smaller.versions | only(version);
      const size = smaller.size + catalog.videoBytes(video, version);
      offers.push({ video, versions, size, profit: profits.aggregate(video, versions) });
    }
  }
  return [offers];
}

/** Holds the best set of versions for each video. What is not in the plan only fills free room. */
function groupedKnapsack(aim: Aim): VersionPolicy {
  return {
    aim,
    whenFull: 'admit-if-planned',
    worthOf: (situation, title) =>
      includes(situation.planned[title.video]!, title.version)
        ? Number.MAX_VALUE
        : density(situation, title),
    offersOf: everySubset,
    // Each further version doubles the subsets.
    mostVersions: 8,
  };
}

export const versionPolicies = {
  /** Maximum Profit Replacement (section 3.2). */
  mpr: { aim: 'delay', whenFull: 'admit-if-planned', worthOf: density, offersOf: singleVersions },
  /** Aggregate Effect, as section 4.3 describes it. */
  ae: { aim: 'delay', whenFull: 'compete', worthOf: density },
  lru: { aim: 'delay', whenFull: 'admit', worthOf: () => 0, renewsOnHit: true },
  'knapsack-delay': groupedKnapsack('delay'),
  'knapsack-hits': groupedKnapsack('hits'),
} satisfies Record<string, VersionPolicy>;

export type VersionPolicyName = keyof typeof versionPolicies;
