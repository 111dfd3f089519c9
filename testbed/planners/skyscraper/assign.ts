import { listenedChannels, reservedChannels } from '../../../model/skyscraper/layout.js';
import type { Placement } from '../../../model/skyscraper/system.js';
import { sum } from '../../../model/statistics.js';
import {
  unitBlocks,
  type RegionPlan,
  type ServerPlan,
} from '../../../services/roles/skyscraper-proxy/plan.js';
import type { World } from '../../../services/world.js';
import { formatCount } from '../../../topology/format.js';
import type { Problem } from '../../../topology/input-error.js';
import type { Assign } from '../planner.js';
import { describeGap } from '../proof.js';
import { MAX_OPTIONS, regionsOf, type Regions } from './regions.js';

/** The mean channels of a server that gets `rateOf(video, set)` requests a unit. */
function predict(
  { catalog, layout }: Regions,
  rateOf: (video: number, set: number) => number,
): ServerPlan['predicted'] {
  const predicted = { reservedChannels: 0, listenedChannels: 0 };
  for (let video = 0; video < catalog.videos; video++) {
    const endUnits = catalog.segments(video) / unitBlocks(catalog, video, layout);
    layout.sets.forEach((set, index) => {
      if (set.segments[0]!.offset >= endUnits) return;
      const rate = rateOf(video, index);
      predicted.reservedChannels += reservedChannels(set, rate);
      predicted.listenedChannels += listenedChannels(set, rate, endUnits);
    });
  }
  return predicted;
}

function assignPlacement(world: World, regions: Regions, placement: Placement): void {
  const { origin, settings } = regions;
  const { shape } = settings;
  const { kinds } = regions.system;
  kinds.forEach(({ names, channels, requestsPerUnit }, kind) => {
    const contents = placement[kind]!;
    const heldSegments = contents.map((sets, video) => regions.heldSegments(video, sets));
    const predicted = predict(regions, (video, set) =>
      contents[video]! > set ? requestsPerUnit[video]! : 0,
    );
    const plan: RegionPlan = { shape, channels, contents, heldSegments, predicted };
    for (const name of names) world.plans.set(name, plan);
  });
  const predicted = predict(regions, (video, set) =>
    sum(
      kinds.map(({ proxies, requestsPerUnit }, kind) =>
        placement[kind]![video]! > set ? 0 : proxies * requestsPerUnit[video]!,
      ),
    ),
  );
  const plan: ServerPlan = { shape, channels: settings.channels, predicted };
  world.plans.set(origin, plan);
  if (predicted.reservedChannels > settings.channels) {
    const needed = predicted.reservedChannels.toFixed(1);
    world.warnings.push(
      `${origin} has ${settings.channels} channels and would use ${needed}, so requests will queue.`,
    );
  }
}

export const assignContents: Assign = (world, solve) =>
  regionsOf(world).flatMap((regions): Problem[] => {
    const { origin, system, options, settings } = regions;
    if (options > MAX_OPTIONS) {
      const message =
        `${formatCount(system.sizes.length)} videos at ${system.kinds.length} kinds of region ` +
        `make more than the ${formatCount(MAX_OPTIONS)} options that can be planned. Use fewer ` +
        'videos, or give more regions the same capacity, channels and requests.';
      return [{ path: ['nodes', origin], message }];
    }
    const social = regions.socialOptimum(solve);
    const play =
      settings.contents === 'selfish' ? regions.playFrom(social.placement, 0, solve) : undefined;
    const gap = Math.max(social.gap, play?.gap ?? 0);
    if (gap > 0) world.warnings.push(`The contents below ${origin} are ${describeGap(gap)}.`);
    if (play && play.outcome !== 'equilibrium') {
      world.warnings.push(
        `Best responses below ${origin} do not settle; the run uses move ${play.moves.length}.`,
      );
    }
    assignPlacement(world, regions, (play ?? social).placement);
    return [];
  });
