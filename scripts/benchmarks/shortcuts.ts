// What the shortcuts of a sized run cost in accuracy, against the same run with every packet reckoned.
import type { ViewerFigures } from '../../testbed/results/result.js';
import { formatShare } from '../../topology/format.js';
import { adaptiveCrowd, playerCrowd, type Crowd } from './crowds.js';
import { seconds, timeRun } from './harness.js';
import type { Row } from './row.js';

const VIEWERS = 500;
/** Giving the size of a frame turns the shortcuts off. */
const EVERY_PACKET = 'run.frame=64KiB';
const TARGET = { figures: 0.02, stalled: 0.1 };

/** All keep the preset's dead edge, so that viewers stall. */
const PATHS = {
  '4G': [],
  '`access: internet`': ['nodes.city.access=internet'],
  'a full link': ['nodes.city.link.bandwidth=100Mbps'],
  '1% loss': ['nodes.city.access={ profile: 4g, loss: 1% }'],
};

/** Equal figures have no gap, though both are 0. */
const gapOf = (a: number, b: number): number => (a === b ? 0 : Math.abs(a / b - 1));

function rowOf(what: string, [scenario, overrides]: Crowd, set: string[]): Row {
  const [quick, exact] = [[], [EVERY_PACKET]].map((more) =>
    timeRun(scenario, 'sim', [...overrides, 'run.twin=false', ...set, ...more]),
  );
  const gap = (pick: (totals: ViewerFigures) => number | null | undefined): number =>
    gapOf(pick(quick!.result.totals)!, pick(exact!.result.totals)!);
  const starts = Math.max(
    ...(['p50', 'p95', 'p99'] as const).map((key) => gap(({ startupMs }) => startupMs![key])),
  );
  const [bitrate, stalled] = [gap((all) => all.meanBitrateKbps), gap((all) => all.stallMs)];
  return {
    what: `Starts, bit rate and time stalled of ${what}`,
    baseline: `every packet: ${seconds(exact!.ms)}`,
    target: '2%, 2%, 10%',
    measured: `${[starts, bitrate, stalled].map(formatShare).join(', ')} off, in ${seconds(quick!.ms)}`,
    met: Math.max(starts, bitrate) <= TARGET.figures && stalled <= TARGET.stalled,
  };
}

function* rows(): Generator<Row> {
  for (const [path, set] of Object.entries(PATHS)) {
    yield rowOf(`\`bola\` on ${path}`, adaptiveCrowd(VIEWERS), set);
    yield rowOf(`hls.js on ${path}`, playerCrowd(VIEWERS), set);
  }
}

export function measure(): Promise<Iterable<Row>> {
  return Promise.resolve(rows());
}
