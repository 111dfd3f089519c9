import { sum } from '../../model/statistics.js';
import { formatCount } from '../../topology/format.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const TARGET_VIEWERS = 10_000;
/** One frame for each of the thesis's blocks, and the default, which takes six. */
const FRAMES = ['512KiB', '64KiB'];

const SETTINGS = [
  // Six communities of hour-long viewings: this keeps a little over 10,000 watching.
  'nodes.c*.arrivals=29/min',
  'links.*.bandwidth=100Gbps',
  'run.warmup=60000',
  'run.duration=30s',
  'run.payload=sized',
];

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const frame of FRAMES) {
    const result = await execute('thesis-full', 'live', [...SETTINGS, `run.frame=${frame}`]);
    const viewers = sum(Object.values(result.nodes).map((node) => Number(node.viewers ?? 0)));
    rows.push({
      what: `Viewers at once in the full tree, \`sized\`, frames of ${frame}`,
      target: '10,000, `valid`',
      measured: `${formatCount(viewers)}, ${verdictOf(result)}`,
      met: result.fidelity.verdict === 'valid' && viewers >= TARGET_VIEWERS,
    });
  }
  return rows;
}
