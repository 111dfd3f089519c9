import type { EngineName } from '../../../topology/scenario.js';
import { ScenarioSource } from '../../../topology/source.js';
import type { EngineOptions } from '../../engines/engine.js';
import { prepareExperiment, type Experiment } from '../../engines/experiment.js';
import { Run, type RunOptions } from '../../engines/run.js';
import type { ScenarioFile } from '../../inputs/scenario-file.js';
import type { Result } from '../../results/result.js';
import { messageOf } from '../../system/run-error.js';
import { hasOwnCode, inputsDigestOf } from './inputs-digest.js';

/** One run as plain data. It holds the scenario itself, so a later edit of the file changes nothing. */
export interface Order {
  /** Its paths are absolute. */
  scenario: Record<string, unknown>;
  engine: EngineName;
  options?: EngineOptions;
  /** Of its files when it was planned. Its result must not be filed under that if they have changed. */
  inputsDigest?: string;
  /** Only an agent that trusts scenarios takes such an order. */
  hasOwnCode?: boolean;
}

export type Outcome = { result: Result } | { error: string };

export function orderOf(experiment: Experiment): Order {
  const { file, world, engine, options } = experiment;
  return {
    scenario: { version: 1, name: world.scenario.name, ...file.source.data },
    engine,
    options,
    inputsDigest: inputsDigestOf(experiment),
    hasOwnCode: hasOwnCode(experiment),
  };
}

/** With other values for some of the scenario's top keys, which must name no files. */
export function withSettings(order: Order, settings: Record<string, unknown>): Order {
  return { ...order, scenario: { ...order.scenario, ...settings } };
}

export function fileOf({ scenario }: Order): ScenarioFile {
  return { source: new ScenarioSource(scenario, 'scenario'), folder: '.' };
}

export async function prepareOrder(order: Order): Promise<Experiment> {
  const experiment = await prepareExperiment(fileOf(order), order.engine, order.options);
  if (order.inputsDigest !== undefined && order.inputsDigest !== inputsDigestOf(experiment)) {
    throw new Error('A file that it uses changed during the sweep. Give the command again.');
  }
  return experiment;
}

export async function outcomeOf(
  preparing: Promise<Experiment>,
  runOptions?: RunOptions,
): Promise<Outcome> {
  try {
    const result = await new Run(await preparing, runOptions).execute();
    return result.error === null ? { result } : { error: result.error };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

export function carryOut(order: Order, runOptions?: RunOptions): Promise<Outcome> {
  return outcomeOf(prepareOrder(order), runOptions);
}
