// How fast DFF places objects, the sorting of the objects included.
import { HEURISTICS } from '../../model/cluster/heuristics.js';
import { PlacementProblem } from '../../model/cluster/problem.js';
import { Random } from '../../model/random.js';
import { median } from '../../model/statistics.js';
import { zipfWeights } from '../../model/workload/weighted-choice.js';
import { Cluster } from '../../services/roles/cluster/cluster.js';
import { createPopularity } from '../../services/roles/cluster/popularity.js';
import { loadWorld } from '../../testbed/inputs/load-world.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import { formatCount } from '../../topology/format.js';
import type { Row } from './row.js';

const REPEATS = 9;

function timeDff({ sizes, demands, members }: PlacementProblem, targetMs: number): Row {
  const timesMs = Array.from({ length: REPEATS }, () => {
    const startMs = performance.now();
    HEURISTICS.dff(new PlacementProblem(sizes, demands, members));
    return performance.now() - startMs;
  });
  const medianMs = median(timesMs)!;
  return {
    what: `DFF places ${formatCount(sizes.length)} objects on ${members.length} members`,
    target: `under ${formatCount(targetMs)} ms`,
    measured: `${medianMs.toFixed(1)} ms at the median, ${timesMs[0]!.toFixed(1)} ms the first time`,
    met: medianMs < targetMs,
  };
}

/** Objects of uneven size in no order, on uneven members that can hold about 40% of them. */
function largeProblem(objects: number, members: number): PlacementProblem {
  const random = new Random(1, 'benchmark');
  const weights = zipfWeights(objects, 0.7);
  const sizes = weights.map(() => random.between(5e6, 15e6));
  const demands = weights.map(() => 10_000 * weights[random.below(objects)]!);
  const capacities = Array.from({ length: members }, () => ({
    spaceBytes: random.between(4e9, 12e9),
    bytesPerMs: random.between(10_000, 20_000),
  }));
  return new PlacementProblem(sizes, demands, capacities);
}

export async function measure(): Promise<Row[]> {
  const cluster = new Cluster(await loadWorld(openScenario('guo-cluster')), 'coordinator');
  const papers = cluster.problemFor(createPopularity(cluster, 0).demandsAt(0));
  return [timeDff(papers, 50), timeDff(largeProblem(100_000, 50), 2000)];
}
