import { estimateMean } from '../../../../model/confidence.js';
import {
  renditionPolicies,
  type RenditionPolicyName,
} from '../../../../model/transcoding/policies.js';
import type { Chart, Panel } from '../../../report/charts/chart.js';
import type { Paper, Reproduction } from '../paper.js';
import { claimsFrom } from './claims.js';
import { COMMENTARY } from './commentary.js';
import {
  overDiversities,
  overSkews,
  simulate,
  type Metric,
  type Samples,
  type Setup,
} from './runs.js';

const SEEDS = [1, 2, 3, 4, 5];
const PAPER_POLICIES: RenditionPolicyName[] = ['mpr', 'ae'];
const ALL_POLICIES = Object.keys(renditionPolicies) as RenditionPolicyName[];

const AXES = {
  skew: { label: 'Skewness θ', setupsOf: overSkews },
  diversity: { label: 'Diversity Φ (largest size, in units)', setupsOf: overDiversities },
};
const METRIC_LABELS: Record<Metric, string> = {
  exactHitRatio: 'Exact hit ratio',
  delaySavingRatio: 'Delay saving ratio',
};

function panelsFrom(samples: Samples): Panel[] {
  const chart = (
    title: string,
    axis: keyof typeof AXES,
    metric: Metric,
    policies: RenditionPolicyName[],
  ): Chart => ({
    kind: 'lines',
    title,
    x: { label: AXES[axis].label },
    y: { label: METRIC_LABELS[metric] },
    series: policies.map((name) => ({
      name,
      points: AXES[axis].setupsOf(name).map((setup) => {
        const { mean, low, high } = estimateMean(samples(setup, metric));
        return { x: setup[axis], y: mean, low, high };
      }),
    })),
  });
  return [
    {
      title: 'MPR against AE',
      caption: "The paper's one figure. Φ is 300 where θ varies, and θ is 1 where Φ varies.",
      figures: [
        chart('Figure 3(a)', 'skew', 'exactHitRatio', PAPER_POLICIES),
        chart('Figure 3(b)', 'diversity', 'exactHitRatio', PAPER_POLICIES),
      ],
    },
    {
      title: 'What the paper leaves out',
      caption:
        'LRU, the grouped knapsack with either aim, and the delay saved, which is what MPR sets ' +
        'out to maximise.',
      figures: [
        chart('Exact hits', 'skew', 'exactHitRatio', ALL_POLICIES),
        chart('Delay saved', 'skew', 'delaySavingRatio', ALL_POLICIES),
      ],
    },
  ];
}

export function reproductionFrom(samples: Samples): Reproduction {
  return {
    commentary: COMMENTARY,
    method:
      `The preset hung-transcoding on the replay engine, at seeds ${SEEDS.join(', ')}: known rates, ` +
      '10,000 requests of warm-up and 10,000 measured. Claims compare runs of the same seed; plots ' +
      'show means with 95% confidence intervals.',
    claims: claimsFrom(samples),
    panels: panelsFrom(samples),
  };
}

const SETUPS: Setup[] = [
  ...ALL_POLICIES.flatMap(overSkews),
  ...PAPER_POLICIES.flatMap(overDiversities),
];

export const paper: Paper = {
  citation:
    'Hao-Ping Hung and Ming-Syan Chen, "Maximizing the Profit for Cache Replacement in a ' +
    'Transcoding Proxy", National Taiwan University.',
  reproduce: async (progress, signal) =>
    reproductionFrom(await simulate(SETUPS, SEEDS, progress, signal)),
};
