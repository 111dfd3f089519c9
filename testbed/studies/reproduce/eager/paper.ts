import type { Solver } from '../../../../model/multiple-choice.js';
import { listenedChannels, unitsOfSets } from '../../../../model/skyscraper/layout.js';
import { socialOptimum } from '../../../../model/skyscraper/placement.js';
import { loadSolver } from '../../../planners/solver.js';
import { RunError } from '../../../system/run-error.js';
import { reproduceInParts } from '../in-parts.js';
import { claimNear, type Paper, type Reproduction } from '../paper.js';
import { COMMENTARY } from './commentary.js';
import { countOf, LEADING, wholeOf } from './contents.js';
import { figure3, figure4 } from './heavy-proxy.js';
import { figure1, figure2 } from './light-proxy.js';
import { ASSUMED, FIGURE_2, FIGURE_3, LAYOUT, withDistinct, type Assumptions } from './systems.js';
import { figures5to7 } from './tastes.js';

const TIME_LIMIT_MS = 60_000;

const VARIANTS: Record<string, Assumptions> = {
  '100 objects, as above': ASSUMED,
  '50 objects': { ...ASSUMED, objects: 50 },
  '200 objects': { ...ASSUMED, objects: 200 },
  '100 objects, only joined transmissions cost': { ...ASSUMED, channelsFor: listenedChannels },
};

function layout(): Reproduction {
  const percent = Number(((100 * unitsOfSets(LAYOUT, LEADING)) / LAYOUT.units).toFixed(2));
  const statement = 'The leading set is 6.8% of an object.';
  return { claims: [claimNear('eager.leading-share', statement, 6.8, percent, 0.05)], panels: [] };
}

function sensitivity(solver: Solver): Reproduction {
  const rows = Object.entries(VARIANTS).map(([name, assumed]) => {
    const [small, others] = socialOptimum(withDistinct(FIGURE_2, 0, assumed), solver).placement;
    const { placement } = socialOptimum(withDistinct(FIGURE_3, 0.1, assumed), solver);
    return [name, countOf(small!, LEADING), wholeOf(others!), wholeOf(placement[1]!)];
  });
  const columns = [
    'Assumption',
    "Figure 2: the small proxy's leading sets",
    'Figure 2: the others',
    'Figure 3: the light proxies',
  ];
  const panel = {
    title: 'What the paper leaves open',
    caption: 'It gives neither the number of objects nor the channel equations. Both matter.',
    figures: [{ kind: 'table' as const, title: 'Contents of least total cost', columns, rows }],
  };
  return { claims: [], panels: [panel] };
}

/** A verdict must not rest on an answer that is not proven best. */
async function provingSolver(): Promise<Solver> {
  const solve = await loadSolver();
  return {
    timeLimitMs: TIME_LIMIT_MS,
    solve(program, timeLimitMs) {
      const solution = solve(program, timeLimitMs);
      if (solution.status === 'optimal') return solution;
      throw new RunError(`A placement was not solved to optimality: ${solution.status}.`);
    },
  };
}

export const paper: Paper = {
  citation:
    'Eager, Ferris and Vernon, "Optimized Caching in Systems with Heterogeneous Client Populations"',
  async reproduce(progress, signal) {
    const solver = await provingSolver();
    const parts = [layout, figure1, figure2, figure3, figure4, figures5to7, sensitivity];
    const bound = parts.map((part) => () => part(solver));
    return {
      commentary: COMMENTARY,
      method:
        'Every case of section D, solved to optimality. Sections D.1 and D.2 are taken to have ' +
        '100 objects, and a cluster to reserve its channels whole. Nothing is random.',
      ...(await reproduceInParts(bound, progress, signal)),
    };
  },
};
