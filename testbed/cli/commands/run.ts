import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { shownPath } from '../../engines/docker/layout.js';
import type { Experiment } from '../../engines/experiment.js';
import { Run } from '../../engines/run.js';
import type { Result } from '../../results/result.js';
import { RunFolder, resultText } from '../../results/run-folder.js';
import { adviceOn } from '../advice.js';
import { dashboardFrom, takingDashboard, type DashboardOptions } from '../dashboard-options.js';
import { exitStatusOf, reportFailure } from '../exit.js';
import { interruption } from '../interruption.js';
import { ProgressLine } from '../progress-line.js';
import { experimentFrom, takingExperiment, type ExperimentOptions } from '../scenario-options.js';
import { summarise } from '../summary.js';

export interface RunCommandOptions extends ExperimentOptions, DashboardOptions {
  out?: string;
  json?: boolean;
  accessLog?: boolean;
}

/** With `json`, standard output holds the result and nothing else. */
export function printOutcome(result: Result, folder: string, json = false): void {
  const tell = json ? console.error : console.log;
  if (json) process.stdout.write(resultText(result));
  if (result.totals.requests > 0 || !result.partial) tell(summarise(result));
  // The caller tells of a disk that took no result.
  if (!existsSync(join(folder, 'result.json'))) return;
  tell(`${result.partial ? 'Partial results' : 'Results'}: ${shownPath(folder)}`);
}

/** For a caller that has more to do with a run than to wait for it. */
interface Attendant {
  attend(run: Run, finished: Promise<Result>, folder: RunFolder, dashboardUrl?: string): void;
  /** Model time runs. */
  began(): void;
}

export async function runAndReport(
  experiment: Experiment,
  options: RunCommandOptions,
  signal: AbortSignal,
  attendant?: Attendant,
): Promise<void> {
  // Left alone, V8 lets a crowd's heap grow to four times what it holds.
  if (experiment.engine === 'sim') setFlagsFromString('--heap-growing-percent=100');
  const dashboard = await dashboardFrom(options);
  const folder = new RunFolder(experiment.world.scenario.name, options.out);
  const line = new ProgressLine();
  const run = new Run(experiment, {
    folder,
    signal,
    writesAccessLog: options.accessLog,
    onStart(urls) {
      line.showGateways(urls);
      attendant?.began();
    },
    onProgress: (now) => line.showRun(now),
  });
  dashboard?.show(run);
  if (dashboard) console.error(`Dashboard: ${dashboard.url}`);
  const finished = run.execute();
  attendant?.attend(run, finished, folder, dashboard?.url);
  const result = await finished;
  await dashboard?.close(result, shownPath(folder.path));
  line.clear();
  printOutcome(result, folder.path, options.json);
  process.exitCode = run.failure === undefined ? exitStatusOf(result) : reportFailure(run.failure);
}

export function takingRun(command: Command): Command {
  return takingDashboard(takingExperiment(command))
    .description('run a scenario and write its results')
    .option('--out <DIR>', 'the run folder; if it holds anything, a new folder inside it')
    .option('--access-log', 'also write access.csv, with a row for each exchange at each node')
    .option('--json', 'print result.json, and nothing else, on standard output');
}

export function register(program: Command): void {
  takingRun(program.command('run')).action(async (scenario: string, options: RunCommandOptions) => {
    const signal = interruption();
    const experiment = await experimentFrom(scenario, options);
    for (const advice of adviceOn(experiment)) console.error(advice);
    await runAndReport(experiment, options, signal);
  });
}
