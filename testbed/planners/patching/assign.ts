import { isShortfall, totalLoad, type Shortfall } from '../../../model/patching/candidates.js';
import { printedLoadOf, type Load } from '../../../model/patching/equations.js';
import { sum } from '../../../model/statistics.js';
import type { LoadFigures, PatchingPlan } from '../../../services/roles/patching-proxy/plan.js';
import { formatBandwidth, formatBytes, toMbps } from '../../../topology/format.js';
import type { Problem } from '../../../topology/input-error.js';
import type { PatchingSettings } from '../../../topology/roles/patching-proxy.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import type { Assign } from '../planner.js';
import { describeGap } from '../proof.js';
import { PrefixProblem } from './prefix-problem.js';

export function loadFigures(load: Load): LoadFigures {
  return {
    backboneMbps: toMbps(load.backboneBytesPerMs),
    proxyMbps: toMbps(load.proxyBytesPerMs),
    storageBytes: Math.round(load.storageBytes),
  };
}

function problemOf({ name, settings }: NodeSpec<PatchingSettings>, shortfall: Shortfall): Problem {
  const { limit, leastNeeded } = shortfall;
  if (limit === 'storageBytes') {
    const message =
      `The storage limit cannot be met: prefixes and buffers need ${formatBytes(leastNeeded)} ` +
      `or more. Raise it, or lower ${settings.prefix ? '`prefix`' : '`jitter`'}.`;
    return { path: ['nodes', name, 'capacity'], message };
  }
  const other =
    settings.prefix || settings.allocation === 'exact' ? '' : ', try `allocation: exact`';
  const message =
    `The bandwidth limit cannot be met: viewers need ${formatBandwidth(leastNeeded)} or more. ` +
    `Raise it${other}, or allow a longer \`delay\`.`;
  return { path: ['nodes', name, 'bandwidth'], message };
}

export const assignPrefixes: Assign = (world, solve) =>
  nodesOfRole<PatchingSettings>(world.scenario, 'patching-proxy').flatMap((node): Problem[] => {
    const { name, settings } = node;
    const problem = new PrefixProblem(world, node);
    if (!settings.prefix && problem.isTooFineFor(settings.allocation)) {
      const message =
        `At ${formatBytes(problem.grainBytes)} a grain, this catalogue is too large for ` +
        `\`allocation: ${settings.allocation}\`. Use a larger grain.`;
      return [{ path: ['nodes', name, 'grain'], message }];
    }
    const answer = problem.choose(solve);
    if (isShortfall(answer)) return [problemOf(node, answer)];
    if (!settings.prefix && settings.allocation === 'exact' && answer.gap > 0) {
      world.warnings.push(`The prefixes of ${name} are ${describeGap(answer.gap)}.`);
    }
    const { assets } = problem;
    const schedules = answer.picks.map(({ schedule }, video) => ({
      ...schedule,
      delayMs: assets[video]!.delayMs,
    }));
    const printed = assets.flatMap((asset, video) =>
      asset.requestsPerMs > 0 ? printedLoadOf(asset, schedules[video]!, settings.policy) : [],
    );
    const unicast = assets.map((asset) => asset.requestsPerMs * asset.lengthMs * asset.bytesPerMs);
    const plan: PatchingPlan = {
      heldSegments: schedules.map(({ prefixMs }) => Math.round(prefixMs / world.catalog.segmentMs)),
      schedules,
      predicted: {
        ...loadFigures(answer),
        unicastMbps: toMbps(sum(unicast)),
        asPrinted: loadFigures(totalLoad(printed)),
      },
    };
    world.plans.set(name, plan);
    return [];
  });
