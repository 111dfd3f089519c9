import * as Plot from '@observablehq/plot';
import { median, ratio, sum } from '../../model/statistics.js';
import { MBPS_PER_BYTE_PER_MS, formatCount, formatDuration } from '../../topology/format.js';
import type { FaultResult, Result } from '../results/result.js';
import type { Chart, Table } from './charts/chart.js';
import { chartFigure, tableFigure } from './charts/figures.js';
import { legible, type Content } from './charts/markup.js';
import { section } from './charts/page.js';
import { FAULT_COLOUR, shortened } from './charts/style.js';
import { TimeCharts, periodsOf, type Period } from './periods.js';
import { serverCharts } from './servers.js';
import { costText, nameOfFault, shown, timeUnitOf } from './wording.js';

const MAX_BANDS = 200;
const MAX_LABELLED_FAULTS = 6;
const MBPS_PER_BYTE_PER_S = MBPS_PER_BYTE_PER_MS / 1000;
/** The room that a line of labels needs above a log scale's values, as a factor. */
const LABEL_HEADROOM = 2.5;
const LABEL_LINES = 3;
const BASELINES = {
  twin: ', against the same run without faults',
  quiet: ', estimated from the quiet parts of this run',
};

interface Band {
  from: number;
  to: number;
  label: string;
}

/** None where most have not started, since the quick few would pass for all. */
function medianMs({ steps }: Period): number | null {
  const stuck = sum(steps.map(({ failures, waiting = 0 }) => failures + waiting));
  if (stuck > sum(steps.map(({ starts }) => starts))) return null;
  return median(steps.flatMap(({ startupMs }) => startupMs.p50 ?? []));
}

/** Whoever is still waiting, or gave up, counts with the time waited. */
function slowestMs({ steps }: Period): number {
  return Math.max(...steps.flatMap((step) => step.longestWaitMs ?? step.startupMs.max ?? []));
}

/** Of very many faults, those too close to be told apart become one band. */
function bandsOf(faults: FaultResult[], fromMs: number, toMs: number, unitMs: number): Band[] {
  const gap = faults.length > MAX_BANDS ? (toMs - fromMs) / unitMs / MAX_BANDS : -Infinity;
  const bands: Band[] = [];
  for (const fault of faults) {
    const from = Math.max(fromMs, fault.atMs) / unitMs;
    const to = Math.min(toMs, fault.endMs ?? toMs) / unitMs;
    if (from > to) continue;
    const previous = bands.at(-1);
    if (previous && from - previous.to < gap) previous.to = Math.max(previous.to, to);
    else bands.push({ from, to, label: shortened(legible(nameOfFault(fault)), 28) });
  }
  return bands;
}

function bandMarks(bands: Band[]): Plot.Markish[] {
  return [
    Plot.rect(bands, { x1: 'from', x2: 'to', fill: FAULT_COLOUR, fillOpacity: 0.1 }),
    Plot.ruleX(bands, { x: 'from', stroke: FAULT_COLOUR, strokeOpacity: 0.7 }),
  ];
}

/** Labels take turns on a few lines, and those near the right edge run to the left. */
function bandLabels(bands: Band[], [first, last]: number[]): Plot.Markish[] {
  return bands.map((band, index) => {
    const isLate = band.from > first! + 0.7 * (last! - first!);
    return Plot.text([band], {
      x: 'from',
      text: 'label',
      frameAnchor: 'top',
      textAnchor: isLate ? 'end' : 'start',
      dx: isLate ? -5 : 5,
      dy: 4 + 14 * (index % LABEL_LINES),
      fill: 'var(--bad)',
      stroke: 'var(--card)',
      fontWeight: 600,
    });
  });
}

function viewerCharts(charts: TimeCharts): Chart[] {
  const { periods } = charts;
  // Later viewers have had less time to wait, which would look like a recovery.
  const hasWaiting = ({ steps }: Period): boolean => steps.some(({ waiting = 0 }) => waiting > 0);
  const longestOpenMs = Math.max(...periods.filter(hasWaiting).map(slowestMs));
  const startup = charts.chart('Start-up delay', { label: 'Delay (ms, log scale)', log: true }, [
    charts.series('median', medianMs),
    charts.series('slowest', (period) => (hasWaiting(period) ? longestOpenMs : slowestMs(period))),
  ]);
  const mishaps = [
    charts.rate('stalls', (step) => step.stalls),
    charts.rate('failed starts', (step) => step.failures),
    charts.rate('abandoned', (step) => step.abandoned ?? 0),
  ];
  const viewers = charts.chart('Viewers', { label: 'Events a second' }, [
    charts.rate('arrivals', (step) => step.requests + (step.waiting ?? 0)),
    charts.rate('delayed starts', (step) => step.delayedStarts),
    ...mishaps.slice(0, 1 + mishaps.findLastIndex(({ points }) => points.some(({ y }) => y > 0))),
  ]);
  const traffic = charts.chart('Traffic', { label: 'Video (Mbps)' }, [
    charts.rate('to viewers', (step) => step.viewerBytes * MBPS_PER_BYTE_PER_S),
    charts.rate('from the origin', (step) => step.originBytes * MBPS_PER_BYTE_PER_S),
  ]);
  const bitrate = charts.series('played', ({ steps }) => {
    // Older runs do not say how many segments a step has.
    const weighed = steps.filter(({ meanBitrateKbps }) => meanBitrateKbps);
    const sumKbps = sum(
      weighed.map(({ segments = 1, meanBitrateKbps }) => segments * meanBitrateKbps!),
    );
    return ratio(sumKbps, sum(weighed.map(({ segments = 1 }) => segments)));
  });
  const isAdaptive = bitrate.points.some(({ y }) => y > 0);
  return [
    startup,
    viewers,
    traffic,
    ...(isAdaptive
      ? [charts.chart('Mean bit rate', { label: 'Segments played (kbit/s)' }, [bitrate])]
      : []),
  ];
}

function faultTable(faults: FaultResult[]): Table {
  const hasRates = faults.some((fault) => typeof fault.bitrateChangeKbps === 'number');
  return {
    kind: 'table',
    title: `What each fault cost${BASELINES[faults[0]?.baseline ?? 'quiet']}`,
    columns: [
      'Fault',
      'From',
      'To',
      'Viewers affected',
      'Extra viewers lost',
      'Extra delayed starts',
      'Recovery after its end',
      'Extra time stalled',
      ...(hasRates ? ['Change of bit rate (kbit/s)'] : []),
    ],
    rows: faults.map((fault) => [
      nameOfFault(fault),
      formatDuration(fault.atMs),
      shown(fault.endMs, formatDuration),
      ...[fault.viewersAffected, fault.extraViewersLost, fault.extraDelayedStarts].map((count) =>
        costText(count, formatCount),
      ),
      shown(fault.recoveryMs, formatDuration),
      costText(fault.extraStallMs, formatDuration),
      ...(hasRates ? [fault.bitrateChangeKbps ?? null] : []),
    ]),
  };
}

export function timelineSection(result: Result): Content {
  const { faults } = result;
  const periods = periodsOf(result, result.timeline ?? []);
  const [first, last] = [periods[0], periods.at(-1)];
  if (!first || !last) return false;
  const unit = timeUnitOf(last.toMs - first.fromMs);
  const reach = { x: [first.fromMs / unit[1], last.toMs / unit[1]] };
  const bands = bandsOf(faults, first.fromMs, last.toMs, unit[1]);
  const labels = bands.length <= MAX_LABELLED_FAULTS ? bandLabels(bands, reach.x) : [];
  const ceilingMs =
    Math.max(...periods.map(slowestMs)) * LABEL_HEADROOM ** Math.min(labels.length, LABEL_LINES);
  const charts = new TimeCharts(periods, unit);
  const figures = [...viewerCharts(charts), ...serverCharts(result, charts)].map((chart, index) =>
    chartFigure(chart, 'full', {
      heightPx: index === 0 ? 230 : 190,
      marginLeftPx: 48,
      reach: { ...reach, y: [index === 0 ? ceilingMs : 0] },
      backdrop: bandMarks(bands),
      overlay: index === 0 ? labels : [],
    }),
  );
  const caption =
    `Each point covers ${formatDuration(first.toMs - first.fromMs)} of model time, and a viewer ` +
    `counts where it arrived. The slowest includes those who gave up, and where viewers still wait it is the longest such wait.${bands.length > 0 ? ' Red bands are faults.' : ''}`;
  return section('Timeline', caption, [
    figures,
    faults.length > 0 && tableFigure(faultTable(faults), 'full'),
  ]);
}
