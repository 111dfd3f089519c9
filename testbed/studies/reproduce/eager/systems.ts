// The systems of the paper's section D.
import {
  layoutOf,
  reservedChannels,
  unitsOfSets,
  type ChannelModel,
} from '../../../../model/skyscraper/layout.js';
import type { Kind, System } from '../../../../model/skyscraper/system.js';
import { sum } from '../../../../model/statistics.js';
import { rankWeights, type Preference } from '../../../../model/workload/preference.js';

export const LAYOUT = layoutOf({ segments: 12, leading: 5, width: 64 });
const BASELINE = { storage: 2436, channels: 192 };
const PROXIES = 10;
const GROUPS = 4;
const PROXIES_PER_GROUP = 3;
const OBJECTS_PER_GROUP = 50;
const GROUPED_REQUESTS_PER_UNIT = 100;

export interface Assumptions {
  /** Sections D.1 and D.2 do not say. */
  objects: number;
  channelsFor: ChannelModel;
}

export const ASSUMED: Assumptions = { objects: 100, channelsFor: reservedChannels };

/** The paper's Zipf(0): in proportion to 1/rank. */
function zipfRates(objects: number, total: number, preference?: Preference): number[] {
  const weights = [...rankWeights(objects, 1, preference)];
  const whole = sum(weights);
  return weights.map((weight) => (total * weight) / whole);
}

function kindOf(proxies: number, requestsPerUnit: number[], capability = 1): Kind {
  const { storage, channels } = BASELINE;
  return {
    proxies,
    requestsPerUnit,
    storage: storage * capability,
    channels: channels * capability,
  };
}

function systemOf(kinds: Kind[], regionalCost: number, channelsFor: ChannelModel): System {
  const sizes = kinds[0]!.requestsPerUnit.map(() => [0, 1, 2].map((n) => unitsOfSets(LAYOUT, n)));
  return { layout: LAYOUT, channelsFor, regionalCost, sizes, kinds };
}

/** Ten like proxies, each with this many requests a unit. */
export function homogeneous(rate: number, beta: number, assumed = ASSUMED): System {
  return systemOf([kindOf(PROXIES, zipfRates(assumed.objects, rate))], beta, assumed.channelsFor);
}

/** One distinct proxy, which is kind 0, and nine others. Rates are requests a unit. */
export interface Distinct {
  totalRate: number;
  distinctRate: number;
  /** Its storage and channels, as a multiple of the baseline. */
  capability: number;
}

export const FIGURE_1: Distinct = { totalRate: 100, distinctRate: 1.25, capability: 1 };
export const FIGURE_2: Distinct = { ...FIGURE_1, capability: 0.25 };
export const LARGE_LIGHT: Distinct = { ...FIGURE_1, capability: 2 };
export const FIGURE_3: Distinct = { totalRate: 20, distinctRate: 10, capability: 1 };
export const FIGURE_4: Distinct = { totalRate: 100, distinctRate: 20, capability: 2 };

export function withDistinct(setting: Distinct, beta: number, assumed = ASSUMED): System {
  const { totalRate, distinctRate, capability } = setting;
  const otherRate = (totalRate - distinctRate) / (PROXIES - 1);
  const kinds = [
    kindOf(1, zipfRates(assumed.objects, distinctRate), capability),
    kindOf(PROXIES - 1, zipfRates(assumed.objects, otherRate)),
  ];
  return systemOf(kinds, beta, assumed.channelsFor);
}

/** Section D.3: four groups of proxies, each sending `preferredShare` to its own objects. */
export function withTastes(preferredShare: number, capability: number, assumed = ASSUMED): System {
  const rate = GROUPED_REQUESTS_PER_UNIT / GROUPS / PROXIES_PER_GROUP;
  const kinds = Array.from({ length: GROUPS }, (_, group) => {
    const preference = { group, groups: GROUPS, share: preferredShare };
    const rates = zipfRates(GROUPS * OBJECTS_PER_GROUP, rate, preference);
    return kindOf(PROXIES_PER_GROUP, rates, capability);
  });
  return systemOf(kinds, 0, assumed.channelsFor);
}
