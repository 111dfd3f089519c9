import { sum } from '../../model/statistics.js';
import type { RenditionPolicyName } from '../../model/transcoding/policies.js';
import {
  overSkews,
  simulate,
  type Metric,
  type Samples,
} from '../../testbed/studies/reproduce/hung/runs.js';
import type { Row } from './row.js';

const SEEDS = 200;
const GROUP_SEEDS = 5;
const ALLOWED_POINTS = 3;

/** In percent, for θ from 0.6 to 1.4: an independent implementation, over five seeds of its own. */
const REFERENCE: Record<Metric, Partial<Record<RenditionPolicyName, number[]>>> = {
  exactHitRatio: {
    mpr: [9.1, 11.7, 20.3, 42.6, 60.0],
    ae: [5.7, 8.2, 17.2, 38.1, 57.6],
    lru: [8.6, 17.8, 33.9, 53.2, 70.3],
    'knapsack-delay': [6.7, 9.0, 17.8, 37.5, 57.1],
  },
  delaySavingRatio: {
    mpr: [33.3, 47.8, 63.8, 77.4, 87.3],
    ae: [34.1, 48.6, 64.4, 78.0, 87.7],
    lru: [18.8, 31.2, 48.7, 66.0, 79.6],
    'knapsack-delay': [34.6, 49.2, 64.7, 78.3, 87.7],
  },
};
const COMPARED = Object.keys(REFERENCE.exactHitRatio) as RenditionPolicyName[];

const METRICS = Object.keys(REFERENCE) as Metric[];

/** For each policy and θ, in percent: the mean over some seeds, by their places from 0. */
function meansOf(samples: Samples, metric: Metric, from: number, to: number): number[] {
  const setups = COMPARED.flatMap(overSkews);
  return setups.map((setup) => (100 * sum(samples(setup, metric).slice(from, to))) / (to - from));
}

const referenceOf = (metric: Metric): number[] =>
  COMPARED.flatMap((policy) => REFERENCE[metric][policy]!);
const gapsBetween = (a: number[], b: number[]): number[] =>
  a.map((value, cell) => Math.abs(value - b[cell]!));
const agree = (a: number[], b: number[]): boolean =>
  Math.max(...gapsBetween(a, b)) <= ALLOWED_POINTS;

function meanRow(samples: Samples, metric: Metric, seeds: number): Row {
  const gaps = gapsBetween(meansOf(samples, metric, 0, seeds), referenceOf(metric));
  const close = gaps.filter((gap) => gap <= ALLOWED_POINTS).length;
  return {
    what: `\`${metric}\` of four policies at five θ, seeds 1 to ${seeds}`,
    target: `within ${ALLOWED_POINTS} points of the reference`,
    measured: `${close} of ${gaps.length} are; the widest gap is ${Math.max(...gaps).toFixed(1)}`,
    met: close === gaps.length,
  };
}

/** Groups of our own differ only by chance, so they show how often a faithful copy can agree. */
function groupsRow(samples: Samples): Row {
  const groups = Array.from({ length: SEEDS / GROUP_SEEDS }, (_, group) =>
    METRICS.flatMap((metric) =>
      meansOf(samples, metric, group * GROUP_SEEDS, (group + 1) * GROUP_SEEDS),
    ),
  );
  const pairs = groups.flatMap((a, index) => groups.slice(0, index).map((b) => agree(a, b)));
  const agreeingPairs = pairs.filter(Boolean).length;
  const agreeing = groups.filter((group) => agree(group, METRICS.flatMap(referenceOf))).length;
  return {
    what: `Groups of ${GROUP_SEEDS} seeds with every figure within ${ALLOWED_POINTS} points of the reference`,
    baseline: `of another group: ${agreeingPairs} of ${pairs.length} pairs`,
    target: 'as often as that',
    measured: `${agreeing} of ${groups.length}`,
    met: agreeing / groups.length >= agreeingPairs / pairs.length,
  };
}

export async function measure(): Promise<Row[]> {
  const seeds = Array.from({ length: SEEDS }, (_, index) => index + 1);
  const { signal } = new AbortController();
  const samples = await simulate(COMPARED.flatMap(overSkews), seeds, () => undefined, signal);
  const means = [GROUP_SEEDS, SEEDS].flatMap((count) =>
    METRICS.map((metric) => meanRow(samples, metric, count)),
  );
  return [...means, groupsRow(samples)];
}
