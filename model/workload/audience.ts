import type { Catalog, CatalogData } from '../catalog.js';
import { firstPassing } from '../collections.js';
import { Random } from '../random.js';
import { sum } from '../statistics.js';
import type { Arrivals, Viewing } from './arrivals.js';
import { drawKind, drawWithin, type Mix, type Range } from './mix.js';
import { rankWeights, type Preference } from './preference.js';
import { Ranking } from './ranking.js';
import { factorAt, peakFactor, type RateCurve } from './rate-curve.js';
import { WeightedChoice } from './weighted-choice.js';

export interface AudienceSpec {
  arrivalsPerMs: number;
  rateCurve?: RateCurve;
  zipf: number;
  preference?: Preference;
  tasteShift: number;
  drift?: { everyRequests: number; distance: number };
  rankChanges?: { everyMs: number; pairs: number };
  /** When viewers leave: after a share of the video, or after a time. */
  watch?: Mix<Range & { unit: 'share' | 'ms' }>;
  /** The share of requests for each rendition. */
  devices?: number[];
  /** The share who watch a live channel, and how many of its newest segments they begin with. */
  live?: { share: number; delaySegments: number };
}

/** What HLS asks of a player that is told nothing else (RFC 8216, section 6.3.3). */
export const DEFAULT_DELAY_SEGMENTS = 3;

/** A surge may send viewers to a channel, though their community watches none. */
export function liveDelayOf({ live }: AudienceSpec): number {
  return live?.delaySegments ?? DEFAULT_DELAY_SEGMENTS;
}

/** The segment of a channel with which a viewer who comes at this time begins. */
export function joiningSegment(
  catalog: Catalog,
  spec: AudienceSpec,
  video: number,
  atMs: number,
): number {
  const from = catalog.segmentsBy(video, atMs) - liveDelayOf(spec);
  return Math.max(0, Math.min(catalog.segments(video) - 1, from));
}

/** Ranks and amounts are taken at so many even steps of probability. */
const MEAN_STEPS = { ranks: 2000, amounts: 32 };

/** How long a viewer means to stay, by the common ranking. A channel that is not on the air yet has no end. */
export function meanWatchedMs(spec: AudienceSpec, catalog: CatalogData): number {
  const { watch, live, zipf, preference } = spec;
  const { segmentMs, videoSegments, channels, firstMediaVideo } = catalog;
  const videos = channels?.firstVideo ?? firstMediaVideo ?? videoSegments.length;
  const meanOf = (steps: number, valueAt: (share: number) => number): number =>
    sum(Array.from({ length: steps }, (_, step) => valueAt((step + 0.5) / steps))) / steps;
  const watchedOf = (segments: number): number =>
    sum(
      watch?.map(({ share, unit, min, max }) => {
        const at = (part: number): number =>
          segmentsWatched(segments, unit, min + part * (max - min), segmentMs);
        return share * meanOf(min === max ? 1 : MEAN_STEPS.amounts, at);
      }) ?? [segments],
    );
  const upTo = rankWeights(videos, zipf, preference);
  for (let rank = 1; rank < videos; rank++) upTo[rank]! += upTo[rank - 1]!;
  const ofRank = (share: number): number =>
    watchedOf(
      videoSegments[firstPassing(videos, (rank) => upTo[rank]! >= share * upTo[videos - 1]!)]!,
    );
  const liveShare = live?.share ?? 0;
  const onDemand = liveShare < 1 ? (1 - liveShare) * meanOf(MEAN_STEPS.ranks, ofRank) : 0;
  const onAir = channels ? videoSegments[channels.firstVideo]! : Infinity;
  return segmentMs * (onDemand + (liveShare && liveShare * watchedOf(onAir)));
}

function segmentsWatched(
  segments: number,
  unit: 'share' | 'ms',
  amount: number,
  segmentMs: number,
): number {
  const watched = unit === 'share' ? amount * segments : amount / segmentMs;
  return Math.min(segments, Math.max(1, Math.round(watched)));
}

/**
 * A synthetic community: Poisson arrivals that choose by Zipf rank.
 * Its own time begins at 0; `startMs` is that moment on the caller's clock.
 */
export class Audience implements Arrivals {
  nextMs = 0;
  private elapsedMs = 0;
  private taken = 0;
  private rankChangesMade = 0;
  private readonly ranking: Ranking;
  private readonly ranks: WeightedChoice;
  private readonly channels: WeightedChoice | undefined;
  private readonly devices: WeightedChoice | undefined;
  private readonly timeRandom: Random;
  private readonly choiceRandom: Random;
  private readonly rankingRandom: Random;

  constructor(
    private readonly spec: AudienceSpec,
    private readonly catalog: Catalog,
    seed: number,
    name: string,
    private readonly startMs = 0,
  ) {
    this.timeRandom = new Random(seed, 'arrivals', name);
    this.choiceRandom = new Random(seed, 'choices', name);
    this.rankingRandom = new Random(seed, 'ranking', name);
    this.ranks = new WeightedChoice(
      rankWeights(catalog.onDemandVideos, spec.zipf, spec.preference),
    );
    const { channels } = catalog.data;
    this.channels =
      channels && new WeightedChoice(rankWeights(channels.count, spec.zipf, undefined));
    this.devices = spec.devices && new WeightedChoice(spec.devices);
    this.ranking = new Ranking(catalog.onDemandVideos);
    this.ranking.shift(spec.tasteShift, this.rankingRandom);
    this.skip();
  }

  take(): Viewing {
    const { drift } = this.spec;
    this.changeRanksUntil(this.nextMs);
    const viewing = this.choose(this.nextMs, this.choiceRandom);
    if (drift && ++this.taken % drift.everyRequests === 0) {
      this.ranking.shift(drift.distance, this.rankingRandom);
    }
    this.skip();
    return viewing;
  }

  /** A request by today's tastes, which leaves the community's own stream as it was. */
  choose(atMs: number, random: Random, video?: number): Viewing {
    video ??= this.chooseVideo(random);
    const rendition = this.devices?.draw(random) ?? 0;
    const { catalog } = this;
    if (!catalog.isLive(video)) {
      return {
        atMs,
        video,
        rendition,
        segments: this.watchedSegments(catalog.segments(video), random),
      };
    }
    const from = joiningSegment(catalog, this.spec, video, atMs);
    return {
      atMs,
      video,
      rendition,
      from,
      segments: from + this.watchedSegments(catalog.segments(video) - from, random),
    };
  }

  arrivalsPerMsAt(timeMs: number): number {
    const { arrivalsPerMs, rateCurve } = this.spec;
    return arrivalsPerMs * (rateCurve ? factorAt(rateCurve, timeMs - this.startMs) : 1);
  }

  /** The true request rate of each video. It moves the stream on to `timeMs`. */
  videoRatesPerMsAt(timeMs: number): Float64Array {
    while (this.nextMs <= timeMs) this.take();
    this.changeRanksUntil(timeMs);
    const totalPerMs = this.arrivalsPerMsAt(timeMs);
    const rates = new Float64Array(this.catalog.videos);
    for (let rank = 0; rank < this.catalog.onDemandVideos; rank++) {
      rates[this.ranking.videoAt(rank)] = totalPerMs * this.ranks.share(rank);
    }
    return rates;
  }

  private chooseVideo(random: Random): number {
    const { channels, spec, catalog } = this;
    const isLive = channels && spec.live && random.fraction() < spec.live.share;
    return isLive
      ? catalog.onDemandVideos + channels.draw(random)
      : this.ranking.videoAt(this.ranks.draw(random));
  }

  private changeRanksUntil(timeMs: number): void {
    const changes = this.spec.rankChanges;
    while (changes && this.startMs + (this.rankChangesMade + 1) * changes.everyMs <= timeMs) {
      this.ranking.swapPairs(changes.pairs, this.rankingRandom);
      this.rankChangesMade++;
    }
  }

  /** A varying rate is drawn at its peak and thinned. */
  skip(): void {
    const { arrivalsPerMs, rateCurve } = this.spec;
    const peak = rateCurve ? peakFactor(rateCurve) : 1;
    do this.elapsedMs += this.timeRandom.exponential(1 / (arrivalsPerMs * peak));
    while (rateCurve && this.timeRandom.fraction() * peak >= factorAt(rateCurve, this.elapsedMs));
    this.nextMs = this.startMs + this.elapsedMs;
  }

  private watchedSegments(segments: number, random: Random): number {
    const { watch } = this.spec;
    if (!watch) return segments;
    const kind = drawKind(watch, random);
    return segmentsWatched(segments, kind.unit, drawWithin(kind, random), this.catalog.segmentMs);
  }
}
