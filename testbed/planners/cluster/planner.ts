import { Cluster } from '../../../services/roles/cluster/cluster.js';
import { formatBytes, formatCount, formatDuration, formatShare } from '../../../topology/format.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { table } from '../../system/table.js';
import type { Planner } from '../planner.js';
import { clusterFigures, type ClusterFigures, type Utilisation } from './figures.js';

const UTILISATION_COLUMNS = ['objects', 'served (Mbps)', 'bandwidth used', 'space used'];

function utilisationRow([name, figures]: [string, Utilisation]): string[] {
  const shares = [figures.bandwidthUtilisation, figures.spaceUtilisation];
  return [
    name,
    formatCount(figures.objects),
    figures.servedMbps.toFixed(2),
    ...shares.map((share) => (share === null ? '-' : formatShare(share))),
  ];
}

function describeProof({ placements, boundMbps }: ClusterFigures, timeLimitMs: number): string {
  const { status, gap } = placements.optimum;
  const within = `within ${(100 * gap).toPrecision(2)}% of the best possible`;
  const proofs = {
    'meets-bound': 'DFF meets it, and so is optimal.',
    optimal: 'The solver proved the optimum.',
    'time-limit': `The solver stopped after ${formatDuration(timeLimitMs)}, ${within}.`,
    'too-large': `The program is too large for the solver; DFF is ${within}.`,
  };
  return `The upper bound is ${boundMbps.toFixed(2)} Mbps. ${proofs[status]}`;
}

function describeRounds({ rounds, reconfigurations }: ClusterFigures, roundMs: number): string {
  if (rounds === 0) return 'The run ends before its first round. Lengthen it to compare copies.';
  const rows = reconfigurations.map((figures) => [
    figures.method,
    formatShare(1 - figures.delta),
    figures.copies.toFixed(1),
    figures.leastCopies.toFixed(1),
    formatBytes(figures.copiedBytes),
    formatDuration(figures.copyMs),
    figures.servedMbps.toFixed(2),
  ]);
  const header = ['method', 'target', 'copies', 'lower bound', 'bytes', 'time', 'served (Mbps)'];
  const title = `A round's mean, over ${formatCount(rounds)} of ${formatDuration(roundMs)}`;
  return `${title}\n${table([header, ...rows])}`;
}

function describe({ coordinator, members, settings }: Cluster, figures: ClusterFigures): string {
  const { heuristic } = settings.policy;
  const utilisation = (heading: string, rows: Record<string, Utilisation>): string =>
    table([[heading, ...UTILISATION_COLUMNS], ...Object.entries(rows).map(utilisationRow)]);
  return [
    `${coordinator.name}: ${formatCount(figures.objects)} objects with ` +
      `${figures.demandMbps.toFixed(2)} Mbps of demand, on ${members.length} members`,
    `${utilisation('placement', figures.placements)}\n${describeProof(figures, settings.timeLimitMs)}`,
    utilisation(`member (${heuristic})`, figures.placements[heuristic].members),
    describeRounds(figures, settings.roundMs),
  ].join('\n\n');
}

export const clusterPlanner: Planner = {
  role: 'coordinator',
  plan(world, solve) {
    const plans = nodesOfRole(world.scenario, 'coordinator').map(({ name }) => {
      const cluster = new Cluster(world, name);
      const figures = clusterFigures(cluster, solve);
      return { name, figures, text: describe(cluster, figures) };
    });
    return {
      text: plans.map(({ text }) => text).join('\n\n'),
      data: { clusters: Object.fromEntries(plans.map(({ name, figures }) => [name, figures])) },
    };
  },
};
