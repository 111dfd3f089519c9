import { estimateMean } from '../../../../model/confidence.js';
import { claimNear, claimThat, type Claim } from '../paper.js';
import {
  LRLFU_FIXED,
  LRLFU_PYRAMID,
  LRU_FIXED,
  LRU_PYRAMID,
  changed,
  type Change,
  type Metric,
  type Samples,
  type Setup,
} from './setup.js';

/** For every number that the thesis states: a ratio, or a gain as a share of what it improves on. */
const TOLERANCE = 0.02;
/** For what it calls the same: it gives ratios to two decimals. */
const SAME = 0.01;
const WIDEST_GAPS = { 'the same': SAME, 'almost the same': TOLERANCE };

export const HITS = 'byteHitRatio';
export const DELAYS = 'prefixMissRatio';
export const REPLACEMENTS = 'segmentReplacements';
export const METRICS: Metric[] = [HITS, DELAYS, REPLACEMENTS];

/** The means over the seeds, and the comparisons that the thesis makes between them. */
export class Evidence {
  constructor(private readonly samples: Samples) {}

  mean(setup: Setup, metric: Metric, community?: string): number {
    return estimateMean(this.samples(setup, metric, community)).mean;
  }

  /** By how much `setup` is better than `rival`: more hits, or fewer of anything else. */
  lead(setup: Setup, rival: Setup, metric: Metric, community?: string): number {
    const [own, other] = [this.mean(setup, metric, community), this.mean(rival, metric, community)];
    return metric === HITS ? own - other : other - own;
  }

  /** The lead as a share of the rival's figure. */
  gain(setup: Setup, rival: Setup, metric: Metric): number {
    return this.lead(setup, rival, metric) / this.mean(rival, metric);
  }
}

export function leadsAt(
  evidence: Evidence,
  setups: Setup[],
  [scheme, rival]: [Change, Change],
  metrics: Metric[],
): number[] {
  return setups.flatMap((setup) =>
    metrics.map((metric) => evidence.lead(changed(setup, scheme), changed(setup, rival), metric)),
  );
}

/** With pyramid segments, and with fixed ones. */
export function leadsOfLrlfu(evidence: Evidence, setups: Setup[], metrics: Metric[]): number[] {
  return [
    ...leadsAt(evidence, setups, [LRLFU_PYRAMID, LRU_PYRAMID], metrics),
    ...leadsAt(evidence, setups, [LRLFU_FIXED, LRU_FIXED], metrics),
  ];
}

function rounded(value: number): number {
  return Number(value.toFixed(3));
}

export function near(id: string, statement: string, paper: number, measured: number): Claim {
  return claimNear(`satsiou.${id}`, statement, paper, rounded(measured), TOLERANCE);
}

/** That each of some leads is above zero. */
export function always(id: string, statement: string, leads: number[]): Claim {
  const held = leads.filter((lead) => lead > 0).length;
  const evidence = {
    paper: 'in every case',
    measured: `in ${held} of ${leads.length}`,
    criterion: 'no exception',
  };
  return claimThat(`satsiou.${id}`, statement, evidence, held === leads.length);
}

function against(own: number, rival: number): string {
  return `${own.toFixed(3)} against ${rival.toFixed(3)}`;
}

export function higher(id: string, statement: string, own: number, rival: number): Claim {
  const evidence = { paper: 'higher', measured: against(own, rival), criterion: 'higher' };
  return claimThat(`satsiou.${id}`, statement, evidence, own > rival);
}

export function same(id: string, statement: string, own: number, rival: number): Claim {
  const evidence = {
    paper: 'the same',
    measured: against(own, rival),
    criterion: `within ${SAME}`,
  };
  return claimThat(`satsiou.${id}`, statement, evidence, Math.abs(own - rival) <= SAME);
}

/** That none of some gaps between ratios is wide. */
export function allClose(
  id: string,
  statement: string,
  paper: keyof typeof WIDEST_GAPS,
  gaps: number[],
): Claim {
  const limit = WIDEST_GAPS[paper];
  const evidence = {
    paper,
    measured: `gaps of ${rounded(Math.min(...gaps))} to ${rounded(Math.max(...gaps))}`,
    criterion: `within ${limit}`,
  };
  return claimThat(
    `satsiou.${id}`,
    statement,
    evidence,
    gaps.every((gap) => Math.abs(gap) <= limit),
  );
}
