import { formatDuration } from '../../topology/format.js';
import { InputError } from '../../topology/input-error.js';
import { runsInRealTime } from '../engines/index.js';
import { chooseBaseline } from '../studies/sweep/differences.js';
import { parseLabels } from '../studies/sweep/labels.js';
import { planSweep, type SweepPlan } from '../studies/sweep/plan.js';
import {
  refusalText,
  runsByAgent,
  summariseSweep,
  summaryTable,
  troubleText,
  type Summary,
} from '../studies/sweep/summary.js';
import { Sweep, type Reading, type SweepOptions } from '../studies/sweep/sweep.js';
import { Variants } from '../studies/sweep/variants.js';
import { parseVariations } from '../studies/sweep/variation.js';
import { describeSweep, writeSweep } from '../studies/sweep/write-sweep.js';
import { printable, table } from '../system/table.js';
import { adviceOn } from './advice.js';
import { EXIT } from './exit.js';
import { interruption } from './interruption.js';
import { ProgressLine } from './progress-line.js';
import { experimentFrom, scenarioFrom, type ExperimentOptions } from './scenario-options.js';
import { withAgents } from './sweep-agents.js';

/** As many as a terminal has room for. */
const FIGURES_SHOWN = 4;

export interface SweepCommandOptions extends ExperimentOptions {
  vary?: string[];
  seeds: number;
  figure?: string[];
  label?: string[];
  baseline?: string;
  jobs?: number;
  out?: string;
  json?: boolean;
}

function warn(text: string): void {
  console.error(printable(text));
}

async function planFrom(
  scenario: string,
  options: SweepCommandOptions,
  signal: AbortSignal,
): Promise<SweepPlan> {
  const { engine, seeds, set = [], vary = [], figure = [], jobs = 1 } = options;
  if (runsInRealTime(engine) && jobs > 1) {
    throw new InputError(`${engine} runs would disturb each other's timing. Leave out --jobs.`);
  }
  // The broker only carries these runs, and is no part of them.
  const ofRuns =
    options.spread && !runsInRealTime(engine) ? { engine, seed: options.seed } : options;
  const base = scenarioFrom(scenario, options);
  const variants = new Variants(base.source);
  const request = {
    base,
    prepare: (overrides: string[]) =>
      experimentFrom(scenario, { ...ofRuns, set: [...set, ...variants.expand(overrides)] }),
    variations: parseVariations(variants.varied(vary)),
    figures: variants.figures(figure),
    seeds,
  };
  return planSweep(request, signal);
}

async function executeShowingProgress(
  sweep: Sweep,
  where: Pick<SweepOptions, 'signal' | 'threads' | 'agentsBus'>,
): Promise<void> {
  const line = new ProgressLine();
  const total = sweep.plan.trials.length;
  const doneBefore = sweep.readings.size;
  const startMs = performance.now();
  const show = (shareOfNext = 0): void => {
    const done = sweep.readings.size + shareOfNext;
    const leftMs = ((performance.now() - startMs) / (done - doneBefore)) * (total - done);
    const left = done > doneBefore ? `, about ${formatDuration(leftMs)} left` : '';
    line.show(`${sweep.readings.size} of ${total} runs${left}`);
  };
  const warnOf = (reading: Reading): void => {
    if (reading.status === 'done') return;
    line.clear();
    warn(troubleText(reading));
  };
  if (doneBefore > 0) console.error(`Resuming: ${doneBefore} of ${total} runs are already done.`);
  sweep.readings.forEach(warnOf);
  show();
  await sweep.execute({
    ...where,
    onProgress: ({ phase, share }) => {
      if (phase === 'measuring') show(share);
    },
    onReading: (reading) => {
      warnOf(reading);
      show();
    },
  });
  line.clear();
}

function statusOf({ plan, readings }: Sweep): number {
  const statuses = new Set([...readings.values()].map(({ status }) => status));
  if (readings.size < plan.trials.length) return EXIT.interrupted;
  if (statuses.has('failed') || plan.cells.some(({ refusal }) => refusal)) return EXIT.failed;
  if (statuses.has('invalid')) return EXIT.invalid;
  return statuses.has('unmet') ? EXIT.failed : EXIT.done;
}

function jsonOf(sweep: Sweep, { varied, cells }: Summary): object {
  return {
    folder: sweep.folder.path,
    seeds: sweep.plan.seeds,
    partial: statusOf(sweep) === EXIT.interrupted,
    ...(runsByAgent(sweep).size > 0 && { agents: Object.fromEntries(runsByAgent(sweep)) }),
    cells: cells.map(({ values, refusal, readings, estimates }) => ({
      settings: Object.fromEntries(varied.map((name, index) => [name, values[index]])),
      error: refusal ?? null,
      runs: readings.map(({ trial, status, reason, agent }) => ({
        seed: trial.seed,
        status,
        reason,
        agent,
      })),
      figures: Object.fromEntries(estimates),
    })),
  };
}

function textOf(sweep: Sweep, summary: Summary): string {
  const { columns, rows } = summaryTable(
    summary,
    summary.headlines.slice(0, Math.max(FIGURES_SHOWN, summary.essentials)),
  );
  const cells = [columns, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  return `${printable(describeSweep(sweep))}\n\n${table(cells, summary.varied.length)}\n`;
}

export async function sweepAction(scenario: string, options: SweepCommandOptions): Promise<void> {
  const signal = interruption();
  const plan = await planFrom(scenario, options, signal).catch((error: unknown) => {
    if (!signal.aborted) throw error;
    process.exitCode = EXIT.interrupted;
  });
  if (!plan) return;
  const labels = parseLabels(options.label ?? [], plan.variations, plan.figures);
  const baseline = chooseBaseline(plan.variations, options.baseline);
  const hasOwnCode = plan.trials.some(({ order }) => order.hasOwnCode);
  const sweep = await withAgents(hasOwnCode, options, async (agentsBus) => {
    const begun = new Sweep(plan, options.out);
    for (const advice of adviceOn(plan.sample)) console.error(advice);
    for (const cell of plan.cells) if (cell.refusal !== undefined) warn(refusalText(cell));
    await executeShowingProgress(begun, { signal, threads: options.jobs, agentsBus });
    return begun;
  });

  const summary = summariseSweep(sweep);
  writeSweep(sweep, summary, { labels, baseline });
  process.exitCode = statusOf(sweep);
  const labelled = [...labels.keys()].filter((key) => key.startsWith('totals.'));
  for (const figure of new Set([...plan.figures, ...labelled])) {
    if (!summary.figures.includes(figure)) warn(`No run measured ${figure}.`);
  }
  const tell = options.json ? console.error : console.log;
  if (options.json) console.log(JSON.stringify(jsonOf(sweep, summary), null, 2));
  tell(textOf(sweep, summary));
  if (process.exitCode === EXIT.interrupted) tell('Interrupted. The same command resumes it.');
  tell(`Results: ${sweep.folder.path}`);
}
