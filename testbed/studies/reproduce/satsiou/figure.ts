import { estimateMean } from '../../../../model/confidence.js';
import type { Chart } from '../../../report/charts/chart.js';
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

/** The values that one parameter takes along a figure's x axis. */
export interface Range {
  parameter: keyof Setup;
  label: string;
  values: number[];
}

export interface Curve {
  name: string;
  setup: Setup;
  /** Without one, all communities together. */
  community?: string;
}

export interface Figure {
  /** As in "Figure 2.3", with anything that sets it apart from the defaults. */
  name: string;
  metric: Metric;
  range: Range;
  curves: Curve[];
}

export interface Section {
  title: string;
  caption: string;
  figures: Figure[];
}

const METRIC_LABELS: Record<Metric, string> = {
  byteHitRatio: 'Byte hit ratio',
  prefixMissRatio: 'Delayed starts (share of requests)',
  segmentReplacements: 'Segment replacements',
};

/** The pyramid under both policies. */
export function twoPolicies(setup: Setup): Curve[] {
  return [
    { name: 'LRLFU, pyramid', setup: changed(setup, LRLFU_PYRAMID) },
    { name: 'LRU-i, pyramid', setup: changed(setup, LRU_PYRAMID) },
  ];
}

export function fourSchemes(setup: Setup): Curve[] {
  return [
    ...twoPolicies(setup),
    { name: 'LRLFU, 32-960', setup: changed(setup, LRLFU_FIXED) },
    { name: 'LRU-i, 32-960', setup: changed(setup, LRU_FIXED) },
  ];
}

export function changesAlong({ parameter, values }: Range): Change[] {
  return values.map((value) => ({ [parameter]: value }));
}

export function setupsAlong(range: Range, setup: Setup): Setup[] {
  return changesAlong(range).map((change) => changed(setup, change));
}

export function chartOf({ name, metric, range, curves }: Figure, samples: Samples): Chart {
  return {
    kind: 'lines',
    title: name,
    x: { label: range.label },
    y: { label: METRIC_LABELS[metric] },
    series: curves.map((curve) => ({
      name: curve.name,
      points: setupsAlong(range, curve.setup).map((setup, index) => {
        const { mean, low, high } = estimateMean(samples(setup, metric, curve.community));
        return { x: range.values[index]!, y: mean, low, high };
      }),
    })),
  };
}
