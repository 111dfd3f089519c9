import { sum } from '../../../model/statistics.js';
import { meanWatchedMs } from '../../../model/workload/audience.js';
import { communitiesOf, type CommunitySpec, type World } from '../../../services/world.js';
import { findNode } from '../../../topology/scenario.js';

/** Up to this load, code that is not yet optimised keeps time. */
const LIGHT_FRAMES_PER_S = 250;
const RAMP_UP_MS_PER_FRAME_PER_S = 5;
const LONGEST_RAMP_UP_MS = 60_000;

/** About how many frames reach a community in a real second, once viewers have come for `sinceMs`. */
export function framesPerSOf(
  { scenario, catalog }: World,
  { settings: { audience } }: CommunitySpec,
  sinceMs: number,
): number {
  const { segmentMs, videoSegments, videoBytes } = catalog;
  const blocks = sum(videoSegments);
  const viewers = audience.arrivalsPerMs * Math.min(sinceMs, meanWatchedMs(audience, catalog));
  const framesPerSegment = Math.ceil(sum(videoBytes) / blocks / scenario.run.frameBytes);
  return (1000 * scenario.run.speed * viewers * framesPerSegment) / segmentMs;
}

/** Those that reach the viewers from the warm-up. */
function carriedOverFramesPerS(world: World): number {
  const { scenario, startMs } = world;
  return sum(
    communitiesOf(scenario)
      .filter(({ parent }) => !findNode(scenario, parent)!.traits.multicasts)
      .map((community) => framesPerSOf(world, community, -startMs)),
  );
}

/**
 * For how long, in real time, the viewers from the warm-up stream before time 0. A new process
 * runs its code several times slower until V8 has compiled it, and a crowd would swamp it.
 */
export function rampUpMsOf(world: World): number {
  const excess = Math.max(0, carriedOverFramesPerS(world) - LIGHT_FRAMES_PER_S);
  const byLoadMs = Math.min(LONGEST_RAMP_UP_MS, Math.round(RAMP_UP_MS_PER_FRAME_PER_S * excess));
  return world.scenario.run.rampUpMs ?? byLoadMs;
}
