import { prepareExperiment, type Experiment } from '../../testbed/engines/experiment.js';
import { Run } from '../../testbed/engines/run.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import type { Result } from '../../testbed/results/result.js';
import type { EngineName } from '../../topology/scenario.js';

/** `scenario` is a path, a preset's name, or the scenario's data. */
export function prepare(
  scenario: string | object,
  engine: EngineName,
  overrides: string[] = [],
): Promise<Experiment> {
  return prepareExperiment(openScenario(scenario, overrides), engine);
}

/** Writes no files. A run that breaks throws. */
export async function execute(...what: Parameters<typeof prepare>): Promise<Result> {
  const result = await new Run(await prepare(...what)).execute();
  if (result.error !== null) throw new Error(result.error);
  return result;
}

export interface OneHop {
  latencyMs: number;
  mbps: number;
  blockBytes: number;
  arrivals: string;
  run: object;
}

/** An origin and a community, with videos of a single block. */
export function oneHop({ latencyMs, mbps, blockBytes, arrivals, run }: OneHop): object {
  return {
    version: 1,
    catalog: {
      videos: 1,
      length: { min: '1s', max: '1s' },
      block: '1s',
      bitrate: `${blockBytes}B/s`,
    },
    nodes: { origin: { role: 'origin' }, c1: { role: 'community', parent: 'origin', arrivals } },
    links: [
      {
        between: ['origin', 'c1'],
        latency: `${latencyMs}ms`,
        bandwidth: `${mbps}Mbps`,
        queue: '4GB',
      },
    ],
    run,
  };
}

/**
 * The rate that a link really delivers, as a share of its setting. One viewer waits for one block
 * that takes seconds to send, and times it by the real clock.
 */
export async function deliveredShare(mbps: number, payload: 'real' | 'sized'): Promise<number> {
  const latencyMs = 10;
  const bytesPerMs = 125 * mbps;
  const blockBytes = Math.min(1e9, Math.round(3000 * bytesPerMs));
  const run = { requests: 1, payload };
  const { totals } = await execute(
    oneHop({ latencyMs, mbps, blockBytes, arrivals: '10/s', run }),
    'live',
  );
  const requestMs = 2 * latencyMs + (2 * 64) / bytesPerMs;
  const transferMs = (totals.startupMs?.max ?? Infinity) - requestMs;
  return totals.corruptFrames === 0 ? blockBytes / transferMs / bytesPerMs : 0;
}

export function verdictOf({ fidelity }: Result): string {
  return `${fidelity.verdict}, lateness p99 ${fidelity.latenessMs?.p99?.toFixed(1) ?? '?'} ms`;
}
