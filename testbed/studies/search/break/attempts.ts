// Runs of the scenario with some faults added, and what they show.
import { sum } from '../../../../model/statistics.js';
import { longestWaitMs } from '../../../../services/world.js';
import type { FaultEntry } from '../../../engines/fault-board.js';
import type { Result, TimelineStep } from '../../../results/result.js';
import { withSettings, type Order } from '../../sweep/order.js';
import { withoutTwin } from '../preparation.js';
import type { SearchRuns } from '../search-runs.js';
import { entryOf, type Strike } from './candidates.js';
import type { BreakPlan } from './plan.js';

/** The last part of the arrivals, in which a system that recovers has done so. */
const LAST_SHARE = 0.15;
/** It is still down there if this share more of the arrivals start late or never. */
const DOWN_SHARE = 0.25;
/** Fewer could be chance in a small run. */
const LEAST_LATE_STARTS = 5;

/** Faults that strike together, and last equally long. */
export interface Attempt {
  strikes: Strike[];
  forMs: number;
}

/** An attempt at one seed. */
export interface Trial extends Attempt {
  /** Absent if the run itself broke, which is no finding. */
  result?: Result;
  unmet: string[];
}

export const NO_FAULT: Attempt = { strikes: [], forMs: 0 };

export function hasBroken({ unmet }: Trial): boolean {
  return unmet.length > 0;
}

export class Attempts {
  /** Why runs broke, by their labels. */
  readonly errors = new Map<string, string>();
  readonly ownSeed: number;

  constructor(
    readonly plan: BreakPlan,
    private readonly runs: SearchRuns,
  ) {
    this.ownSeed = plan.sample.world.scenario.seed;
  }

  faultsOf({ strikes, forMs }: Attempt): FaultEntry[] {
    return strikes.map((strike) => entryOf(strike, this.plan.atMs, forMs));
  }

  /** The scenario's own faults stay. */
  orderOf(attempt: Attempt, seed = this.ownSeed): Order {
    const { order } = this.plan;
    const own = (order.scenario.faults ?? []) as FaultEntry[];
    return withSettings(order, { seed, faults: [...own, ...this.faultsOf(attempt)] });
  }

  async trial({ strikes, forMs }: Attempt, seed = this.ownSeed): Promise<Trial> {
    const order = withoutTwin(this.orderOf({ strikes, forMs }, seed), this.plan.sample);
    const label = labelOf(strikes);
    const outcome = await this.runs.outcomeOf(order, label);
    if ('error' in outcome) {
      this.errors.set(label, outcome.error);
      return { strikes, forMs, unmet: [] };
    }
    const { result } = outcome;
    const unmet = result.expect.filter(({ passed }) => !passed).map(({ condition }) => condition);
    return { strikes, forMs, result, unmet };
  }

  /** Whether viewers still cannot start at the end, when all who met the faults have started or left. */
  staysDown({ result, forMs }: Trial, healthy: Result): boolean {
    const { arrivalsEndMs, scenario } = this.plan.sample.world;
    const waitMs = Math.min(longestWaitMs(scenario), LAST_SHARE * arrivalsEndMs);
    const fromMs = (1 - LAST_SHARE) * arrivalsEndMs;
    if (!result || this.plan.atMs + forMs + waitMs > fromMs + 1) return false;
    const atEnd = ({ timeline }: Result, pick: (step: TimelineStep) => number): number =>
      sum((timeline ?? []).filter(({ atMs }) => atMs >= fromMs).map(pick));
    const late = (one: Result): number => atEnd(one, ({ delayedStarts }) => delayedStarts);
    const arrivals = atEnd(result, ({ requests }) => requests);
    return late(result) - late(healthy) >= Math.max(LEAST_LATE_STARTS, DOWN_SHARE * arrivals);
  }
}

/** Such as `kill edge1 and cut origin – edge2`. */
export function labelOf(strikes: Strike[]): string {
  const names = strikes.map(({ candidate: { kind, target } }) => `${kind} ${target.join(' – ')}`);
  return names.join(' and ') || 'healthy';
}
