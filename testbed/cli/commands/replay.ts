import { basename } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import { OBJECT_POLICY_NAMES } from '../../../model/object-cache/policies.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { readPolicy } from '../../../topology/policy-name.js';
import { TIME_UNITS, TRACE_FORMATS, type TraceReading } from '../../../topology/trace-reading.js';
import { SHARE, SIZE, TIME, parseWithin } from '../../../topology/units.js';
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

interface Capacity {
  bytes?: number;
  share?: number;
}

interface ReplayOptions extends TraceReading {
  policy?: string[];
  capacity: Capacity[];
  warmup?: Warmup;
  out?: string;
  json?: boolean;
}

function asArgument<Value>(read: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      throw error instanceof InputError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

/** For an option that takes a list with commas, and may be given many times. */
function listed<Value>(
  read: (text: string) => Value[],
): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...new Set([...earlier, ...asArgument(read)(text)])];
}

function readPolicies(text: string): string[] {
  return text
    .split(/\s*,\s*/)
    .map((name) => (OWN_POLICY.test(name) ? name : name.toLowerCase()))
    .map((name) => readPolicy(name, OBJECT_POLICY_NAMES));
}

/** A bare number is bytes here, as it is for other simulators. */
function readCapacities(text: string): Capacity[] {
  if (/^\d{1,3}(,\d{3})+$|^[\d,]+,\d+\s*[a-z%]+$/i.test(text)) {
    throw new InputError(
      'This could be one number or a list. Give each size a unit, as in 1.5GB,2GB.',
    );
  }
  return text
    .split(/\s*,\s*/)
    .map((size) =>
      size.endsWith('%')
        ? { share: parseWithin(size, SHARE, '0.000001%', '100%') }
        : { bytes: parseWithin(/^\d+$/.test(size) ? `${size}B` : size, SIZE, '1B', '1000PB') },
    );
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
  const { policy: policies = ['lru'], capacity, warmup, out, json, ...reading } = options;
  const line = new ProgressLine();
  const result = await replayTrace({
    trace,
    reading,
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
  program
    .command('replay')
    .description('play a request trace through whole-object caches, and give their miss ratios')
    .argument(
      '<trace...>',
      'files, folders or patterns, plain, gzip or Zstandard; - for standard input',
    )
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
    )
    .option(
      '--id <COLUMN>',
      "the column of the object's id: a name, or a number from 1; url keeps the query, path drops it",
    )
    .option('--size <COLUMN>', 'the column of its size in bytes, or none')
    .option('--time <COLUMN>', "the column of the request's time, or none")
    .option('--host <COLUMN>', 'the column of the host, or none')
    .option('--method <COLUMN>', 'the column of the HTTP method, or none to keep all')
    .option('--status <COLUMN>', 'the column of the HTTP status, or none to keep all')
    .option(
      '--range <COLUMN>',
      'the column of the byte range, or none to take every answer as whole',
    )
    .option('--node <NAME>', "read only this node's rows, in a log such as a run's access.csv")
    .addOption(new Option('--time-unit <unit>', 'of times that are numbers').choices(TIME_UNITS))
    .addOption(new Option('--format <name>', 'in place of the detected one').choices(TRACE_FORMATS))
    .option('--out <DIR>', 'the folder for result.json and the curves')
    .option('--json', 'print result.json, and nothing else, on standard output')
    .action(replayCommand);
}
