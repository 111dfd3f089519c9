// Section 3: one asset of an hour, with no jitter. Rates are in streams: multiples of its bit rate.
import {
  bestSchedule,
  loadOf,
  type Asset,
  type Load,
} from '../../../../model/patching/equations.js';
import { formatShare } from '../../../../topology/format.js';
import type { Chart, Series } from '../../../report/charts/chart.js';
import { claimThat, evidence, type Reproduction } from '../paper.js';
import { BATCH_PATCHING, DELAY_MS } from './assets.js';

const LENGTH_MS = 3_600_000;
const PERCENTS = Array.from({ length: 101 }, (_, percent) => percent);
const RATES_PER_SECOND = [0.0001, 0.001, 0.01, 0.21, 10];
const SLIGHT = 0.02;

function loadAt(perSecond: number, prefixMs: number, cachesPatches = false): Load {
  const asset: Asset = {
    bytesPerMs: 1,
    lengthMs: LENGTH_MS,
    requestsPerMs: perSecond / 1000,
    delayMs: DELAY_MS,
  };
  const policy = { ...BATCH_PATCHING, cachesPatches };
  return loadOf(asset, bestSchedule(asset, prefixMs, policy), policy);
}

const curveOf = (perSecond: number, cachesPatches = false): Load[] =>
  PERCENTS.map((percent) => loadAt(perSecond, (percent * LENGTH_MS) / 100, cachesPatches));

function streamsChart(title: string, xLabel: string, yLabel: string, series: Series[]): Chart {
  // A logarithmic axis has no place for the 0 of a whole video in the cache.
  const shown = series.map(({ name, points }) => ({
    name,
    points: points.filter(({ y }) => y > 0),
  }));
  return {
    kind: 'lines',
    title,
    x: { label: xLabel },
    y: { label: yLabel, log: true },
    series: shown,
  };
}

export function prefixLength(): Reproduction {
  const curves = RATES_PER_SECOND.map((perSecond) => curveOf(perSecond));
  const rates = curves.map((curve) => curve.map((load) => load.backboneBytesPerMs));
  const rises = rates.flatMap((own) => own.filter((rate, index) => rate > own[index - 1]!)).length;
  const [busy, busiest] = rates.slice(-2) as [number[], number[]];
  const spreads = busy.slice(0, -1).map((rate, index) => busiest[index]! / rate - 1);
  const spread = Math.max(...spreads.slice(1));
  const claims = [
    claimThat(
      'venkatramani.rate-falls',
      'The backbone rate falls as the prefix grows.',
      evidence('always', `${rises} rises in ${100 * rates.length} steps`, 'no rise'),
      rises === 0,
    ),
    claimThat(
      'venkatramani.curves-overlap',
      'Beyond 0.21 requests a second, popularity no longer matters.',
      evidence(
        'near-complete overlap',
        `${formatShare(spread)} more at 10 a second; ${formatShare(spreads[0]!)} with no prefix`,
        'within 2% from a prefix of 1% on',
      ),
      spread <= SLIGHT,
    ),
  ];
  const seriesOf = (key: keyof Load): Series[] =>
    curves.map((curve, index) => ({
      name: `${RATES_PER_SECOND[index]!} requests/s`,
      points: curve.map((load, x) => ({ x, y: load[key] })),
    }));
  const figures = [
    streamsChart('Figure 2', 'Prefix (%)', 'Backbone (streams)', seriesOf('backboneBytesPerMs')),
    streamsChart(
      'Behind Figure 3',
      'Prefix (%)',
      'To viewers (streams)',
      seriesOf('proxyBytesPerMs'),
    ),
  ];
  const caption = "A longer prefix spares the backbone, until it meets the proxy's own bandwidth.";
  return { claims, panels: [{ title: 'Figures 2 and 3: the prefix', caption, figures }] };
}

export function cachedPatches(): Reproduction {
  const gains = RATES_PER_SECOND.flatMap((perSecond) =>
    curveOf(perSecond, true)
      .filter(({ storageBytes }) => storageBytes < LENGTH_MS)
      // At a byte a millisecond, the storage is also the length of the prefix that it could hold.
      .map(
        (load) =>
          1 - load.backboneBytesPerMs / loadAt(perSecond, load.storageBytes).backboneBytesPerMs,
      ),
  );
  const gain = Math.max(...gains);
  const claim = claimThat(
    'venkatramani.cached-patches',
    'Storage is better spent on the prefix than on caching patches.',
    evidence(
      'no savings',
      `at equal storage, patches save at best ${formatShare(gain)}`,
      'at most 2%',
    ),
    gain <= SLIGHT,
  );
  const chart = (xLabel: string, xOf: (load: Load, percent: number) => number): Chart => {
    const series = [false, true].map((cachesPatches) => ({
      name: cachesPatches ? 'patches cached' : 'patches relayed',
      points: curveOf(0.21, cachesPatches)
        .map((load, percent) => ({ x: xOf(load, percent), y: load.backboneBytesPerMs }))
        .sort((a, b) => a.x - b.x),
    }));
    return streamsChart(
      `By ${xLabel.toLowerCase()}`,
      `${xLabel} (%)`,
      'Backbone (streams)',
      series,
    );
  };
  const figures = [
    chart('Prefix', (_, percent) => percent),
    chart('Storage', (load) => (100 * load.storageBytes) / LENGTH_MS),
  ];
  const caption = 'At 0.21 requests a second. Cached patches help only by taking more storage.';
  return { claims: [claim], panels: [{ title: 'Figure 4: caching patches', caption, figures }] };
}
