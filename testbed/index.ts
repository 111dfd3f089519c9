// The package's library. Whatever this file exports is a promise to its users.
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { InputError, suggest } from '../topology/input-error.js';
import { ENGINE_NAMES, type EngineName } from '../topology/scenario.js';
import type { WrittenScenario } from '../topology/written-scenario.js';
import { prepareExperiment } from './engines/experiment.js';
import { runsInRealTime } from './engines/index.js';
import { Run } from './engines/run.js';
import { openScenario, type ScenarioFile } from './inputs/scenario-file.js';
import type { AccessRow } from './results/access-log.js';
import type { NodeResult, RequestRow, Result } from './results/result.js';
import { RunFolder } from './results/run-folder.js';
import type { BreakAnswer, Finding } from './studies/search/break/answer.js';
import { searchBreak } from './studies/search/break/break.js';
import { planBreak, type BreakBounds } from './studies/search/break/plan.js';
import { withRuns, type RunsSetup, type SearchProgress } from './studies/search/search-runs.js';
import type { SizeAnswer } from './studies/search/size/answer.js';
import { planSize } from './studies/search/size/designs.js';
import { searchSize } from './studies/search/size/size.js';
import { StudyFolder, type Study } from './studies/sweep/study-folder.js';

export type { AbrDownload, AbrFactory, AbrRule, AbrSetup, AbrState } from '../model/abr/rule.js';
export { checkPolicy } from '../model/object-cache/conformance.js';
export type { Cache, Policy, PolicyFactory, VideoRequest } from '../model/object-cache/policy.js';
export { InputError };
export type { AccessRow, NodeResult as NodeFigures, RequestRow, Result };
export type { BreakAnswer, Finding, SizeAnswer, WrittenScenario as Scenario };

export interface RunScenarioOptions {
  /** As `--engine`. The default is `live`. */
  engine?: EngineName;
  /** As `--set`: values by dotted path, such as `{ seed: 7, 'run.duration': '30s' }`. */
  set?: Record<string, unknown>;
  /** As `--out`. Without it no files are written. */
  out?: string;
  /** Stops the run, which then gives a result marked `partial`. */
  signal?: AbortSignal;
  /** Gets each row of `requests.csv`, before the run resolves. */
  onRequest?: (row: RequestRow) => void;
  /** As `--access-log`. It needs `out`. */
  accessLog?: boolean;
  /** Gets each row that `access.csv` would have, as the nodes report them. */
  onExchange?: (row: AccessRow) => void;
  /**
   * Called once all nodes are up, on an engine that runs in real time. `gateways` has each
   * gateway's URL by its name. Viewers stop arriving when the promise settles.
   */
  during?: (running: { gateways: Record<string, string> }) => Promise<void>;
}

interface SearchOptions extends Pick<RunScenarioOptions, 'set' | 'out'> {
  /** As `--engine`. The default is `sim`. */
  engine?: 'sim' | 'replay';
  /** As `--seeds`: how many others the answer is checked on. */
  seeds?: number;
  /** As `--jobs`. The default is all cores. */
  jobs?: number;
  /** Stops the search, which then gives what it has, marked `partial`. */
  signal?: AbortSignal;
  onProgress?: (progress: SearchProgress) => void;
}

export interface SizeScenarioOptions extends SearchOptions {
  /** As `--vary`, by dotted path: a range such as `'100MB..20GB'`, or a list of values. */
  vary: Record<string, string | readonly unknown[]>;
  /** As `--hold-on`. The default is `80%`. */
  holdOn?: string;
}

export interface BreakScenarioOptions extends SearchOptions, BreakBounds {}

function checkOptions(engine: EngineName, others: object): void {
  const [stray] = Object.keys(others);
  if (stray !== undefined) {
    throw new InputError(`"${stray}" is not an option. A scenario's settings go in \`set\`.`);
  }
  if (!ENGINE_NAMES.includes(engine)) {
    throw new InputError(`"${engine}" is not an engine. ${suggest(engine, ENGINE_NAMES)}`);
  }
}

function checkCounts(counts: Record<string, number | undefined>): void {
  for (const [name, count = 1] of Object.entries(counts)) {
    if (!Number.isInteger(count) || count < 1)
      throw new InputError(`\`${name}\` is a whole number above 0.`);
  }
}

function fileOf(
  scenario: string | URL | object,
  set: Record<string, unknown>,
  more: string[] = [],
): ScenarioFile {
  const overrides = Object.entries(set)
    .filter(([, value]) => value !== undefined)
    .map(([path, value]) => `${path}=${JSON.stringify(value)}`);
  return openScenario(scenario instanceof URL ? fileURLToPath(scenario) : scenario, [
    ...overrides,
    ...more,
  ]);
}

/**
 * Runs a scenario, given as a path, a file URL, a preset's name or plain data, and gives what
 * `result.json` would hold. It rejects with an `InputError` for bad input, and with the cause if
 * the run breaks. A failed `expect` and an `invalid` verdict are in the result.
 */
export async function runScenario(
  scenario: string | URL | object,
  options: RunScenarioOptions = {},
): Promise<Result> {
  const {
    engine = 'live',
    set = {},
    out,
    signal,
    onRequest,
    accessLog,
    onExchange,
    during,
    ...others
  } = options;
  checkOptions(engine, others);
  if (during && !runsInRealTime(engine)) {
    throw new InputError(`Nothing can act during a ${engine} run. Use the live engine.`);
  }
  if (accessLog && out === undefined) {
    throw new InputError('`accessLog` writes a file. Give `out`, or listen with `onExchange`.');
  }
  const experiment = await prepareExperiment(fileOf(scenario, set), engine);
  let visit: Promise<void> | undefined;
  const run: Run = new Run(experiment, {
    folder: out === undefined ? undefined : new RunFolder(experiment.world.scenario.name, out),
    signal,
    onRow: onRequest,
    writesAccessLog: accessLog,
    onExchange,
    onStart(gateways) {
      if (!during) return;
      visit = (async () => during({ gateways }))().finally(() => run.endArrivals());
      // Its failure is thrown below, once the nodes have been cleared away.
      visit.catch(() => undefined);
    },
  });
  const result = await run.execute();
  if (run.failure !== undefined) throw run.failure as Error;
  if (!result.partial) await visit;
  return result;
}

function setupOf(
  study: Study,
  { out, jobs, signal = new AbortController().signal, onProgress }: SearchOptions,
): RunsSetup {
  const folder = out === undefined ? undefined : new StudyFolder(study, out);
  return { folder, signal, onProgress, threads: jobs };
}

/**
 * As `streambed size`: finds the least or cheapest settings that meet the scenario's `expect`, and
 * gives what `--json` prints. It rejects with an `InputError` for bad input.
 */
export async function sizeScenario(
  scenario: string | URL | object,
  options: SizeScenarioOptions,
): Promise<SizeAnswer> {
  const {
    engine = 'sim',
    set = {},
    seeds,
    vary = {},
    holdOn,
    out,
    jobs,
    signal,
    onProgress,
    ...others
  } = { ...options } as Partial<SizeScenarioOptions>;
  checkOptions(engine, others);
  checkCounts({ seeds, jobs });
  const textOf = (value: unknown): string =>
    stringify(value, { collectionStyle: 'flow', lineWidth: 0 }).trim();
  const plan = await planSize({
    open: (overrides) => fileOf(scenario, set, overrides),
    vary: Object.entries(vary).map(
      ([path, values]) =>
        `${path}=${Array.isArray(values) ? textOf(values).slice(1, -1) : String(values)}`,
    ),
    engine,
    seeds,
    holdOn,
  });
  return withRuns(setupOf(plan, { out, jobs, signal, onProgress }), (runs) =>
    searchSize(plan, runs),
  );
}

/**
 * As `streambed break`: finds the smallest faults that make the scenario's `expect` fail, and gives
 * what `--json` prints. It rejects with an `InputError` for bad input, or if the scenario fails as it is.
 */
export async function breakScenario(
  scenario: string | URL | object,
  options: BreakScenarioOptions = {},
): Promise<BreakAnswer> {
  const { engine = 'sim', set = {}, seeds, out, jobs, signal, onProgress, ...bounds } = options;
  const { kinds, atOnce, at, for: longest, time, exhaustive, ...others } = bounds;
  checkOptions(engine, others);
  checkCounts({ seeds, jobs, atOnce });
  const plan = await planBreak(fileOf(scenario, set), engine, {
    kinds,
    atOnce,
    at,
    for: longest,
    time,
    exhaustive,
    seeds,
  });
  return withRuns(setupOf(plan, { out, jobs, signal, onProgress }), (runs) =>
    searchBreak(plan, runs),
  );
}
