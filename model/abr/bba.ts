import type { AbrFactory } from './rule.js';

const RESERVOIR_MS = 5000;
const CUSHION_MS = 10_000;

/** The buffer from which it takes the top level. */
export const BBA_TOP_MS = RESERVOIR_MS + CUSHION_MS;

/** Pensieve's players begin one level above the lowest. */
export const firstLevelOf = (levels: number): number => Math.min(1, levels - 1);

/**
 * The buffer alone decides: the lowest level within the reservoir, the highest beyond the cushion,
 * and a straight line between. Huang et al., "A Buffer-Based Approach to Rate Adaptation",
 * SIGCOMM 2014, with the settings of Pensieve's baseline.
 */
export const bba: AbrFactory = ({ bitratesKbps: { length: levels } }) => ({
  choose({ bufferMs, lastLevel }) {
    if (lastLevel === undefined) return firstLevelOf(levels);
    const filled = Math.min(1, Math.max(0, (bufferMs - RESERVOIR_MS) / CUSHION_MS));
    return Math.floor((levels - 1) * filled);
  },
});
