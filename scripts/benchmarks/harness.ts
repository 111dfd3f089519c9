import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { prepareExperiment, type Experiment } from '../../testbed/engines/experiment.js';
import { Run } from '../../testbed/engines/run.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import type { Result } from '../../testbed/results/result.js';
import { compiledModule } from '../../testbed/system/paths.js';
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

const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

export interface CommandTiming {
  ms: number;
  megabytes: number;
  stdout: string;
}

/** A whole process. Extra certificates are left out, since reading them can triple Node's start. */
export function timeNode(...args: string[]): CommandTiming {
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const startMs = performance.now();
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    ['--import', REPORT_MEMORY, ...args],
    { env, encoding: 'utf8', maxBuffer: Infinity },
  );
  if (status !== 0) throw new Error(stderr);
  const kibibytes = Number(stderr.trim().split('\n').at(-1));
  return { ms: performance.now() - startMs, megabytes: (kibibytes * 1024) / 1e6, stdout };
}

export function timeCommand(...args: string[]): CommandTiming {
  return timeNode(compiledModule('cli/main.js'), ...args);
}

export type RunTiming = CommandTiming & { result: Result };

/** The arguments of `streambed run`, and the new folder that it writes, which the caller removes. */
function runInScratch(
  scenario: string,
  engine: EngineName,
  overrides: string[],
): { args: string[]; folder: string } {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-benchmark-'));
  const set = overrides.flatMap((override) => ['--set', override]);
  return { args: ['run', scenario, '--engine', engine, '--out', folder, '--json', ...set], folder };
}

/** `streambed run`, with all its files. `command` is another build's. */
export function timeRun(
  scenario: string,
  engine: EngineName,
  overrides: string[] = [],
  command = compiledModule('cli/main.js'),
): RunTiming {
  const { args, folder } = runInScratch(scenario, engine, overrides);
  try {
    const timing = timeNode(command, ...args);
    return { ...timing, result: JSON.parse(timing.stdout) as Result };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The same untimed, so that several runs may share the cores. */
export async function spawnRun(...what: Parameters<typeof runInScratch>): Promise<Result> {
  const { args, folder } = runInScratch(...what);
  try {
    const command = [compiledModule('cli/main.js'), ...args];
    const { stdout } = await promisify(execFile)(process.execPath, command, {
      maxBuffer: Infinity,
    });
    return JSON.parse(stdout) as Result;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(2)} s`;
}

export interface OneHop {
  latencyMs: number;
  mbps: number;
  segmentBytes: number;
  arrivals: string;
  run: object;
}

/** An origin and a community, with videos of a single block. */
export function oneHop({ latencyMs, mbps, segmentBytes, arrivals, run }: OneHop): object {
  return {
    version: 1,
    catalog: {
      videos: 1,
      length: { min: '1s', max: '1s' },
      block: '1s',
      bitrate: `${segmentBytes}B/s`,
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
  const segmentBytes = Math.min(1e9, Math.round(3000 * bytesPerMs));
  const run = { requests: 1, payload };
  const { totals } = await execute(
    oneHop({ latencyMs, mbps, segmentBytes, arrivals: '10/s', run }),
    'live',
  );
  const requestMs = 2 * latencyMs + (2 * 64) / bytesPerMs;
  const transferMs = (totals.startupMs?.max ?? Infinity) - requestMs;
  return totals.corruptFrames === 0 ? segmentBytes / transferMs / bytesPerMs : 0;
}

export function verdictOf({ fidelity }: Result): string {
  return `${fidelity.verdict}, lateness p99 ${fidelity.latenessMs?.p99?.toFixed(1) ?? '?'} ms`;
}
