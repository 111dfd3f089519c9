import { bootstrapInterval, type Interval } from '../../../model/confidence.js';
import { Random } from '../../../model/random.js';
import type { Figure } from '../../results/values.js';
import type { Weights } from './batches.js';

const RESAMPLES = 1000;
const MIN_BATCHES = 10;
const MAX_BATCHES = 50;
const MIN_BATCH_REQUESTS = 5;

export const MIN_REQUESTS = MIN_BATCHES * MIN_BATCH_REQUESTS;

/**
 * Neighbouring requests meet the same cache contents, queues and faults, so they are not independent.
 * This bootstrap therefore draws whole batches of consecutive requests. Its draws are seeded, so a
 * comparison always gives the same answer.
 */
export class Bootstrap {
  readonly batches: number;
  private readonly resamples: Weights[];

  /** `requests` are those of the shorter run. */
  constructor(requests: number) {
    const batches = Math.min(MAX_BATCHES, Math.floor(requests / MIN_BATCH_REQUESTS));
    const random = new Random(1, 'bootstrap');
    this.batches = Math.max(1, batches);
    this.resamples = Array.from({ length: batches < MIN_BATCHES ? 0 : RESAMPLES }, () => {
      const weights = new Array<number>(batches).fill(0);
      for (let draw = 0; draw < batches; draw++) weights[random.below(batches)]!++;
      return weights;
    });
  }

  /** The 95% interval of a statistic, if there are enough requests for one. */
  interval(statistic: (weights: Weights) => Figure): Interval | undefined {
    const values = this.resamples.flatMap((weights) => statistic(weights) ?? []);
    return values.length > 0 ? bootstrapInterval(values, this.batches) : undefined;
  }
}
