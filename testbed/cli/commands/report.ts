import type { Command } from 'commander';
import { writeReport } from '../../report/write-report.js';

async function reportCommand(folder: string): Promise<void> {
  const { readResult } = await import('../../results/read-run.js');
  const result = readResult(folder);
  const path = await writeReport(folder, result);
  if (result.partial) console.error('This run did not finish: its report covers only a part.');
  console.log(path);
}

export function register(program: Command): void {
  program
    .command('report')
    .description("make a run's report.html again, from its result.json")
    .argument('<DIR>', "the run's folder")
    .action(reportCommand);
}
