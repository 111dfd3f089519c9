import { estimateMean } from '../../model/confidence.js';
import { versionPolicies, type VersionPolicyName } from '../../model/transcoding/policies.js';
import {
  overSkews,
  simulate,
  type Metric,
  type Samples,
} from '../../testbed/reproduce/hung/runs.js';
import { execute } from './harness.js';
import type { Row } from './row.js';

const MANY_SEEDS = 40;

/** In percent, for θ from 0.6 to 1.4: an independent implementation, over five seeds of its own. */
const REFERENCE: Record<Metric, Partial<Record<VersionPolicyName, number[]>>> = {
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
const COMPARED = Object.keys(REFERENCE.exactHitRatio) as VersionPolicyName[];

async function speedRow(): Promise<Row> {
  const timings: [policy: string, seconds: number][] = [];
  for (const policy of Object.keys(versionPolicies)) {
    const startMs = performance.now();
    await execute('hung-transcoding', 'replay', [`nodes.t1.policy=${policy}`]);
    timings.push([policy, (performance.now() - startMs) / 1000]);
  }
  return {
    what: '`hung-transcoding` on `replay`, 20,000 requests',
    target: 'under 2 s',
    measured: timings.map(([policy, seconds]) => `${policy} ${seconds.toFixed(2)} s`).join(', '),
    met: timings.every(([, seconds]) => seconds < 2),
  };
}

function agreementRow(samples: Samples, metric: Metric, seeds: number): Row {
  const gaps = COMPARED.flatMap((policy) =>
    overSkews(policy).map((setup, index) => {
      const { mean } = estimateMean(samples(setup, metric).slice(0, seeds));
      return Math.abs(100 * mean - REFERENCE[metric][policy]![index]!);
    }),
  );
  const close = gaps.filter((gap) => gap <= 3).length;
  return {
    what: `\`${metric}\` of four policies at five θ, seeds 1 to ${seeds}`,
    target: 'within 3 points of the reference',
    measured: `${close} of ${gaps.length} are; the widest gap is ${Math.max(...gaps).toFixed(1)}`,
    met: close === gaps.length,
  };
}

export async function measure(): Promise<Row[]> {
  const speed = await speedRow();
  const seeds = Array.from({ length: MANY_SEEDS }, (_, index) => index + 1);
  const { signal } = new AbortController();
  const samples = await simulate(COMPARED.flatMap(overSkews), seeds, () => undefined, signal);
  return [
    speed,
    ...[5, MANY_SEEDS].flatMap((count) => [
      agreementRow(samples, 'exactHitRatio', count),
      agreementRow(samples, 'delaySavingRatio', count),
    ]),
  ];
}
