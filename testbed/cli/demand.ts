// What a community's viewers ask of the network at the run's busiest time, from a sample of them.
import { Catalog } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import { hasAudio } from '../../model/packaging.js';
import { PLAYERS } from '../../model/players/players.js';
import { sum } from '../../model/statistics.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import { factorAt } from '../../model/workload/rate-curve.js';
import { segmentCount, bytesOfRange } from '../../model/workload/segment-range.js';
import { arrivalsOf, type CommunitySpec, type World } from '../../services/world.js';

const MOMENTS = 24;
const GOLDEN_RATIO = 0.618_033_988_749_895;

/** One viewing of the sample, which stands for all that are like it. */
export interface Sampled {
  /** Its title, as the catalogue keys it. */
  key: number;
  isLive: boolean;
  /** Its playing rate: for an adaptive viewer that of the lowest rung, and of the highest. */
  leastBytesPerMs: number;
  mostBytesPerMs: number;
  /** As far as the run lasts. */
  watchedMs: number;
  /** How many such viewers watch at once. */
  viewers: number;
  /** What each of them asks for, without retries. */
  requestsPerMs: number;
}

/** The least and the most that these viewers may choose. Renditions fall in size. */
function versionsOf(
  catalog: Catalog,
  { settings }: CommunitySpec,
  viewing: Viewing,
): [number, number] {
  const { ladderKbps } = catalog.data;
  if (!ladderKbps) return [viewing.rendition, viewing.rendition];
  const rule = settings.abr?.rule;
  const fixed = typeof rule === 'number' ? ladderKbps.indexOf(rule) : undefined;
  return [fixed ?? ladderKbps.length - 1, fixed ?? 0];
}

/** A player loads a manifest, and for each track an init segment, its segments, and with HLS its playlists. */
function requestsOf(catalog: Catalog, { settings }: CommunitySpec, viewing: Viewing): number {
  const segments = segmentCount(viewing);
  if (!settings.player) return segments;
  const hls = settings.player.filter(({ like }) => PLAYERS[like].format === 'hls');
  const playlists =
    sum(hls.map(({ share }) => share)) * (catalog.isLive(viewing.video) ? segments : 1);
  return 1 + (1 + Number(hasAudio(catalog))) * (1 + segments + playlists);
}

/** An `auto` warm-up goes on until the audience has built up. */
function withinRunMs({ scenario, startMs }: World, watchedMs: number, timeMs: number): number {
  return scenario.run.isWarmupAuto ? watchedMs : Math.min(watchedMs, timeMs - startMs);
}

/** By Little's law, at the busiest of some moments if the rate of arrivals follows a curve. */
function viewersAtOnce(world: World, { settings }: CommunitySpec, watchedMs: number[]): number[] {
  const { arrivalsPerMs, rateCurve } = settings.audience;
  const at = (timeMs: number): number[] =>
    watchedMs.map((wholeMs, index) => {
      const runMs = timeMs - world.startMs;
      const ms = withinRunMs(world, wholeMs, timeMs);
      const factor = rateCurve ? factorAt(rateCurve, runMs - ms * ((index * GOLDEN_RATIO) % 1)) : 1;
      return (arrivalsPerMs * factor * ms) / watchedMs.length;
    });
  let busiest = at(world.arrivalsEndMs);
  for (let moment = 0; rateCurve && moment < MOMENTS; moment++) {
    const spanMs = Math.min(world.arrivalsEndMs, rateCurve.periodMs);
    const viewers = at(world.arrivalsEndMs - (spanMs * moment) / MOMENTS);
    if (sum(viewers) > sum(busiest)) busiest = viewers;
  }
  return busiest;
}

export function sampleDemand(world: World, community: CommunitySpec, size: number): Sampled[] {
  const catalog = new Catalog(world.catalog);
  const arrivals = arrivalsOf(world, community);
  const viewings: Viewing[] = [];
  while (viewings.length < size && arrivals.nextMs < Infinity) viewings.push(arrivals.take());
  const lengthsMs = viewings.map((viewing) => segmentCount(viewing) * catalog.segmentMs);
  const viewers = viewersAtOnce(world, community, lengthsMs);
  return viewings.map((viewing, index) => {
    const { video } = viewing;
    const [least, most] = versionsOf(catalog, community, viewing);
    const rateOf = (rendition: number): number =>
      bytesOfRange(catalog, viewing, rendition) / lengthsMs[index]!;
    return {
      key: catalog.keyOf({ video, rendition: least }),
      isLive: catalog.isLive(video),
      leastBytesPerMs: rateOf(least),
      mostBytesPerMs: rateOf(most),
      watchedMs: withinRunMs(world, lengthsMs[index]!, world.arrivalsEndMs),
      viewers: viewers[index]!,
      requestsPerMs: requestsOf(catalog, community, viewing) / lengthsMs[index]!,
    };
  });
}

export function leastLoadOf(sample: readonly Sampled[]): number {
  return sum(sample.map(({ viewers, leastBytesPerMs }) => viewers * leastBytesPerMs));
}

/**
 * The load that is left if a store of this size held just the parts that the sample asks for most.
 * Knowing the sample flatters it, so real caches leave more. Channels count as shared for nothing.
 */
export function loadPastBestStore(sample: readonly Sampled[], capacityBytes: number): number {
  const byTitle = new Map<number, Sampled[]>();
  for (const one of sample) {
    if (!one.isLive && one.viewers > 0) ensure(byTitle, one.key, () => []).push(one);
  }
  // The part of a video between one viewer's end and the next is asked for by all who stay longer.
  const parts = [...byTitle.values()].flatMap((viewings) => {
    let readsPerMs = 0;
    return viewings
      .sort((a, b) => b.watchedMs - a.watchedMs)
      .map(({ watchedMs, viewers, leastBytesPerMs }, index) => ({
        bytes: (watchedMs - (viewings[index + 1]?.watchedMs ?? 0)) * leastBytesPerMs,
        readsPerMs: (readsPerMs += viewers / watchedMs),
      }));
  });
  let roomBytes = capacityBytes;
  let load = 0;
  for (const { bytes, readsPerMs } of parts.sort((a, b) => b.readsPerMs - a.readsPerMs)) {
    const heldBytes = Math.min(bytes, roomBytes);
    roomBytes -= heldBytes;
    load += (bytes - heldBytes) * readsPerMs;
  }
  return load;
}
