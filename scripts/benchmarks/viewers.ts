import { sum } from '../../model/statistics.js';
import { formatCount } from '../../topology/format.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const TARGET_VIEWERS = 10_000;

/** Hour-long videos at 29 arrivals a minute in each of six communities keep 10,400 watching. */
const SETTINGS = [
  'nodes.c*.arrivals=29/min',
  'links.*.bandwidth=100Gbps',
  'run.warmup=60000',
  'run.duration=60s',
  'run.payload=sized',
];

async function viewersRow(frame: string): Promise<Row> {
  const result = await execute('thesis-full', 'live', [...SETTINGS, `run.frame=${frame}`]);
  const viewers = sum(Object.values(result.nodes).map((node) => Number(node.viewers ?? 0)));
  return {
    what: `Viewers at once in the full tree, \`sized\`, frames of ${frame}`,
    target: '10,000, `valid`',
    measured: `${formatCount(viewers)}, ${verdictOf(result)}`,
    met:
      viewers >= TARGET_VIEWERS &&
      result.fidelity.verdict === 'valid' &&
      result.totals.stalls === 0,
  };
}

export async function measure(): Promise<Row[]> {
  return [await viewersRow('512KiB'), await viewersRow('64KiB')];
}
