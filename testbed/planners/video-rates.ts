import { Audience } from '../../model/workload/audience.js';
import { arrivalsOf, communitiesOf, type CommunitySpec, type World } from '../../services/world.js';

function ratesOf(world: World, community: CommunitySpec): Float64Array {
  const { settings } = community;
  const steady = { ...settings, audience: { ...settings.audience, rateCurve: undefined } };
  const arrivals = arrivalsOf(world, { ...community, settings: steady });
  if (arrivals instanceof Audience) return arrivals.videoRatesPerMsAt(0);
  // Requests from a file follow no law, so they are counted.
  const rates = new Float64Array(world.catalog.videoSegments.length);
  const spanMs = Math.max(1, world.arrivalsEndMs - world.startMs);
  while (arrivals.nextMs <= world.arrivalsEndMs) rates[arrivals.take().video]! += 1 / spanMs;
  return rates;
}

/** By video, the requests a millisecond from a proxy's communities, by their tastes at time 0. */
export function videoRatesAt(world: World, proxy: string): number[] {
  const rates = communitiesOf(world.scenario)
    .filter(({ parent }) => parent === proxy)
    .map((community) => ratesOf(world, community));
  return Array.from(world.catalog.videoSegments, (_, video) =>
    rates.reduce((total, own) => total + own[video]!, 0),
  );
}
