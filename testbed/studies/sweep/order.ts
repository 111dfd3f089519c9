import type { EngineName } from '../../../topology/scenario.js';
import { ScenarioSource } from '../../../topology/source.js';
import type { EngineOptions } from '../../engines/engine.js';
import { prepareExperiment } from '../../engines/experiment.js';
import { Run, type RunOptions } from '../../engines/run.js';
import type { Result } from '../../results/result.js';
import { messageOf } from '../../system/run-error.js';
import { inputsDigestOf } from './inputs-digest.js';

/** One run as plain data. It holds the scenario itself, so a later edit of the file changes nothing. */
export interface Order {
  /** Its paths are absolute. */
  scenario: Record<string, unknown>;
  engine: EngineName;
  options?: EngineOptions;
  /** Of its files when it was planned. Its result must not be filed under that if they have changed. */
  inputsDigest?: string;
}

export type Outcome = { result: Result } | { error: string };

export async function carryOut(order: Order, runOptions?: RunOptions): Promise<Outcome> {
  try {
    const source = new ScenarioSource(JSON.stringify(order.scenario), 'scenario');
    const file = { source, folder: '.' };
    const experiment = await prepareExperiment(file, order.engine, order.options);
    if (order.inputsDigest !== undefined && order.inputsDigest !== inputsDigestOf(experiment)) {
      return { error: 'A file that it uses changed during the sweep. Give the command again.' };
    }
    const result = await new Run(experiment, runOptions).execute();
    return result.error === null ? { result } : { error: result.error };
  } catch (error) {
    return { error: messageOf(error) };
  }
}
