// What the shortcuts of a sized run cost in accuracy, against the same run with every packet reckoned.
import { sum } from '../../model/statistics.js';
import type { ViewerFigures } from '../../testbed/results/result.js';
import { formatShare } from '../../topology/format.js';
import { adaptiveCrowd, playerCrowd, type Crowd } from './crowds.js';
import { spawnRun } from './harness.js';
import type { Row } from './row.js';

const VIEWERS = 500;
const SEEDS = [1, 2, 3, 4];
/**
 * Giving the size of a frame turns the shortcuts off. Any change to a run changes which packets are
 * lost, so a second size shows how far chance alone moves the figures.
 */
const [EVERY_PACKET, CONTROL] = ['run.frame=64KiB', 'run.frame=60KiB'];

const FIGURES: { of: (totals: ViewerFigures) => number; target: number }[] = [
  ...(['p50', 'p95', 'p99'] as const).map((key) => ({
    of: ({ startupMs }: ViewerFigures) => startupMs![key]!,
    target: 0.02,
  })),
  { of: ({ meanBitrateKbps }) => meanBitrateKbps!, target: 0.02 },
  { of: ({ stallMs }) => stallMs!, target: 0.1 },
];

/** All keep the preset's dead edge, so that viewers stall. */
const PATHS = {
  '4G': [],
  '`access: internet`': ['nodes.city.access=internet'],
  'a full link': ['nodes.city.link.bandwidth=100Mbps'],
  '1% loss': ['nodes.city.access={ profile: 4g, loss: 1% }'],
};

async function rowOf(what: string, [scenario, overrides]: Crowd, set: string[]): Promise<Row> {
  const sumsWith = async (...more: string[]): Promise<number[]> => {
    const settings = [...overrides, 'run.twin=false', ...set, ...more];
    const runs = await Promise.all(
      SEEDS.map((seed) => spawnRun(scenario, 'sim', [...settings, `seed=${seed}`])),
    );
    return FIGURES.map(({ of }) => sum(runs.map(({ totals }) => of(totals))));
  };
  const exact = await sumsWith(EVERY_PACKET);
  // Equal figures have no gap, though both are 0.
  const gapsOf = (sums: number[]): number[] =>
    sums.map((value, at) => (value === exact[at] ? 0 : Math.abs(value / exact[at]! - 1)));
  const [quick, chance] = [gapsOf(await sumsWith()), gapsOf(await sumsWith(CONTROL))];
  return {
    what: `Start-up p50, p95 and p99, bit rate and time stalled of ${what}`,
    baseline: `by chance: ${chance.map(formatShare).join(', ')}`,
    target: FIGURES.map(({ target }) => formatShare(target)).join(', '),
    measured: quick.map(formatShare).join(', '),
    met: FIGURES.every(({ target }, at) => quick[at]! <= target),
  };
}

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [path, set] of Object.entries(PATHS)) {
    rows.push(await rowOf(`\`bola\` on ${path}`, adaptiveCrowd(VIEWERS), set));
    rows.push(await rowOf(`hls.js on ${path}`, playerCrowd(VIEWERS), set));
  }
  return rows;
}
