import { existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatDuration,
  formatShare,
} from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { DEFAULT_GAP } from '../../../topology/trace-field.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { TIME, parseWithin } from '../../../topology/units.js';
import { traceFiles } from '../../inputs/traces/trace-files.js';
import { PARTING } from '../../studies/fit/calibrate.js';
import { fit, type FitResult } from '../../studies/fit/fit.js';
import { printable, table } from '../../system/table.js';
import { makeFolder, writing } from '../../system/writing.js';
import {
  asArgument,
  listed,
  readCapacities,
  takingTrace,
  type Capacity,
} from '../trace-options.js';

interface FitOptions extends TraceReading {
  out: string;
  capacity?: Capacity[];
  block?: number;
  gap?: number;
  pattern?: string;
  json?: boolean;
}

const readTime = (text: string): number => parseWithin(text, TIME, '1ms', '1h');

function verdictOn({ curve }: FitResult): string {
  const points = (share: number): string => (100 * share).toFixed(1);
  const widest = Math.max(...curve.map(({ logged, fitted }) => Math.abs(fitted - logged)));
  const apart = curve
    .filter(({ parts }) => parts)
    .map(({ capacityBytes }) => formatBytes(capacityBytes));
  return apart.length === 0
    ? `The curves do not part: they are within ${points(widest)} points at every size.`
    : `The curves part by more than ${100 * PARTING} points at ${apart.join(', ')}, and by up to ${points(widest)}. ` +
        'For such caches, use the log itself as a trace.';
}

function summarise(result: FitResult): string {
  const { log, fitted, curve, renditions } = result;
  const sizes = curve.map(({ capacityBytes, logged, fitted: own, parts }) => [
    formatBytes(capacityBytes),
    ...[logged, own].map(formatShare),
    parts ? 'apart' : '',
  ]);
  const rungs = renditions.map(({ kbps, logged, fitted: own }) => [
    formatBandwidth(kbps / 8),
    ...[logged, own].map(formatShare),
  ]);
  return [
    `${formatCount(log.requests)} requests are ${formatCount(log.sessions)} sessions of ${formatCount(log.titles)} titles, ` +
      `in segments of ${formatDuration(fitted.segmentMs)}.`,
    table([['share of segments', 'log', 'fitted'], ...rungs]),
    table([['LRU byte miss ratio', 'log', 'fitted', ''], ...sizes]),
    verdictOn(result),
  ].join('\n\n');
}

async function checkOut(out: string, paths: string[]): Promise<void> {
  if (!existsSync(out)) return;
  const target = statSync(out);
  if (target.isDirectory())
    throw new InputError(printable(`--out: ${out} is a folder. Name a file, such as fitted.yaml.`));
  const logs = (await traceFiles(paths)).map((path) => statSync(path, { throwIfNoEntry: false }));
  if (logs.some((log) => log?.ino === target.ino && log.dev === target.dev))
    throw new InputError(printable(`--out: ${out} is one of the logs. Name another file.`));
}

async function fitCommand(paths: string[], options: FitOptions): Promise<void> {
  const { out, capacity = [], block, gap = readTime(DEFAULT_GAP), json, ...reading } = options;
  await checkOut(out, paths);
  const result = await fit({
    paths,
    settings: { ...reading, file: paths[0]!, gapMs: gap, scale: 1 },
    segmentMs: block,
    capacitiesBytes: capacity.flatMap(({ bytes }) => bytes ?? []),
    capacityShares: capacity.flatMap(({ share }) => share ?? []),
  });
  const { text, log, curve, renditions, warnings } = result;
  writing(out, () => {
    makeFolder(dirname(out));
    writeFileSync(out, text);
  });
  for (const warning of warnings) console.error(warning);
  if (json)
    console.log(JSON.stringify({ scenario: out, log, curve, renditions, warnings }, null, 2));
  (json ? console.error : console.log)(`${summarise(result)}\n\nScenario: ${printable(out)}`);
}

export function register(program: Command): void {
  const command = program
    .command('fit')
    .description("write a scenario whose synthetic viewers are like those of a video service's log")
    .requiredOption('--out <FILE>', 'the scenario to write')
    .option(
      '--capacity <SIZE,…>',
      "the sizes at which the miss ratios are compared, such as 1GB or 10% of the log's distinct bytes",
      listed(readCapacities),
    )
    .option(
      '--block <TIME>',
      "a segment's playing time, in place of what the log shows",
      asArgument(readTime),
    )
    .option(
      '--gap <TIME>',
      `a longer silence ends a session (default: ${DEFAULT_GAP})`,
      asArgument(readTime),
    );
  takingTrace(command, 'log')
    .option('--json', 'print the comparison as JSON, and nothing else, on standard output')
    .action(fitCommand);
}
