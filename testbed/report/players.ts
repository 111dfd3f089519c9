// Adaptive viewers: the quality that they got, and a few of them followed over time.
import * as Plot from '@observablehq/plot';
import { hasAdaptiveViewers } from '../results/figures.js';
import type { ViewerTrack } from '../results/playback.js';
import type { Result, ViewerFigures } from '../results/result.js';
import type { Chart, Point, Table } from './charts/chart.js';
import { chartFigure, tableFigure } from './charts/figures.js';
import type { Content } from './charts/markup.js';
import { section } from './charts/page.js';
import { FAULT_COLOUR } from './charts/style.js';
import { qualityColumns, timeUnitOf } from './wording.js';

const CHOSEN_AS = { first: 'among the first', worst: 'among the lowest QoE' };

function qualityTable({ communities, byAccess = {}, totals }: Result): Table {
  const groups = [
    Object.entries(communities),
    Object.entries(byAccess).map(([kind, figures]) => [`(on ${kind})`, figures] as const),
  ];
  const columns = qualityColumns();
  const rowOf = ([name, figures]: readonly [string, ViewerFigures]): string[] => [
    name,
    ...columns.map((column) => column.cellOf(figures)),
  ];
  return {
    kind: 'table',
    title: '',
    columns: ['Viewers', ...columns.map(({ label }) => label)],
    rows: [
      ...groups
        .filter(({ length }) => length > 1)
        .flat()
        .map(rowOf),
      rowOf(['(all)', totals]),
    ],
  };
}

/** A rate holds until the next segment begins. Only its changes are drawn. */
function rateSteps({ atMs, bitrateKbps, endMs }: ViewerTrack): Point[] {
  return bitrateKbps.flatMap((y, index) => [
    ...(y === bitrateKbps[index - 1] ? [] : [{ x: atMs[index]!, y }]),
    ...(y === bitrateKbps[index + 1] ? [] : [{ x: atMs[index + 1] ?? endMs, y }]),
  ]);
}

function bufferPoints({ arrivalMs, atMs, bufferMs, stallsMs, seeksMs }: ViewerTrack): Point[] {
  const emptyMs = [arrivalMs, ...stallsMs.flat(), ...seeksMs.flat()];
  return [
    ...emptyMs.map((x) => ({ x, y: 0 })),
    ...atMs.map((x, index) => ({ x, y: bufferMs[index]! / 1000 })),
  ].sort((a, b) => a.x - b.x);
}

function trackFigures(track: ViewerTrack): Content {
  const { id, chosenAs, arrivalMs, endMs, stallsMs, seeksMs } = track;
  const [unit, unitMs] = timeUnitOf(endMs - arrivalMs);
  const bands = (spans: [number, number][], fill: string): Plot.Markish =>
    Plot.rect(
      spans.map(([from, to]) => ({ from: from / unitMs, to: to / unitMs })),
      { x1: 'from', x2: 'to', fill, stroke: fill, opacity: 0.25 },
    );
  const draw = (title: string, label: string, points: Point[]): Content => {
    const chart: Chart = {
      kind: 'lines',
      title,
      x: { label: `Time (${unit})` },
      y: { label },
      series: [{ name: id, points: points.map(({ x, y }) => ({ x: Number(x) / unitMs, y })) }],
    };
    return chartFigure(chart, 'half', {
      heightPx: 190,
      reach: { x: [arrivalMs / unitMs, endMs / unitMs], y: [0] },
      backdrop: [bands(stallsMs, FAULT_COLOUR), bands(seeksMs, 'grey')],
    });
  };
  return [
    draw(`Viewer ${id}, ${CHOSEN_AS[chosenAs]}`, 'Bit rate (kbit/s)', rateSteps(track)),
    draw(`Its buffer`, 'Playing time in hand (s)', bufferPoints(track)),
  ];
}

export function playersSection(result: Result): Content {
  if (!hasAdaptiveViewers(result)) return false;
  const caption =
    'QoE is a segment’s rate in Mbit/s, less its change of rate, less the top rate for each second stalled. ' +
    'A viewer’s buffer is read as each segment begins to play. Red bands are stalls, and grey ones seeks.';
  const tracks = (result.viewerTracks ?? []).filter(({ atMs }) => atMs.length > 0);
  return section('Quality of experience', caption, [
    tableFigure(qualityTable(result), 'full'),
    tracks.map(trackFigures),
  ]);
}
