import { sum } from '../../../../model/statistics.js';
import { joined } from '../in-parts.js';
import type { Paper, Reproduction } from '../paper.js';
import { COMMENTARY } from './commentary.js';
import { compareMethods } from './methods.js';
import { varyObjectSize } from './object-size.js';
import { compareHeuristics } from './placement.js';
import { followTheDay, varyRankChanges, varySpaceSkew } from './sensitivity.js';
import { pauseFor } from './setting.js';

/** Each with roughly its share of the time. */
const EXPERIMENTS = [
  { run: compareHeuristics, weight: 2 },
  { run: varyObjectSize, weight: 1 },
  { run: compareMethods, weight: 5 },
  { run: varySpaceSkew, weight: 5 },
  { run: varyRankChanges, weight: 3 },
  { run: followTheDay, weight: 5 },
];

export const paper: Paper = {
  citation:
    'Yang Guo, Zihui Ge, Bhuvan Urgaonkar, Prashant Shenoy and Don Towsley, "Dynamic Cache ' +
    'Reconfiguration Strategies for a Cluster-Based Streaming Proxy", University of ' +
    'Massachusetts at Amherst.',
  async reproduce(progress, signal) {
    const totalWeight = sum(EXPERIMENTS.map(({ weight }) => weight));
    const parts: Reproduction[] = [];
    let done = 0;
    for (const { run, weight } of EXPERIMENTS) {
      const advance = (share: number): void => {
        done += (share * weight) / totalWeight;
        progress(Math.min(1, done));
      };
      parts.push(await run(pauseFor(advance, signal)));
    }
    return {
      commentary: COMMENTARY,
      method:
        "The planner's algorithms on variations of the preset guo-cluster, at seeds 1 to 8: 40 " +
        'rounds in the main setting, 20 for each space skew and rate of change, and 288 at seeds ' +
        '1 to 5 for the day.',
      ...joined(parts),
    };
  },
};
