import type { Solve } from '../../../model/integer-program.js';
import { isShortfall } from '../../../model/patching/candidates.js';
import { loadOf, patchedBatches } from '../../../model/patching/equations.js';
import type { LoadFigures, PatchingPlan } from '../../../services/roles/patching-proxy/plan.js';
import type { World } from '../../../services/world.js';
import { formatBytes, formatCount, formatDuration } from '../../../topology/format.js';
import {
  ALLOCATION_METHODS,
  type PatchingSettings,
} from '../../../topology/roles/patching-proxy.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import { table } from '../../system/table.js';
import type { Plan, Planner } from '../planner.js';
import { describeGap, gapFigure } from '../proof.js';
import { loadFigures } from './assign.js';
import { PrefixProblem } from './prefix-problem.js';

const VIDEOS_SHOWN = 50;
const LOAD_COLUMNS = ['backbone (Mbps)', 'to viewers (Mbps)', 'storage'];

function loadCells({ backboneMbps, proxyMbps, storageBytes }: LoadFigures): string[] {
  return [backboneMbps.toFixed(2), proxyMbps.toFixed(2), formatBytes(storageBytes)];
}

function compareMethods(problem: PrefixProblem, solve: Solve): Plan {
  const data: Plan['data'] = {};
  const rows = ALLOCATION_METHODS.map((method) => {
    const answer = problem.isTooFineFor(method) ? undefined : problem.allocate(method, solve);
    if (!answer || isShortfall(answer)) {
      const limit = answer?.limit === 'storageBytes' ? 'storage' : 'bandwidth';
      data[method] = answer ? { failedLimit: limit } : null;
      return [method, answer ? `cannot meet the ${limit} limit` : 'needs a larger grain'];
    }
    data[method] = { ...loadFigures(answer), gap: gapFigure(answer.gap) };
    const proof = method === 'exact' ? describeGap(answer.gap) : '';
    return [method, proof, ...loadCells(loadFigures(answer))];
  });
  return { text: table([['allocation', '', ...LOAD_COLUMNS], ...rows], 2), data };
}

function planProxy(world: World, node: NodeSpec<PatchingSettings>, solve: Solve): Plan {
  const { policy, prefix, allocation } = node.settings;
  const { schedules, predicted } = world.plans.get(node.name) as PatchingPlan;
  const problem = new PrefixProblem(world, node);
  const videos = problem.assets.map((asset, video) => ({
    video,
    requestsPerSecond: 1000 * asset.requestsPerMs,
    lengthMs: asset.lengthMs,
    ...schedules[video]!,
    patchedBatches: patchedBatches(schedules[video]!),
    ...loadFigures(loadOf(asset, schedules[video]!, policy)),
  }));
  const methods = prefix ? undefined : compareMethods(problem, solve);
  const how = prefix
    ? 'fixed'
    : `by ${allocation}, in grains of ${formatBytes(problem.grainBytes)}`;
  const videoTable = table([
    ['video', 'requests/s', 'length', 'prefix', 'batch', 'window', 'N', ...LOAD_COLUMNS],
    ...videos
      .slice(0, VIDEOS_SHOWN)
      .map((row) => [
        String(row.video),
        row.requestsPerSecond.toPrecision(3),
        ...[row.lengthMs, row.prefixMs, row.batchMs, row.windowMs].map(formatDuration),
        row.batchMs === 0 ? '-' : String(row.patchedBatches),
        ...loadCells(row),
      ]),
  ]);
  const more = videos.length - VIDEOS_SHOWN;
  const text = [
    `${node.name}: ${policy.scheme}, prefixes ${how}`,
    videoTable + (more > 0 ? `\n… and ${formatCount(more)} more, which --json lists` : ''),
    table([
      ['all videos', ...LOAD_COLUMNS],
      ['predicted', ...loadCells(predicted)],
      ['by the printed equations', ...loadCells(predicted.asPrinted)],
      ['by unicast, with no cache', predicted.unicastMbps.toFixed(2)],
    ]),
    ...(methods ? [methods.text] : []),
  ].join('\n\n');
  return { text, data: { predicted, allocations: methods?.data ?? null, videos } };
}

export const patchingPlanner: Planner = {
  role: 'patching-proxy',
  plan(world, solve) {
    const plans = nodesOfRole<PatchingSettings>(world.scenario, 'patching-proxy').map(
      (node) => [node.name, planProxy(world, node, solve)] as const,
    );
    return {
      text: plans.map(([, { text }]) => text).join('\n\n'),
      data: { patching: Object.fromEntries(plans.map(([name, { data }]) => [name, data])) },
    };
  },
};
