import { NetworkEstimate } from './estimators.js';
import type { AbrFactory } from './rule.js';

/** The paper's γp: how much playing smoothly is worth against a higher rate. */
const SMOOTHNESS = 5;

/**
 * BOLA basic: the level with the most utility for each bit, given the buffer. It rises at most one
 * level above what the throughput sustains, as Sabre's does.
 * Spiteri, Urgaonkar and Sitaraman, "BOLA: Near-Optimal Bitrate Adaptation for Online Videos", 2016.
 */
export const bola: AbrFactory = (setup) => {
  const { bitratesKbps, segmentMs, maxBufferMs } = setup;
  const network = new NetworkEstimate(setup);
  const utilities = bitratesKbps.map((rate) => Math.log(rate / bitratesKbps[0]!) + SMOOTHNESS);
  const msPerUtility = (maxBufferMs - segmentMs) / utilities.at(-1)!;
  const scoreOf = (level: number, bufferMs: number): number =>
    (msPerUtility * utilities[level]! - bufferMs) / bitratesKbps[level]!;
  return {
    downloaded: (download) => network.add(download),
    choose({ bufferMs, lastLevel }) {
      if (lastLevel === undefined) return 0;
      let best = 0;
      for (let level = 1; level < bitratesKbps.length; level++)
        if (scoreOf(level, bufferMs) > scoreOf(best, bufferMs)) best = level;
      return best <= lastLevel
        ? best
        : Math.min(best, Math.max(lastLevel, network.sustainableLevel() + 1));
    },
  };
};
