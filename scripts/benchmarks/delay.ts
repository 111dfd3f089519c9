import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { quantileOfSorted, sum } from '../../model/statistics.js';
import { Run } from '../../testbed/engines/run.js';
import { execute, oneHop, prepare } from './harness.js';
import { Namespaces, obstacleTo } from './peers/namespaces.js';
import type { Row } from './row.js';

const LATENCIES_MS = [1, 20, 100, 500];
const SECONDS = 15;
const PER_SECOND = 40;
const CLOCK_TICKS_PER_S = 100;

interface Errors {
  p50: number;
  p99: number;
}

const shown = ({ p50, p99 }: Errors): string =>
  `${p50.toFixed(2)} ms median, ${p99.toFixed(2)} ms p99`;

async function wirefilterErrors(latencyMs: number): Promise<Errors> {
  const network = new Namespaces();
  try {
    await network.delayBy(latencyMs);
    const times = await network.probe(SECONDS * PER_SECOND, 1000, PER_SECOND / 1000);
    const errors = Float64Array.from(times, ([sentMs, arrivedMs]) =>
      Math.abs(arrivedMs - sentMs - latencyMs),
    ).sort();
    return { p50: quantileOfSorted(errors, 0.5)!, p99: quantileOfSorted(errors, 0.99)! };
  } finally {
    network.close();
  }
}

function quietLink(latencyMs: number, arrivals: string): object {
  return oneHop({
    latencyMs,
    mbps: 1000,
    segmentBytes: 1000,
    arrivals,
    run: { duration: `${SECONDS}s` },
  });
}

async function delayRow(latencyMs: number): Promise<Row> {
  const obstacle = obstacleTo('vde_switch', 'wirefilter');
  const peer = obstacle === undefined ? await wirefilterErrors(latencyMs) : undefined;
  const { fidelity } = await execute(quietLink(latencyMs, `${PER_SECOND}/s`), 'live');
  const own = fidelity.latenessMs as Errors;
  return {
    what: `One-way delay error at ${latencyMs} ms`,
    baseline: `\`wirefilter\`: ${peer ? shown(peer) : obstacle!}`,
    target: 'half its median, no worse at p99',
    measured: shown(own),
    met: peer !== undefined && own.p50 <= peer.p50 / 2 && own.p99 <= peer.p99,
  };
}

async function idleRow(): Promise<Row> {
  const run = new Run(await prepare(quietLink(20, '1/d'), 'live'));
  const finished = run.execute();
  while (run.progress.phase !== 'measuring' && run.failure === undefined) await sleep(100);
  const stat = `/proc/${run.snapshot().nodes.origin!.pid!}/stat`;
  const cpuS = (): number =>
    sum(readFileSync(stat, 'utf8').split(' ').slice(13, 15).map(Number)) / CLOCK_TICKS_PER_S;
  const beforeS = cpuS();
  await sleep(10_000);
  const share = (cpuS() - beforeS) / 10;
  await finished;
  return {
    what: 'CPU of an idle node',
    target: 'no spinning: under 1%',
    measured: `${(100 * share).toFixed(1)}%`,
    met: share < 0.01,
  };
}

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const latencyMs of LATENCIES_MS) rows.push(await delayRow(latencyMs));
  return [...rows, await idleRow()];
}
