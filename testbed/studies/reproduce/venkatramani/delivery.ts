// The printed equations against real delivery, on the sim engine.
import { formatShare } from '../../../../topology/format.js';
import { ScenarioSource } from '../../../../topology/source.js';
import { prepareExperiment } from '../../../engines/experiment.js';
import { Run } from '../../../engines/run.js';
import type { Table } from '../../../report/charts/chart.js';
import { numberAt } from '../../../results/figures.js';
import { RunError } from '../../../system/run-error.js';
import { claimThat, evidence, type Claim, type Reproduction } from '../paper.js';

const REQUESTS = 20_000;
const TOLERANCE = 0.03;

interface Trial {
  id: string;
  statement: string;
  figure: 'backboneMbps' | 'proxyMbps';
  arrivals: string;
  proxy: Record<string, string>;
  /** Where the printed equations give something else than they do with the plan's window. */
  printedMbps?: number;
}

/** One video of a minute at 1 Mbps, so that a rate in Mbps is a number of streams. */
const TRIALS: Trial[] = [
  {
    id: 'equation-1',
    statement: 'Equations 1 to 3 give the backbone rate, if a request opens each cycle.',
    figure: 'backboneMbps',
    arrivals: '0.5/s',
    proxy: { prefix: '3s', delay: '1s' },
  },
  {
    id: 'patching',
    statement: 'The equations cover plain patching, as the case b = 0.',
    figure: 'backboneMbps',
    arrivals: '0.1/s',
    proxy: { prefix: '0s', scheme: 'patching' },
    // N·b is 0 for any N, which leaves a whole stream for each request: λ·T.
    printedMbps: 0.1 * 60,
  },
  {
    id: 'equation-6-cold',
    statement: "Equation 6 gives the proxy's bandwidth for a cold video that is cached whole.",
    figure: 'proxyMbps',
    arrivals: '0.01/s',
    proxy: { prefix: '100%', delay: '1s' },
  },
  {
    id: 'equation-6-patches',
    statement: "Equation 6 gives the proxy's bandwidth when patches are cached.",
    figure: 'proxyMbps',
    arrivals: '0.5/s',
    proxy: { prefix: '3s', delay: '1s', patches: 'cached' },
  },
];

async function deliver({ arrivals, proxy }: Trial, signal: AbortSignal): Promise<unknown> {
  const scenario = {
    version: 1,
    seed: 1,
    catalog: { assets: [{ length: '60s' }], bitrate: '1Mbps', block: '1s' },
    nodes: {
      origin: { role: 'origin' },
      proxy: { role: 'patching-proxy', parent: 'origin', ...proxy },
      viewers: { role: 'community', parent: 'proxy', arrivals },
    },
    run: { requests: REQUESTS, payload: 'sized', frame: '512KiB' },
  };
  const source = new ScenarioSource(JSON.stringify(scenario), 'venkatramani', []);
  const run = new Run(await prepareExperiment({ source, folder: '.' }, 'sim'), { signal });
  const { nodes, error } = await run.execute();
  signal.throwIfAborted();
  if (error !== null) throw new RunError(error);
  return nodes.proxy;
}

const rounded = (value: number): number => Number(value.toPrecision(3));

/** A claim that a printed equation is within 3% of what was measured. */
export function equationClaim(
  id: string,
  statement: string,
  printed: number,
  measured: number,
): Claim {
  const shown = evidence(rounded(printed), rounded(measured), `within ${formatShare(TOLERANCE)}`);
  const holds = Math.abs(printed / measured - 1) <= TOLERANCE;
  return claimThat(`venkatramani.${id}`, statement, shown, holds);
}

export async function delivery(signal: AbortSignal): Promise<Reproduction> {
  const claims: Claim[] = [];
  const rows: Table['rows'] = [];
  for (const trial of TRIALS) {
    const { id, statement, figure } = trial;
    const proxy = await deliver(trial, signal);
    const printed = trial.printedMbps ?? numberAt(proxy, 'predicted', 'asPrinted', figure)!;
    const corrected = numberAt(proxy, 'predicted', figure)!;
    const measured = numberAt(proxy, 'measured', figure)!;
    claims.push(equationClaim(id, statement, printed, measured));
    rows.push([statement, ...[printed, corrected, measured].map(rounded)]);
  }
  const columns = ['Claim', 'Printed (streams)', 'Corrected (streams)', 'Measured (streams)'];
  const figures: Table[] = [{ kind: 'table', title: 'Mean rates', columns, rows }];
  const caption = 'One video of a minute, really delivered to 20,000 viewers in each case.';
  return { claims, panels: [{ title: 'The equations against delivery', caption, figures }] };
}
