import type { Catalog } from '../catalog.js';
import { Random } from '../random.js';
import type { Arrivals, Viewing } from './arrivals.js';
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
  /** Viewers leave after a uniform draw between these: shares of the video, or times. */
  watch?: { unit: 'share' | 'ms'; min: number; max: number };
  /** The share of requests for each version. */
  devices?: number[];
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
      rankWeights(catalog.firstMediaVideo, spec.zipf, spec.preference),
    );
    this.devices = spec.devices && new WeightedChoice(spec.devices);
    this.ranking = new Ranking(catalog.firstMediaVideo);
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
    video ??= this.ranking.videoAt(this.ranks.draw(random));
    const version = this.devices?.draw(random) ?? 0;
    return { atMs, video, version, blocks: this.watchedBlocks(video, random) };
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
    for (let rank = 0; rank < rates.length; rank++) {
      rates[this.ranking.videoAt(rank)] = totalPerMs * this.ranks.share(rank);
    }
    return rates;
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

  private watchedBlocks(video: number, random: Random): number {
    const { watch } = this.spec;
    const blocks = this.catalog.blocks(video);
    if (!watch) return blocks;
    const amount = watch.min + random.fraction() * (watch.max - watch.min);
    const watched = watch.unit === 'share' ? amount * blocks : amount / this.catalog.blockMs;
    return Math.min(blocks, Math.max(1, Math.round(watched)));
  }
}
