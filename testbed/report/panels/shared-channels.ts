import { numberAt } from '../../results/figures.js';
import type { Result } from '../../results/result.js';
import { predictionsIn, type Prediction } from '../../results/sharing.js';
import type { Figure } from '../../results/values.js';
import type { Chart, Panel, Table } from '../charts/chart.js';

const MAX_NODES_CHARTED = 12;
const STEADY_TIME =
  'Measuring begins once the longest video could have played, so a shorter run measures nothing.';

const HEADINGS: Record<Prediction['unit'], Omit<Panel, 'figures'>> = {
  Mbps: {
    title: 'Batch-patching: predicted against measured',
    caption: 'The mean rates at each proxy, beside what the corrected equations give for its plan.',
  },
  channels: {
    title: 'Skyscraper: predicted against measured channels',
    caption: 'A cluster reserves its channels whole, but only what somebody joined is sent.',
  },
};

const rounded = (value: Figure, scale = 1): Figure =>
  value === null ? null : Math.round(value * scale * 100) / 100;

function chartOf(label: string, predictions: Prediction[]): Chart {
  const shown = predictions.filter((one) => one.label === label).slice(0, MAX_NODES_CHARTED);
  const series = (['predicted', 'measured'] as const).map((name) => ({
    name,
    points: shown.flatMap(({ node, [name]: y }) => (y === null ? [] : [{ x: node, y }])),
  }));
  return {
    kind: 'bars',
    title: label,
    x: { label: 'Node' },
    y: { label },
    series: series.filter(({ points }) => points.length > 0),
  };
}

function tableOf(predictions: Prediction[]): Table {
  return {
    kind: 'table',
    title: 'Predicted and measured',
    columns: ['Node', 'Figure', 'Predicted', 'Measured', 'Difference (%)'],
    rows: predictions.map(({ node, label, predicted, measured, difference }) => [
      node,
      label,
      rounded(predicted),
      rounded(measured),
      rounded(difference, 100),
    ]),
  };
}

function comparisons(result: Result): Panel[] {
  return Object.entries(HEADINGS).flatMap(([unit, { title, caption }]) => {
    const predictions = predictionsIn(result).filter((one) => one.unit === unit);
    const labels = [...new Set(predictions.map(({ label }) => label))];
    const figures = [...labels.map((label) => chartOf(label, predictions)), tableOf(predictions)];
    return labels.length === 0 ? [] : [{ title, caption: `${caption} ${STEADY_TIME}`, figures }];
  });
}

function savings({ totals }: Result): Panel[] {
  if (numberAt(totals, 'unicastBytes') === null) return [];
  const row = (label: string, key: string, scale = 1): Table['rows'][number] => [
    label,
    rounded(numberAt(totals, key), scale),
  ];
  const rows = [
    row('Received by viewers, which unicast would have sent (MB)', 'unicastBytes', 1e-6),
    row('Sent by the origin (MB)', 'originBytes', 1e-6),
    row('Origin traffic saved (%)', 'originSavedRatio', 100),
    row('Repaired by unicast (MB)', 'repairedBytes', 1e-6),
    row('Most streams at one viewer', 'peakStreams'),
    row('Largest buffer at one viewer (s)', 'peakBufferMs', 1e-3),
  ];
  return [
    {
      title: 'What sharing saved',
      caption: 'The origin sends less, and in return viewers take several streams and buffer them.',
      figures: [{ kind: 'table', title: 'The whole run', columns: ['Figure', 'Value'], rows }],
    },
  ];
}

export const sharedChannelPanels = (result: Result): Panel[] => [
  ...comparisons(result),
  ...savings(result),
];
