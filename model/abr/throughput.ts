import { NetworkEstimate } from './estimators.js';
import type { AbrFactory } from './rule.js';

const SAFETY = 0.9;
/** The guard's share of the buffer shrinks to this, since the first decisions have little buffer to spare. */
const LEAST_GUARD = 0.5;

/**
 * The highest rate that the measured throughput sustains, lowered while a segment would drain the
 * buffer. As in Sabre: Spiteri, Sitaraman and Sparacio, "From Theory to Practice", MMSys 2018.
 */
export const throughput: AbrFactory = (setup) => {
  const { bitratesKbps, segmentMs } = setup;
  const network = new NetworkEstimate(setup);
  let guard = SAFETY;
  return {
    downloaded: (download) => network.add(download),
    choose({ bufferMs, lastLevel }) {
      if (lastLevel === undefined) return 0;
      const safeBits = guard * (bufferMs - network.latencyMs) * network.kbps;
      guard = Math.max(LEAST_GUARD, SAFETY * guard);
      let level = network.sustainableLevel(SAFETY);
      while (level > 0 && bitratesKbps[level]! * segmentMs > safeBits) level--;
      return level;
    },
  };
};
