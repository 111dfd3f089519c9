import type { Command } from 'commander';
import { formatCount } from '../../../topology/format.js';
import { entryAt, formatFigure, titleOf } from '../../results/figures.js';
import type { ComparedRun, Comparison, Difference } from '../../studies/compare/compare.js';
import { printable, table } from '../../system/table.js';

function runLine(label: string, { folder, name, engine, seed, requests }: ComparedRun): string {
  return printable(
    `${label}: ${folder} (${name} on ${engine}, seed ${seed}, ${formatCount(requests)} requests)`,
  );
}

const signed = (value: number): string => `${value > 0 ? '+' : ''}${formatFigure(value)}`;

function differenceRow({ figure, a, b, difference, low, high }: Difference): string[] {
  const hasInterval = low !== null && high !== null;
  return [
    printable(titleOf(figure)),
    ...[a, b].map((value) => (value === null ? '-' : formatFigure(value))),
    difference === null ? '-' : signed(difference),
    hasInterval ? `${signed(low)} to ${signed(high)}` : '-',
    hasInterval && (low > 0 || high < 0)
      ? `* ${low > 0 === (entryAt(figure)?.better === 'higher') ? 'better' : 'worse'}`
      : '',
  ];
}

function textOf({ a, b, pairedRequests, differences }: Comparison): string {
  const pairing =
    pairedRequests > 0
      ? `Paired by request: ${formatCount(pairedRequests)} are in both runs.`
      : 'Not paired: no request is in both runs.';
  return [
    [runLine('A', a), runLine('B', b), pairing].join('\n'),
    table([['', 'A', 'B', 'B - A', '95% interval', ''], ...differences.map(differenceRow)]),
    '* The interval excludes zero, so B is better or worse than A.',
  ].join('\n\n');
}

async function compareCommand(a: string, b: string, options: { json?: boolean }): Promise<void> {
  const { compareRuns } = await import('../../studies/compare/compare.js');
  const comparison = await compareRuns(a, b);
  console.log(options.json ? JSON.stringify(comparison, null, 2) : textOf(comparison));
  for (const warning of comparison.warnings) console.error(`Warning: ${printable(warning)}`);
}

export function register(program: Command): void {
  program
    .command('compare')
    .description('show how two runs differ, with confidence intervals')
    .argument('<A>', "a run's folder")
    .argument('<B>', 'the folder of the run to set against it')
    .option('--json', 'print the comparison as JSON')
    .action(compareCommand);
}
