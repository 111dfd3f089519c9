import type { Result } from '../../testbed/results/result.js';
import { formatBytes, formatCount, formatShare } from '../../topology/format.js';
import { adaptiveCrowd, steadyCrowd, viewersAtEnd, type Crowd } from './crowds.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const OVERLOAD_VIEWERS = 80_000;
/** Arrivals are random, so a crowd is only about its size. */
const LEAST_SHARE = 0.95;

function run([scenario, overrides]: Crowd): Promise<Result> {
  return execute(scenario, 'live', [...overrides, 'faults=[]', 'run.duration=30s']);
}

async function validRow(
  what: string,
  crowdOf: (viewers: number) => Crowd,
  viewers: number,
): Promise<Row> {
  const result = await run(crowdOf(viewers));
  return {
    what: `${formatCount(viewers)} viewers ${what}`,
    target: '`valid`',
    measured: `${formatCount(viewersAtEnd(result))}, ${verdictOf(result)}`,
    met: result.fidelity.verdict === 'valid' && viewersAtEnd(result) >= LEAST_SHARE * viewers,
  };
}

async function overloadRow(): Promise<Row> {
  const result = await run(steadyCrowd(OVERLOAD_VIEWERS));
  const { failed, abandoned } = result.totals;
  const lostShare = (failed + abandoned!) / OVERLOAD_VIEWERS;
  const peakBytes = Math.max(
    ...Object.values(result.nodes).map((node) => Number(node.peakMemoryBytes)),
  );
  return {
    what: `${formatCount(OVERLOAD_VIEWERS)} viewers, past its capacity`,
    target: '`invalid`, and under a tenth leave',
    measured: `${verdictOf(result)}; ${formatShare(lostShare)} left; largest node ${formatBytes(peakBytes)}`,
    met: result.fidelity.verdict === 'invalid' && lostShare < 0.1,
  };
}

export async function measure(): Promise<Row[]> {
  const [steady, adaptive] = ['at one bit rate, `ideal`', 'who adapt, `tcp`'];
  return [
    await validRow(steady, steadyCrowd, 10_000),
    await validRow(adaptive, adaptiveCrowd, 2500),
    await validRow(adaptive, adaptiveCrowd, 5000),
    await overloadRow(),
  ];
}
