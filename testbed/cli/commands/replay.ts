import { basename } from 'node:path';
import type { Command } from 'commander';
import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import { OBJECT_POLICY_NAMES } from '../../../model/object-cache/policies.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { readPolicy } from '../../../topology/policy-name.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { SHARE, TIME, parseWithin } from '../../../topology/units.js';
import { warningsOf } from '../../inputs/traces/warnings.js';
import { missRatioCharts, summariseReplay } from '../../studies/trace-replay/replay-report.js';
import {
  replayTrace,
  type ReplayResult,
  type Warmup,
} from '../../studies/trace-replay/replay-trace.js';
import { EXIT } from '../exit.js';
import { interruption } from '../interruption.js';
import { ProgressLine } from '../progress-line.js';
import {
  asArgument,
  listed,
  readCapacities,
  takingTrace,
  type Capacity,
} from '../trace-options.js';

interface ReplayOptions extends TraceReading {
  policy?: string[];
  capacity: Capacity[];
  warmup?: Warmup;
  pattern?: string;
  out?: string;
  json?: boolean;
}

function readPolicies(text: string): string[] {
  return text
    .split(/\s*,\s*/)
    .map((name) => (OWN_POLICY.test(name) ? name : name.toLowerCase()))
    .map((name) => readPolicy(name, OBJECT_POLICY_NAMES));
}

function readWarmup(text: string): Warmup {
  if (/^\d[\d_]*$|^\d+e\d+$/.test(text)) return { requests: Number(text.replaceAll('_', '')) };
  if (text.endsWith('%')) return { share: parseWithin(text, SHARE, '0%', '100%') };
  if (/\d\s*[a-zµ]+$/i.test(text)) return { ms: parseWithin(text, TIME, '0s', '3650d') };
  throw new InputError('Give a number of requests, a share such as 20%, or a time such as 1h.');
}

const jsonOf = (result: ReplayResult): string => `${JSON.stringify(result, null, 2)}\n`;

async function writeFolder(result: ReplayResult, out: string | undefined): Promise<string> {
  const { chartSvg } = await import('../../report/charts/draw.js');
  const { RunFolder, writeWhole } = await import('../../results/run-folder.js');
  const { path } = new RunFolder(`replay-${basename(result.trace.file)}`, out);
  writeWhole(path, 'result.json', jsonOf(result));
  for (const [file, chart] of missRatioCharts(result)) writeWhole(path, file, chartSvg(chart));
  return path;
}

async function replayCommand(trace: string[], options: ReplayOptions): Promise<void> {
  const { policy: policies = ['lru'], capacity, warmup, pattern, out, json, ...reading } = options;
  const line = new ProgressLine();
  const result = await replayTrace({
    trace,
    reading,
    pattern,
    policies,
    capacitiesBytes: capacity.flatMap(({ bytes }) => bytes ?? []),
    capacityShares: capacity.flatMap(({ share }) => share ?? []),
    warmup,
    signal: interruption(),
    onProgress: (requests) => {
      if (process.stderr.isTTY) line.show(`replaying: ${formatCount(requests)} requests`);
    },
  }).finally(() => line.clear());
  const tell = json ? console.error : console.log;
  for (const warning of warningsOf(result.trace)) console.error(warning);
  if (json) process.stdout.write(jsonOf(result));
  tell(summariseReplay(result));
  if (result.partial) tell('Interrupted: these figures cover only the rows that had been read.');
  if (out !== undefined || result.caches.length > 1) {
    tell(`\nResults and curves: ${await writeFolder(result, out)}`);
  }
  process.exitCode = result.partial ? EXIT.interrupted : EXIT.done;
}

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description('play a request trace through whole-object caches, and give their miss ratios')
    .option(
      '--policy <P,…>',
      `${OBJECT_POLICY_NAMES.join(', ')}, or your own .ts or .js file (default: lru)`,
      listed(readPolicies),
    )
    .requiredOption(
      '--capacity <SIZE,…>',
      "such as 1GB,10GB, or 10% of the trace's distinct bytes; a bare number is bytes",
      listed(readCapacities),
    )
    .option(
      '--warmup <N>',
      'count only after so many requests, a share such as 20%, or a time such as 1h',
      asArgument(readWarmup),
    );
  takingTrace(command, 'trace')
    .option('--out <DIR>', 'the folder for result.json and the curves')
    .option('--json', 'print result.json, and nothing else, on standard output')
    .action(replayCommand);
}
