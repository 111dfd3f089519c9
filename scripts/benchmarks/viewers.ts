import { sum } from '../../model/statistics.js';
import { formatCount } from '../../topology/format.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const TARGET_VIEWERS = 10_000;
/** Six communities of hour-long viewings: 29 a minute in each keep about 10,400 watching. */
const ARRIVALS_PER_MIN = [29, 4, 2, 1];

const SETTINGS = [
  'links.*.bandwidth=100Gbps',
  'run.warmup=60000',
  'run.duration=30s',
  'run.payload=sized',
  'run.frame=512KiB',
];

/** Tries the target, then smaller crowds until one is valid. */
export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const rate of ARRIVALS_PER_MIN) {
    const arrivals = `nodes.c*.arrivals=${rate}/min`;
    const result = await execute('thesis-full', 'live', [...SETTINGS, arrivals]);
    const viewers = sum(Object.values(result.nodes).map((node) => Number(node.peakViewers ?? 0)));
    const isValid = result.fidelity.verdict === 'valid';
    rows.push({
      what: 'Viewers at once in the full tree, `sized`',
      target: '10,000, `valid`',
      measured: `${formatCount(viewers)}, ${verdictOf(result)}`,
      met: isValid && viewers >= TARGET_VIEWERS,
    });
    if (isValid) break;
  }
  return rows;
}
