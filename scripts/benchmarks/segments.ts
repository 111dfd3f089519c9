// The speed of the `replay` engine with a cache of segments and long films.
import { numberAt } from '../../testbed/results/figures.js';
import { BASELINE, baselineCommand } from './baseline.js';
import { seconds, timeRun, type RunTiming } from './harness.js';
import type { Row } from './row.js';

const FILMS = 'test/fixtures/long-films.yaml';
const LADDER = [
  'catalog.bitrate=null',
  'catalog.ladder=[400kbps, 1Mbps, 2.5Mbps, 5Mbps]',
  'nodes.city.abr=bola',
];

const millionsPerS = ({ result, ms }: RunTiming): number =>
  numberAt(result.nodes, 'edge', 'requests')! / ms / 1000;
const shown = (timing: RunTiming): string => `${millionsPerS(timing).toFixed(2)} million/s`;

function speedRow(what: string, set: string[], target: number): Row {
  const timing = timeRun(FILMS, 'replay', set);
  return {
    what,
    baseline: `${BASELINE}: ${shown(timeRun(FILMS, 'replay', set, baselineCommand()))}`,
    target: `${target} million/s`,
    measured: shown(timing),
    met: millionsPerS(timing) >= target,
  };
}

function growthRow(): Row {
  const [small, large] = [1, 10].map((factor) =>
    timeRun(FILMS, 'replay', [
      `catalog.videos=${2000 * factor}`,
      `nodes.edge.capacity=${200 * factor}GB`,
      `run.requests=${1000 * factor}`,
    ]),
  );
  const factors = [large!.ms / small!.ms, large!.megabytes / small!.megabytes];
  return {
    what: 'Time and memory for 2 TB, with ten times the films and viewers',
    baseline: `200 GB: ${seconds(small!.ms)}, ${Math.round(small!.megabytes)} MB`,
    target: '12×',
    measured: factors.map((factor) => `${factor.toFixed(1)}×`).join(', '),
    met: Math.max(...factors) <= 12,
  };
}

export function measure(): Promise<Row[]> {
  return Promise.resolve([
    speedRow('Segments of two-hour films on `replay`', [], 2),
    speedRow('With a ladder and `abr: bola`', LADDER, 1),
    growthRow(),
  ]);
}
