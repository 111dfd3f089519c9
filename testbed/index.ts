// The package's library. Whatever this file exports is a promise to its users.
import { fileURLToPath } from 'node:url';
import { InputError, suggest } from '../topology/input-error.js';
import { ENGINE_NAMES, type EngineName } from '../topology/scenario.js';
import { prepareExperiment } from './engines/experiment.js';
import { runsInRealTime } from './engines/index.js';
import { Run } from './engines/run.js';
import { openScenario, type ScenarioFile } from './inputs/scenario-file.js';
import type { AccessRow } from './results/access-log.js';
import type { RequestRow, Result } from './results/result.js';
import { RunFolder } from './results/run-folder.js';

export type { AbrDownload, AbrFactory, AbrRule, AbrSetup, AbrState } from '../model/abr/rule.js';
export { checkPolicy } from '../model/object-cache/conformance.js';
export type { Cache, Policy, PolicyFactory } from '../model/object-cache/policy.js';
export { InputError };
export type { AccessRow, RequestRow, Result };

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

function fileOf(scenario: string | URL | object, set: Record<string, unknown>): ScenarioFile {
  const overrides = Object.entries(set)
    .filter(([, value]) => value !== undefined)
    .map(([path, value]) => `${path}=${JSON.stringify(value)}`);
  return openScenario(scenario instanceof URL ? fileURLToPath(scenario) : scenario, overrides);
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
  const [stray] = Object.keys(others);
  if (stray !== undefined) {
    throw new InputError(`"${stray}" is not an option. A scenario's settings go in \`set\`.`);
  }
  if (!ENGINE_NAMES.includes(engine)) {
    throw new InputError(`"${engine}" is not an engine. ${suggest(engine, ENGINE_NAMES)}`);
  }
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
