import { loadSolver } from '../../../planners/solver.js';
import { reproduceInParts, type Part } from '../in-parts.js';
import type { Paper } from '../paper.js';
import { limitedBandwidth, unlimitedBandwidth } from './allocation.js';
import { COMMENTARY } from './commentary.js';
import { delivery } from './delivery.js';
import { cachedPatches, prefixLength } from './one-asset.js';
import { reasoning } from './reasoning.js';
import { timetable } from './timetable.js';

const TIME_LIMIT_MS = 20_000;

export const paper: Paper = {
  citation:
    'Venkatramani, Verscheure, Frossard and Lee, "Optimal Proxy Management for Multimedia ' +
    'Streaming in Content Distribution Networks", NOSSDAV 2002',
  async reproduce(progress, signal) {
    const solver = { solve: await loadSolver(), timeLimitMs: TIME_LIMIT_MS };
    const parts: Part[] = [
      prefixLength,
      cachedPatches,
      () => unlimitedBandwidth(solver),
      () => limitedBandwidth(solver),
      reasoning,
      () => delivery(signal),
      timetable,
    ];
    return {
      commentary: COMMENTARY,
      method:
        'Fifty assets drawn at seed 1, with one request a second in all, which the paper does not ' +
        'give. Storage goes in grains of 1.8 MB, or 18 MB under a bandwidth limit. Plans use the ' +
        'corrected equations; the printed ones are checked against delivery on the sim engine.',
      ...(await reproduceInParts(parts, progress, signal)),
    };
  },
};
