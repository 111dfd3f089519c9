// A timeline's steps, gathered into as many points as a chart can show.
import { sum } from '../../model/statistics.js';
import type { Result, TimelineStep } from '../results/result.js';
import type { Chart, Series } from './charts/chart.js';

/** Few arrivals get few points, or most points would have none. */
const POINTS = { least: 30, most: 120, arrivalsEach: 2 };

/** Steps that are drawn as one point. */
export interface Period {
  fromMs: number;
  toMs: number;
  steps: TimelineStep[];
}

export function periodsOf(
  { timelineStepMs, measuredMs }: Result,
  timeline: TimelineStep[],
): Period[] {
  // A run goes on for a moment after the last arrival, which would look like a collapse.
  const last = timeline.at(-1);
  const isRemnant =
    last &&
    last.atMs + timelineStepMs > measuredMs &&
    last.requests + last.stalls + (last.abandoned ?? 0) + (last.waiting ?? 0) === 0;
  const kept = isRemnant ? timeline.slice(0, -1) : timeline;
  const filled = sum(kept.map(({ requests }) => requests)) / POINTS.arrivalsEach;
  const points = Math.max(POINTS.least, Math.min(POINTS.most, filled));
  const stride = Math.ceil(kept.length / points) || 1;
  return Array.from({ length: Math.ceil(kept.length / stride) }, (_, index) => {
    const steps = kept.slice(index * stride, (index + 1) * stride);
    const toMs = Math.min(measuredMs, steps.at(-1)!.atMs + timelineStepMs);
    return { fromMs: steps[0]!.atMs, toMs, steps };
  });
}

/** Makes charts over the same periods. */
export class TimeCharts {
  constructor(
    readonly periods: Period[],
    private readonly unit: [name: string, sizeMs: number],
  ) {}

  series(name: string, value: (period: Period) => number | null): Series {
    const points = this.periods.map((period) => ({
      x: (period.fromMs + period.toMs) / 2 / this.unit[1],
      y: value(period) ?? NaN,
    }));
    return { name, points };
  }

  /** A count for each second. */
  rate(name: string, count: (step: TimelineStep) => number): Series {
    return this.series(
      name,
      ({ fromMs, toMs, steps }) => (1000 * sum(steps.map(count))) / (toMs - fromMs),
    );
  }

  chart(title: string, y: Chart['y'], series: Series[]): Chart {
    return { kind: 'lines', title, x: { label: `Time (${this.unit[0]})` }, y, series };
  }
}
