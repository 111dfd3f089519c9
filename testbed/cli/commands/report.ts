import type { Command } from 'commander';
import { formatDuration } from '../../../topology/format.js';
import { writeReport } from '../../report/write-report.js';

async function reportCommand(folder: string): Promise<void> {
  const { readResult } = await import('../../results/read-run.js');
  const { recoverRun } = await import('../../results/checkpoint.js');
  const recovered = recoverRun(folder);
  const result = recovered?.result ?? readResult(folder);
  const path = await writeReport(folder, result);
  if (recovered) {
    const state = recovered.isGoing ? 'is still going' : 'ended without a result';
    console.error(
      `This run ${state}. Its last checkpoint covers the first ${formatDuration(result.measuredMs)}.`,
    );
  } else if (result.partial)
    console.error('This run did not finish: its report covers only a part.');
  console.log(path);
}

export function register(program: Command): void {
  program
    .command('report')
    .description("make a run's report.html again, or recover a run that was killed")
    .argument('<DIR>', "the run's folder")
    .action(reportCommand);
}
