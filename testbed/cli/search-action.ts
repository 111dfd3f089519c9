// What `size` and `break` have in common at the command line.
import type { Table } from '../report/charts/chart.js';
import type { Verdict } from '../report/headline.js';
import { withRuns, type SearchRuns } from '../studies/search/search-runs.js';
import { StudyFolder, type Study } from '../studies/sweep/study-folder.js';
import { printable, table } from '../system/table.js';
import { adviceOn } from './advice.js';
import { EXIT } from './exit.js';
import { interruption } from './interruption.js';
import { ProgressLine } from './progress-line.js';
import type { ExperimentOptions } from './scenario-options.js';
import { withAgents } from './sweep-agents.js';

export interface SearchCommandOptions extends ExperimentOptions {
  seeds?: number;
  jobs?: number;
  out?: string;
  json?: boolean;
}

interface Answer {
  notes: string[];
  runs: number;
  folder: string | null;
}

interface SearchCommand<Plan, Own> {
  plan(): Promise<Plan>;
  search(plan: Plan, runs: SearchRuns): Promise<Own>;
  verdictOf(answer: Own): Verdict;
  /** The paragraphs below the verdict. */
  detailsOf(answer: Own): string[];
  hasFailed(answer: Own): boolean;
}

export function tableText({ columns, rows }: Table): string {
  const cells = [columns, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  return table(cells, columns.length);
}

export async function searchAction<
  Plan extends Study & { hasOwnCode: boolean },
  Own extends Answer,
>(command: SearchCommand<Plan, Own>, options: SearchCommandOptions): Promise<void> {
  const signal = interruption();
  const plan = await command.plan();
  for (const advice of adviceOn(plan.sample)) console.error(advice);
  const line = new ProgressLine();
  let reused = 0;
  const answer = await withAgents(plan.hasOwnCode, options, (agentsBus) =>
    withRuns(
      {
        signal,
        agentsBus,
        threads: options.jobs,
        folder: new StudyFolder(plan, options.out),
        onProgress: ({ phase, runs }) => line.show(`${phase}: ${runs} runs`, phase),
      },
      (runs) => command.search(plan, runs).finally(() => ({ reused } = runs)),
    ),
  ).finally(() => line.clear());

  const hasFailed = command.hasFailed(answer);
  process.exitCode = signal.aborted ? EXIT.interrupted : hasFailed ? EXIT.failed : EXIT.done;
  const { word, detail } = command.verdictOf(answer);
  const earlier = reused > 0 ? `, of which ${reused} were done already` : '';
  const paragraphs = [
    `${printable(plan.sample.world.scenario.name)} on ${plan.sample.engine}: ${answer.runs} runs${earlier}`,
    printable(`${word}. ${detail}`),
    ...command.detailsOf(answer),
    ...answer.notes.map((note) => printable(`Note: ${note}`)),
    ...(signal.aborted ? ['The same command resumes it.'] : []),
    `Results: ${answer.folder!}`,
  ];
  if (options.json) console.log(JSON.stringify(answer, null, 2));
  (options.json ? console.error : console.log)(paragraphs.join('\n\n'));
}
